/** AVT's digital header: 32 frames that count down to a picture which has no sync at all. */
import { median } from 'skywave/sdk';
import { type Baseband, bestPlace, SAMPLES_PER_MS } from './baseband.ts';
import type { Reading } from './fsk-id.ts';
import { BLACK_HZ, GREY_HZ, type Mode, type Tone } from './layout.ts';
import { VIS_MS } from './vis.ts';

const SLOT_MS = 1000 / 102.4;
const SLOT = SLOT_MS * SAMPLES_PER_MS;
const FRAME = 17 * SLOT;
const FRAMES = 32;
const MIN_FRAMES = 2;

const bitTones = ({ blackHz }: Mode): number[] => (blackHz === BLACK_HZ ? [1600, 2200] : [1700, 2100]);

function frameTones(mode: Mode, count: number): Tone[] {
  const byte = ((mode.avtBits ?? 0) << 5) | count;
  const word = (byte << 8) | (byte ^ 0xff);
  const bits = Array.from({ length: 16 }, (_, at) => bitTones(mode)[(word >> (15 - at)) & 1]);
  return [GREY_HZ, ...bits].map((hz) => ({ ms: SLOT_MS, hz }));
}

export const avtHeaderTones = (mode: Mode): Tone[] =>
  Array.from({ length: FRAMES }, (_, count) => frameTones(mode, count)).flat();

/** The picture's first sample, given the end of any of the three VIS; undefined if no header follows. */
export function* readAvtHeader(
  baseband: Baseband,
  mode: Mode,
  visEnd: number,
  offsetHz: number,
): Reading<number | undefined> {
  const fit = (tones: Tone[], start: number): number =>
    tones.reduce((sum, { hz }, slot) => sum + baseband.share(start + slot * SLOT, SLOT_MS, hz + offsetHz), 0);
  const reads = (tones: Tone[], start: number): boolean =>
    tones.slice(1).every(({ hz }, bit) => {
      const share = (at: number): number => baseband.share(start + (bit + 1) * SLOT, SLOT_MS, at + offsetHz);
      return share(hz) > share(2 * GREY_HZ - hz);
    });

  for (const repeatsLeft of [0, 1, 2]) {
    const first = visEnd + repeatsLeft * VIS_MS * SAMPLES_PER_MS;
    yield first + (FRAMES + 0.2) * FRAME;
    const ends: number[] = [];
    for (let count = 0; count < FRAMES; count++) {
      const tones = frameTones(mode, count);
      const expected = (ends.at(-1) ?? first + FRAMES * FRAME) - (FRAMES - count) * FRAME;
      const rough = bestPlace(expected, ends.length > 0 ? SLOT / 4 : SLOT, SLOT / 4, (at) => fit(tones, at));
      if (reads(tones, rough)) ends.push(bestPlace(rough, 12, 1, (at) => fit(tones, at)) + (FRAMES - count) * FRAME);
    }
    // The last frames are the least misled by a clock error.
    if (ends.length >= MIN_FRAMES) return median(ends.slice(-9).map((end) => end - first)) + first;
  }
  return undefined;
}
