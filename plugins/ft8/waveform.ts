/** Gaussian frequency-shift keying, at any number of samples to the symbol and any fraction of a sample's delay. */
import type { Mode } from './modes.ts';

/** The upper tail of the normal distribution for x ≥ 0, to 1e-7 (Abramowitz and Stegun, 26.2.17). */
function upperTail(x: number): number {
  const t = 1 / (1 + 0.2316419 * x);
  return bell(x) * t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
}

const bell = (x: number): number => Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);

/** The cycles by which smoothing a step of one tone puts the phase ahead, `distance` symbols from the step. */
function lead(distance: number, bt: number): number {
  const sigma = Math.sqrt(Math.LN2) / (2 * Math.PI * bt);
  return sigma * bell(distance / sigma) - distance * upperTail(distance / sigma);
}

export interface Waveform {
  /** The phase against tone 0, less whole cycles. It begins with the mode's padding. */
  cycles: Float32Array;
  envelope: Float32Array;
}

/** The first sample is taken `fraction` (0 to 1) of a sample into the transmission. */
export function waveformOf(mode: Mode, frame: Uint8Array, perSymbol: number, fraction = 0, bt = mode.bt): Waveform {
  const tones = new Uint8Array(frame.length + 2 * mode.padSymbols);
  tones.set(frame, mode.padSymbols);
  const places = Float64Array.from({ length: perSymbol }, (_, n) => (n + fraction) / perSymbol);
  const after = places.map((x) => lead(x, bt));
  const before = places.map((x) => lead(1 - x, bt));
  const cycles = new Float32Array(tones.length * perSymbol);
  for (let symbol = 0, at = 0; symbol < tones.length; symbol++) {
    const tone = tones[symbol];
    const stepIn = symbol > 0 ? tone - tones[symbol - 1] : 0;
    const stepOut = symbol + 1 < tones.length ? tones[symbol + 1] - tone : 0;
    for (let n = 0; n < perSymbol; n++) cycles[at++] = tone * places[n] + stepIn * after[n] + stepOut * before[n];
  }
  const envelope = new Float32Array(cycles.length).fill(1);
  const rampSamples = mode.rampSymbols * perSymbol;
  const ramp = (samples: number): number => Math.sin((Math.PI / 2) * Math.min(1, samples / rampSamples)) ** 2;
  for (let n = 0; n < rampSamples; n++) {
    envelope[n] = ramp(n + fraction);
    envelope[cycles.length - 1 - n] = ramp(n + 1 - fraction);
  }
  return { cycles, envelope };
}
