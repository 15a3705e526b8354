/** From a sync to a checked block: first as received, then with the equalizer fitted to the burst itself. */
import { SNR_BANDWIDTH_HZ, toDb } from 'skywave/sdk';
import { AT, DEL, ETB, ETX, SYNC, SYNC_BYTES, signsOf, TRAILER_BYTES, withParity } from './code.ts';
import { likelihoods } from './confidence.ts';
import { type ClockKind, Demodulator, MAX_BITS } from './demodulator.ts';
import { FLAT, fitWeights } from './equalizer.ts';
import { BAUD } from './msk.ts';
import { intact, type Repaired, repair } from './repair.ts';
import type { Sync } from './sync.ts';

const [ETX_SIGNS, ETB_SIGNS, DEL_SIGNS] = [ETX, ETB, DEL].map((character) => signsOf([withParity(character)]));
/** How well a suffix and the DEL after the CRC must fit, out of 1. No text comes nearer than 0.5. */
const MIN_END_FIT = 0.55;
const MAX_ENDS = 3;
const EQUALIZER_ROUNDS = 3;

const bitsThrough = (suffixAt: number): number => SYNC.length + 8 * (suffixAt + TRAILER_BYTES);
const SHORTEST_BITS = bitsThrough(AT.stx);

export interface Burst extends Repaired {
  /** From the first sync bit through the CRC. */
  bits: number;
  /** The tones' height, against full scale. */
  levelDb: number;
  /** In 2500 Hz of audio. What distortion the equalizer leaves counts as noise. */
  snrDb: number;
}

export class BurstReader {
  private readonly demodulator = new Demodulator();
  private readonly body = this.demodulator.values.subarray(SYNC.length);

  read(audio: Float32Array, sync: Sync): Burst | undefined {
    return this.readWith(audio, sync, 'exact') ?? this.readWith(audio, sync, 'loose');
  }

  private readWith(audio: Float32Array, sync: Sync, clock: ClockKind): Burst | undefined {
    const { demodulator } = this;
    demodulator.read(audio, sync, FLAT, clock);
    for (let round = 0; ; round++) {
      const ends = this.likelyEnds();
      const block = this.check(ends);
      if (block) {
        const signs = signsOf([...SYNC_BYTES, ...block.bytes]);
        demodulator.read(audio, sync, fitWeights(demodulator.points, signs), clock, signs.length);
        return { ...block, ...this.measure(signs) };
      }
      if (round === EQUALIZER_ROUNDS || (round > 1 && ends.length === 0)) return undefined;
      // Bits from a closed eye teach little, so the fit begins on the part that every block has.
      const bits = round === 0 ? SHORTEST_BITS : ends.length > 0 ? bitsThrough(ends[0]) : SHORTEST_BITS * (round + 1);
      const targets = demodulator.values
        .subarray(0, bits)
        .map((value, bit) => (bit < SYNC.length ? SYNC[bit] : Math.sign(value)));
      demodulator.read(audio, sync, fitWeights(demodulator.points, targets), clock);
    }
  }

  private fit(at: number, signs: Int8Array): number {
    let sum = 0;
    for (let bit = 0; bit < 8; bit++) sum += Math.min(1, Math.max(-1, signs[bit] * this.body[8 * at + bit]));
    return sum / 8;
  }

  /** Where the suffix may be. A clean suffix needs no DEL, which a squelch or a hasty transmitter may cut off. */
  private likelyEnds(): number[] {
    const ends: { at: number; fit: number }[] = [];
    for (let at = AT.stx; bitsThrough(at) + 8 <= MAX_BITS; at++) {
      const suffix = Math.max(this.fit(at, ETX_SIGNS), this.fit(at, ETB_SIGNS));
      const fit = Math.max((suffix + this.fit(at + TRAILER_BYTES, DEL_SIGNS)) / 2, suffix - 0.25);
      if (fit >= MIN_END_FIT) ends.push({ at, fit });
    }
    return ends
      .sort((a, b) => b.fit - a.fit)
      .slice(0, MAX_ENDS)
      .map(({ at }) => at);
  }

  private check(ends: readonly number[]): Repaired | undefined {
    const { values } = this.demodulator;
    for (const at of ends) {
      const block =
        intact(this.body, at) ?? repair(likelihoods(values.subarray(0, bitsThrough(at) + 8)).subarray(SYNC.length), at);
      if (block) return block;
    }
    return undefined;
  }

  private measure(signs: Int8Array): Omit<Burst, keyof Repaired> {
    const { values, levels } = this.demodulator;
    const mean = (of: (bit: number) => number): number =>
      signs.reduce((sum, _, bit) => sum + of(bit), 0) / signs.length;
    const signal = mean((bit) => signs[bit] * values[bit]);
    const noise = mean((bit) => (signs[bit] * values[bit] - signal) ** 2);
    const snrDb = toDb((signal ** 2 / 2 / noise) * (BAUD / SNR_BANDWIDTH_HZ));
    return { bits: signs.length, levelDb: toDb(mean((bit) => levels[bit]) ** 2), snrDb };
  }
}
