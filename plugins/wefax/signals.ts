/** The start and stop signals: black and white in quick turns. */
import { TAU } from 'skywave/sdk';
import { RATE_HZ, START_HZ, STOP_HZ } from './format.ts';
import type { Levels } from './video.ts';

export const SIGNAL_FRAME = RATE_HZ / 10;
const RATES_HZ = [START_HZ[576], START_HZ[288], STOP_HZ];
const MIN_SHARE = 0.15;
const MIN_SWING_HZ = 100;
/** Frames that make a signal. Within a picture it takes more, since hatching and print can look like one. */
const FRAMES = { idle: 4, stop: 7, start: 15 };
const MAX_MISSED_FRAMES = 8;

export interface Signal {
  /** A start's IOC; none for a stop. */
  ioc?: 576 | 288;
  /** The signal's first sample, and its last so far. */
  start: number;
  end: number;
  /** Midway between black and white. */
  centerHz: number;
}

/** The amplitude of one rate of alternation. */
function swingAt(video: Float32Array, mean: number, hz: number): number {
  const coefficient = 2 * Math.cos((TAU * hz) / RATE_HZ);
  let last = 0;
  let before = 0;
  for (let n = 0; n < video.length; n++) {
    const next = video[n] - mean + coefficient * last - before;
    before = last;
    last = next;
  }
  return (2 * Math.sqrt(Math.max(0, last * last + before * before - coefficient * last * before))) / video.length;
}

export class SignalDetector {
  private run: (Signal & { hz: number; frames: number; told: boolean; onset: number }) | undefined;
  private lastSwings = [0, 0, 0];

  /** A signal may be on the air at this moment. */
  get sounding(): boolean {
    return this.run?.told ?? false;
  }

  /** Gives a signal once, when it is sure; its `end` grows while it lasts. `picture` is the one being received. */
  take(video: Float32Array, position: number, picture?: Levels): Signal | undefined {
    let mean = 0;
    let power = 0;
    for (let n = 0; n < video.length; n++) {
      mean += video[n];
      power += video[n] * video[n];
    }
    mean /= video.length;
    power /= video.length;
    // Most of a picture is too light or too dark to be a signal.
    const centred = !picture || Math.abs(mean - picture.centerHz) < 0.7 * picture.deviationHz;
    const swings = RATES_HZ.map((hz) => (centred ? swingAt(video, mean, hz) : 0));
    const swing = Math.max(...swings);
    const hz = RATES_HZ[swings.indexOf(swing)];
    const even =
      !picture || (Math.abs(mean - picture.centerHz) < 0.4 * picture.deviationHz && swing > 0.4 * picture.deviationHz);
    const heard = even && swing > MIN_SWING_HZ && swing ** 2 / 2 > MIN_SHARE * (power - mean * mean);

    const patience = this.run?.told ? MAX_MISSED_FRAMES : 1;
    if (this.run && (position - this.run.end > patience * SIGNAL_FRAME || (heard && hz !== this.run.hz)))
      this.run = undefined;
    const onset = swing + this.lastSwings[swings.indexOf(swing)];
    this.lastSwings = swings;
    if (!heard) return undefined;
    const ioc = hz === STOP_HZ ? undefined : hz === START_HZ[576] ? 576 : 288;
    this.run ??= { hz, ioc, start: position, end: position, centerHz: mean, frames: 0, told: false, onset };
    const { run } = this;
    run.end = position + video.length;
    run.centerHz += (mean - run.centerHz) / ++run.frames;
    if (run.told || run.frames < FRAMES[!picture ? 'idle' : ioc ? 'start' : 'stop']) return undefined;
    run.told = true;
    // Its first frame and the one before held as much of it as their swings say.
    run.start += Math.round(SIGNAL_FRAME * (1 - Math.min(2, run.onset / swing)));
    return run;
  }
}
