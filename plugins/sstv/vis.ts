/** The VIS header: a leader, then a mode's number in bits of 30 ms. */
import { parityOf } from 'skywave/sdk';
import { type Baseband, bestPlace, SAMPLES_PER_MS, toneErrorHz } from './baseband.ts';
import { GREY_HZ, SYNC_HZ, type Tone } from './layout.ts';

const BIT_MS = 30;
const BIT = BIT_MS * SAMPLES_PER_MS;
const LEADER_MS = 300;
const BIT_HZ = [1300, 1100];
/** This low byte announces eight more bits. */
const EXTENDED = 0x23;
/** MMSSTV sends Robot BW12 with the wrong parity, and it is most of what is on the air. */
const BW12_AS_SENT = 0x86;
/** Noise gives a tone about 0.015 of the power in a bit. */
const MIN_SHARE = 0.06;

export const VIS_MS = 910;
/** A VIS can be read once this many samples have come after its leader. */
export const VIS_SAMPLES = 19 * BIT;

export interface Vis {
  code: number;
  /** Where its stop bit ends. */
  end: number;
  offsetHz: number;
  /** The mean share of the power that its tones had. */
  share: number;
}

export function visTones(code: number): Tone[] {
  const [bits, count] = code > 0xff ? [code, 16] : [code | (parityOf(code) << 7), 8];
  const [leader, frame] = [
    { ms: LEADER_MS, hz: GREY_HZ },
    { ms: BIT_MS, hz: SYNC_HZ },
  ];
  const data = Array.from({ length: count }, (_, at) => ({ ms: BIT_MS, hz: BIT_HZ[(bits >> at) & 1] }));
  return [leader, { ms: 10, hz: SYNC_HZ }, leader, frame, ...data, frame];
}

/** Reads the VIS whose leader ends near the sample `near`, if there is one. */
export function readVis(baseband: Baseband, near: number, roughOffsetHz: number): Vis | undefined {
  let offsetHz = roughOffsetHz;
  const share = (start: number, slot: number, hz: number): number =>
    baseband.share(start + slot * BIT, BIT_MS, hz + offsetHz);
  const bitShares = (start: number, slot: number): number[] => BIT_HZ.map((hz) => share(start, slot, hz));
  const slots = [1, 2, 3, 4, 5, 6, 7, 8];
  // Grey followed by a sync looks like a leader, and comes in every line of many pictures.
  if ([2, 4, 6].filter((slot) => Math.max(...bitShares(near, slot)) < MIN_SHARE / 2).length > 1) return undefined;

  offsetHz += toneErrorHz(baseband.narrow, near - 8 * BIT, near - BIT, GREY_HZ + offsetHz, 21);
  const fit = (start: number): number =>
    slots.reduce((sum, slot) => sum + Math.max(...bitShares(start, slot)), 0) +
    share(start, 0, SYNC_HZ) +
    share(start, -1, GREY_HZ);
  const start = bestPlace(bestPlace(near, 0.8 * BIT, BIT / 5, fit), BIT / 8, SAMPLES_PER_MS, fit);

  const read: number[][] = slots.map((slot) => bitShares(start, slot));
  const bitsOf = (): number => read.reduce((bits, [zero, one], at) => bits | (Number(one > zero) << at), 0);
  if (bitsOf() === EXTENDED) read.push(...slots.map((slot) => bitShares(start, 8 + slot)));
  const stop = read.length + 1;
  const isFrame = (slot: number): boolean =>
    share(start, slot, SYNC_HZ) > Math.max(MIN_SHARE, ...bitShares(start, slot));
  const mean = read.reduce((sum, pair) => sum + Math.max(...pair), 0) / read.length;
  const faint = read.filter((pair) => Math.max(...pair) < Math.max(MIN_SHARE, mean / 4)).length;
  const leader = slots.reduce((sum, slot) => sum + share(start, -slot, GREY_HZ), 0) / slots.length;
  if (!isFrame(0) || !isFrame(stop) || faint > 1 || Math.min(mean, leader) < 2 * MIN_SHARE) return undefined;

  let bits = bitsOf();
  if (read.length === 8 && parityOf(bits) === 1 && bits !== BW12_AS_SENT) {
    // Parity can mend one bit, if only one is in doubt.
    const margins = read.map(([zero, one]) => Math.abs(one - zero));
    const [least, next] = margins.toSorted((a, b) => a - b);
    if (next < 3 * least) return undefined;
    bits ^= 1 << margins.indexOf(least);
  }
  const code = read.length === 8 ? bits & 0x7f : bits;
  return { code, end: start + (stop + 1) * BIT, offsetHz, share: mean };
}
