/** A discriminator's sound to frames, at both speeds. Each slicer that reads a frame reports it. */
import { Tape } from 'skywave/sdk';
import { AfskModem } from './afsk.ts';
import { Deframer } from './deframer.ts';
import { G3ruhModem, QUICK_SLICERS, STEADY_SLICERS } from './g3ruh.ts';
import { type Baud, type Modem, RATE_HZ, STEP_SAMPLES } from './modem.ts';

/** The carrier's offset is measured over the end of a frame, this much of it at most. */
const OFFSET_SAMPLES = RATE_HZ / 8;

export interface Reading {
  bytes: Uint8Array;
  baud: Baud;
  repairedBits: number;
  /** Its first sample, and the one after its last. */
  start: number;
  end: number;
  /** The sound's mean. */
  mean: number;
}

/** A modem, and a deframer for each of its slicers. */
interface Reader {
  modem: Modem;
  deframers: Deframer[];
}

function meanOf(samples: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < samples.length; at++) sum += samples[at];
  return sum / samples.length;
}

export class SoundReader {
  private readonly afsk: Reader = { modem: new AfskModem(), deframers: [] };
  private readonly quick: Reader = { modem: new G3ruhModem(QUICK_SLICERS), deframers: [] };
  /** To save time, this reader runs only once `quick` has seen flags, and then starts a step back. */
  private readonly steady: Reader = { modem: new G3ruhModem(STEADY_SLICERS), deframers: [] };
  private steadyEnd = 0;
  private readonly tape = new Tape();
  /** How many of the channel's samples have not come onto the tape. */
  private skipped = 0;

  /** `sound` is a whole number of steps, and ends at the channel's sample `end`. */
  process(sound: Float32Array, end: number): Reading[] {
    const { tape, afsk, quick, steady } = this;
    const readings: Reading[] = [];
    tape.forget(tape.end - 2 * STEP_SAMPLES - OFFSET_SAMPLES);
    tape.push(sound);
    this.skipped = end - tape.end;
    for (let first = tape.end - sound.length; first < tape.end; first += STEP_SAMPLES) {
      readings.push(...this.read(afsk, first), ...this.read(quick, first));
      if (!quick.deframers[0].isBusy) continue;
      if (this.steadyEnd < first) readings.push(...this.read(steady, first - STEP_SAMPLES));
      readings.push(...this.read(steady, first));
      this.steadyEnd = first + STEP_SAMPLES;
    }
    return readings;
  }

  private read({ modem, deframers }: Reader, first: number): Reading[] {
    const { tape, skipped } = this;
    const { baud, delayBits } = modem;
    return modem.process(tape.read(first, first + STEP_SAMPLES)).flatMap((levels, slicer) => {
      deframers[slicer] ??= new Deframer(baud);
      return deframers[slicer].process(levels).map(({ bytes, repairedBits, bits, bitsAgo }) => {
        const end = first + STEP_SAMPLES - ((bitsAgo + delayBits) * RATE_HZ) / baud;
        const start = end - (bits * RATE_HZ) / baud;
        const mean = meanOf(tape.read(Math.max(start, end - OFFSET_SAMPLES), end));
        return { bytes, baud, repairedBits, start: start + skipped, end: end + skipped, mean };
      });
    });
  }
}
