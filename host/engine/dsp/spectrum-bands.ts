/** Sums over a band of a spectrum. */
import type { Band } from '../../../sdk/detection.ts';
import type { Spectrum } from '../../../sdk/dsp/power-spectrum.ts';

export function binsOf({ power, startHz, binHz }: Spectrum, { lowHz, highHz }: Band): [from: number, to: number] {
  return [
    Math.max(0, Math.ceil((lowHz - startHz) / binHz)),
    Math.min(power.length, Math.ceil((highHz - startHz) / binHz)),
  ];
}

export function sumOf(values: Float32Array, from: number, to: number): number {
  let sum = 0;
  for (let at = from; at < Math.min(to, values.length); at++) sum += values[at];
  return sum;
}

/** What lies above `floor`, which is a bin's. */
export function powerIn(spectrum: Spectrum, band: Band, floor = 0): number {
  const [from, to] = binsOf(spectrum, band);
  return to > from ? sumOf(spectrum.power, from, to) - (to - from) * floor : 0;
}

export function strongestHz(spectrum: Spectrum, band: Band): number {
  const { power, startHz, binHz } = spectrum;
  const [from, to] = binsOf(spectrum, band);
  let top = from;
  for (let at = from; at < to; at++) if (power[at] > power[top]) top = at;
  return startHz + top * binHz;
}

export const mirrored = ({ lowHz, highHz }: Band, aboutHz: number): Band => ({
  lowHz: 2 * aboutHz - highHz,
  highHz: 2 * aboutHz - lowHz,
});

/** The share of a peak's power that lies in these bands, which may overlap. */
export function shareWithin(spectrum: Spectrum, peak: Band & { floor: number }, bands: readonly Band[]): number {
  let [within, reachedHz] = [0, peak.lowHz];
  for (const { lowHz, highHz } of [...bands].sort((a, b) => a.lowHz - b.lowHz)) {
    const part = { lowHz: Math.max(lowHz, reachedHz), highHz: Math.min(highHz, peak.highHz) };
    within += powerIn(spectrum, part, peak.floor);
    reachedHz = Math.max(reachedHz, part.highHz);
  }
  const all = powerIn(spectrum, peak, peak.floor);
  return all > 0 ? within / all : 0;
}
