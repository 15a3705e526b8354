/** Finding the strongest signals in a spectrum. */
import { clamp, quantile, SNR_BANDWIDTH_HZ, toDb } from '../../sdk/dsp/math.ts';
import type { Spectrum } from '../../sdk/dsp/power-spectrum.ts';

export interface Signal {
  /** The centre of its power. */
  frequencyHz: number;
  /** Its power above the noise, in dB of full scale. */
  levelDb: number;
  /** Against the noise beside it, in 2500 Hz. */
  snrDb: number;
}

/** How far a signal must stand above the noise within its own width. */
const MARGIN_DB = 3;

/** The noise under a signal: the louder of its two sides, so that the edge of a pass band is not taken for one. */
function noiseBeside(power: Float32Array, first: number, width: number): number {
  const reach = Math.max(3 * width, 16);
  const sides = [
    power.subarray(Math.max(0, first - reach), first),
    power.subarray(first + width, first + width + reach),
  ];
  return Math.max(1e-20, ...sides.map((side) => quantile(side, 0.3)));
}

/** Up to `most` signals of about this width that do not overlap, strongest first. */
export function findSignals({ power, startHz, binHz }: Spectrum, widthHz: number, most: number): Signal[] {
  const width = clamp(Math.round(widthHz / binHz), 1, power.length);
  const running = new Float64Array(power.length + 1);
  for (let k = 0; k < power.length; k++) running[k + 1] = running[k] + power[k];
  const total = (first: number): number => running[first + width] - running[first];

  // The best window of each stretch one width long stands for that stretch.
  const candidates: number[] = [];
  for (let start = 0, last = power.length - width; start <= last; start += width) {
    let best = start;
    for (let first = start; first < start + width && first <= last; first++)
      if (total(first) > total(best)) best = first;
    candidates.push(best);
  }
  candidates.sort((a, b) => total(b) - total(a));

  const taken: number[] = [];
  const signals: Signal[] = [];
  for (const first of candidates) {
    if (signals.length >= most) break;
    if (taken.some((other) => Math.abs(other - first) < 1.5 * width)) continue;
    const noise = noiseBeside(power, first, width);
    if (toDb(total(first) / (noise * width)) < MARGIN_DB) continue;
    let excess = 0;
    let moment = 0;
    for (let k = first; k < first + width; k++) {
      excess += Math.max(0, power[k] - noise);
      moment += Math.max(0, power[k] - noise) * k;
    }
    taken.push(first);
    signals.push({
      frequencyHz: startHz + (moment / excess) * binHz,
      levelDb: toDb(excess),
      snrDb: toDb(excess / ((noise * SNR_BANDWIDTH_HZ) / binHz)),
    });
  }
  return signals;
}
