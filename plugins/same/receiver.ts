/** Gathers bursts into headers and ends of message. */
import { BlockBuffer } from 'skywave/sdk';
import { Burst, isTrigger, preambleMatch } from './burst.ts';
import { BIT_SAMPLES, RATE_HZ, STEP_SAMPLES, STEPS_PER_BIT, Tones } from './tones.ts';
import { type Vote, vote } from './vote.ts';

const BYTE_SAMPLES = 8 * BIT_SAMPLES;
/** A second's pause, and the time that it takes to know the next burst. */
const PAUSE_SAMPLES = 1.8 * RATE_HZ;
const SAME_END_SAMPLES = 4 * RATE_HZ;
/** In expected wrong characters. Two bursts that differ in one bit give 0.5, and are refused. */
const MAX_DOUBT = 0.45;

export interface Heard extends Vote {
  bursts: number;
  sample: number;
  /** In a bit's bandwidth. */
  snr: number;
}

export interface Listener {
  burst(): void;
  header(heard: Heard): void;
  end(sample: number): void;
}

export class SameReceiver {
  private readonly tones = new Tones();
  private readonly blockBuffer = new BlockBuffer(STEP_SAMPLES, (samples) => this.step(samples));
  private reading: Burst[] = [];
  private headers: Burst[] = [];
  private last: Burst | undefined;
  private lastEndSample = -Infinity;
  private lastMatch = 0;
  private nextTriggerStep = 0;

  constructor(private readonly listener: Listener) {}

  push(samples: Float32Array): void {
    this.blockBuffer.push(samples);
  }

  /** The samples end here: reads the bursts that have begun, and votes on them. */
  interrupt(): void {
    for (const burst of this.reading.splice(0)) this.take(burst, () => burst.end());
    this.conclude();
  }

  private step(samples: Float32Array): void {
    const { tones } = this;
    tones.push(samples);
    const match = preambleMatch(tones);
    if (isTrigger(this.lastMatch) && match < this.lastMatch && tones.steps >= this.nextTriggerStep) {
      this.reading.push(new Burst(tones, tones.steps - 2));
      this.nextTriggerStep = tones.steps + 30 * STEPS_PER_BIT;
    }
    this.lastMatch = match;
    if (tones.steps % (8 * STEPS_PER_BIT) > 0) return;
    for (const burst of this.reading) this.take(burst, () => burst.advance());
    this.reading = this.reading.filter(({ ended }) => !ended);
    if (this.headers.length > 0 && this.isComplete()) this.conclude();
  }

  private take(burst: Burst, read: () => void): void {
    const wasKnown = burst.kind !== undefined;
    read();
    if (wasKnown || !burst.kind || burst.kind === 'none') return;
    // A preamble sets off several readers, of which the first is kept.
    if (this.last && burst.textSample < this.last.textSample + 8 * BYTE_SAMPLES) return void burst.end();
    this.last?.end();
    this.last = burst;
    this.listener.burst();
    if (burst.kind === 'end' || this.headers.length === 3) this.conclude();
    if (burst.kind === 'header') return void this.headers.push(burst);
    if (burst.startSample > this.lastEndSample + SAME_END_SAMPLES) this.listener.end(burst.startSample);
    this.lastEndSample = burst.startSample;
  }

  private isComplete(): boolean {
    const { headers } = this;
    const last = headers[headers.length - 1];
    const waited = this.tones.steps * STEP_SAMPLES - last.textSample;
    // In noise a burst's end is not heard, but it is no longer than the time from one to the next.
    if (headers.length > 1) {
      const apart = last.textSample - headers[headers.length - 2].textSample;
      return headers.length === 3 ? last.ended || waited > apart : waited > apart + PAUSE_SAMPLES / 2;
    }
    return last.ended && waited > 2 * (last.bits * BIT_SAMPLES + PAUSE_SAMPLES);
  }

  private conclude(): void {
    const headers = this.headers.splice(0);
    const texts = headers.map(({ text }) => text);
    const voted = headers.length > 1 ? vote(texts.map(({ soft }) => soft)) : undefined;
    if (!voted || voted.doubt > MAX_DOUBT) return;
    const snr = texts.reduce((sum, text) => sum + text.snr, 0) / texts.length;
    this.listener.header({ ...voted, bursts: headers.length, sample: headers[0].startSample, snr });
  }
}
