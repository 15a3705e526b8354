import { median, TAU, type Tape } from 'skywave/sdk';
import { RATE_HZ } from './format.ts';

const CELL = 8;
/** A cell is ink if it is this far from the paper's tone, and has this share of the usual power. */
const INK_HZ = 180;
const MIN_POWER = 0.2;
const MAX_PULSING = 0.15;
const MIN_REPEATED_CELLS = 12;
const MIN_REPEATED_SHARE = 0.3;

/**
 * Whether another tone, at full strength, comes at the same place in line after line. Pulsed and AM signals have
 * a rhythm too, and a discriminator shows it, but only where they are too weak to have a frequency.
 */
export function repeatsInk(iq: Tape, from: number, to: number, period: number): boolean {
  const signal = iq.read(from, to);
  const count = Math.floor((to - from - 1) / CELL);
  const [tones, powers] = [new Float32Array(count), new Float32Array(count)];
  for (let cell = 0; cell < count; cell++) {
    let re = 0;
    let im = 0;
    for (let at = 2 * CELL * cell; at < 2 * CELL * (cell + 1); at += 2) {
      re += signal[at + 2] * signal[at] + signal[at + 3] * signal[at + 1];
      im += signal[at + 3] * signal[at] - signal[at + 2] * signal[at + 1];
    }
    tones[cell] = (Math.atan2(im, re) * RATE_HZ) / TAU;
    powers[cell] = Math.hypot(re, im);
  }
  const [paperHz, usual] = [median(tones), median(powers)];
  const inkAt = (cell: number): number =>
    powers[cell] > MIN_POWER * usual && Math.abs(tones[cell] - paperHz) > INK_HZ ? Math.sign(tones[cell] - paperHz) : 0;
  const lag = Math.floor(period / CELL);
  // A narrow slice of wide FM has tones in plenty, but there the paper itself pulses with the lines.
  const pulsing = (cells: number): number => {
    let [sum, pairs] = [0, 1];
    for (let cell = 0; cell < count - cells; cell++) {
      if (Math.max(Math.abs(tones[cell] - paperHz), Math.abs(tones[cell + cells] - paperHz)) > INK_HZ) continue;
      sum += (powers[cell] / usual - 1) * (powers[cell + cells] / usual - 1);
      pairs++;
    }
    return sum / pairs;
  };
  if (pulsing(lag) - (pulsing(lag - 40) + pulsing(lag + 40)) / 2 > MAX_PULSING) return false;
  return [1, -1].some((side) => {
    let [inked, repeated] = [0, 0];
    for (let cell = 0; cell < count - lag - 1; cell++) {
      if (inkAt(cell) !== side) continue;
      inked++;
      if (inkAt(cell + lag) === side || inkAt(cell + lag + 1) === side) repeated++;
    }
    return repeated >= MIN_REPEATED_CELLS && repeated > MIN_REPEATED_SHARE * inked;
  });
}
