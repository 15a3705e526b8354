/** One dial's audio, worked through slot by slot. Times are seconds of samples, with the lost ones among them. */
import { median, type Steps, Tape } from 'skywave/sdk';
import { codewordOf } from './code.ts';
import { Downconverter } from './downconverter.ts';
import {
  AUDIO_RATE_HZ,
  BASEBAND_RATE_HZ,
  BAUD,
  CENTRE_HZ,
  NOMINAL_START_SECONDS,
  SLOT_SECONDS,
  SYMBOLS,
} from './protocol.ts';
import type { Reading } from './reader.ts';
import { findCandidates, type Search } from './search.ts';
import { decodeSlot, REACH_SECONDS } from './slot-decoder.ts';
import { Spectrogram } from './spectrogram.ts';

export interface HeardMessage {
  message: number;
  startSeconds: number;
  audioHz: number;
  driftHz: number;
  snrDb: number;
  basis: Reading['basis'];
}

const SENDING_SECONDS = SYMBOLS / BAUD;
/** A slot is decoded this long after its start, at which stations that are very late lose their last symbols. */
const DUE_SECONDS = 116;
/** With less of a transmission than this, there are hardly more bits than the message has. */
const MIN_HEARD_SECONDS = 40;
/** One station's clock may be wrong, so the slots move only when this many stations agree. */
const QUORUM = 3;
/** The slots stay where they are while the stations are this near. */
const TOLERANCE_SECONDS = 3;
/** Noise seldom reaches this much sync anywhere in a slot. */
const MIN_STRAY_SYNC = 5.2;
const ANY_START: Search = { from: 0, to: Infinity, step: 0.5, driftsHz: [0] };
const RECALLED = { seconds: 3600, messages: 500 };

/** To within half a slot of zero. */
export const withinSlot = (seconds: number): number => seconds - SLOT_SECONDS * Math.round(seconds / SLOT_SECONDS);

export class BandDecoder {
  /** How long after the clock says so the slots begin, to judge by the stations. */
  lateSeconds = 0;
  private readonly tape: Tape;
  private readonly downconverter: Downconverter;
  /** When the stations of the next slot should start. */
  private nextSeconds: number;
  private recent: (HeardMessage & { codeword: Uint8Array })[] = [];
  private wasOnTime = false;

  constructor(
    readonly dialHz: number,
    readonly firstSeconds: number,
    /** What the source's clock makes of a time: UTC, or else the time since the source began. */
    private readonly clockAt: (seconds: number) => number,
    /** False if the clock is no more than the beginning of a recording. */
    private readonly isDated: boolean,
  ) {
    this.tape = new Tape(2, Math.round(firstSeconds * BASEBAND_RATE_HZ));
    this.downconverter = new Downconverter((baseband) => this.tape.push(baseband));
    this.nextSeconds = firstSeconds - (clockAt(firstSeconds) % SLOT_SECONDS) + NOMINAL_START_SECONDS;
  }

  get isDue(): boolean {
    return this.endSeconds >= this.nextSeconds + DUE_SECONDS;
  }

  /** Whether, at the end of the samples, a further turn could still find something. */
  get hasRest(): boolean {
    const earliestSeconds = this.nextSeconds - (this.wasOnTime ? REACH_SECONDS : SLOT_SECONDS - REACH_SECONDS);
    return this.endSeconds >= Math.max(earliestSeconds, this.firstSeconds) + MIN_HEARD_SECONDS;
  }

  push(audio: Float32Array): void {
    this.downconverter.push(audio);
  }

  skip(samples: number): void {
    const silence = new Float32Array(AUDIO_RATE_HZ);
    for (let left = samples; left > 0; left -= silence.length) this.push(silence.subarray(0, left));
  }

  /** Decodes the next slot, and looks at the time before it if the slots seem to be in the wrong place. */
  *turn(): Steps<HeardMessage[]> {
    const { nextSeconds } = this;
    const dueSeconds = nextSeconds + DUE_SECONDS;
    const onTime = yield* this.listen(nextSeconds, dueSeconds);
    this.wasOnTime = onTime.length >= QUORUM;
    const otherSeconds = this.wasOnTime
      ? middleOf(onTime, nextSeconds)
      : yield* this.findStray(nextSeconds, dueSeconds);
    const isElsewhere = Math.abs(otherSeconds - nextSeconds) > TOLERANCE_SECONDS;
    const others = isElsewhere ? yield* this.listen(otherSeconds, dueSeconds) : [];
    const followed = this.wasOnTime ? [...onTime, ...others] : others;
    let seconds = nextSeconds;
    if (isElsewhere && followed.length >= (this.isDated ? QUORUM : onTime.length + 1)) {
      seconds = middleOf(followed, nextSeconds);
      this.lateSeconds = withinSlot(this.clockAt(seconds) - NOMINAL_START_SECONDS);
    }
    // The clock may have been set meanwhile.
    const driftSeconds = withinSlot(this.clockAt(seconds) - NOMINAL_START_SECONDS - this.lateSeconds);
    this.nextSeconds = seconds + SLOT_SECONDS - driftSeconds;
    this.tape.forget((this.nextSeconds - SLOT_SECONDS - REACH_SECONDS) * BASEBAND_RATE_HZ);
    this.recent = this.recent.filter((one) => one.startSeconds > seconds - RECALLED.seconds).slice(-RECALLED.messages);
    return [...others, ...onTime];
  }

  private get endSeconds(): number {
    return this.tape.end / BASEBAND_RATE_HZ;
  }

  /** Room for transmissions that start between two times. What came after `dueSeconds` is left out, as it would be live. */
  private excerpt(earliestSeconds: number, latestSeconds: number, dueSeconds: number) {
    const [from, to, due] = [earliestSeconds, latestSeconds + SENDING_SECONDS, dueSeconds].map((seconds) =>
      Math.round(seconds * BASEBAND_RATE_HZ),
    );
    const samples = new Float32Array(2 * (to - from));
    samples.set(this.tape.read(from, Math.min(to, due)));
    let heard = 0;
    for (let at = 0; at < samples.length; at += 2) if (samples[at] !== 0) heard++;
    const secondsOf = (symbols: number): number => from / BASEBAND_RATE_HZ + symbols / BAUD;
    return heard < MIN_HEARD_SECONDS * BASEBAND_RATE_HZ ? undefined : { samples, secondsOf };
  }

  /** What is new among the stations that start near this time. */
  private *listen(nearSeconds: number, dueSeconds: number): Steps<HeardMessage[]> {
    const excerpt = this.excerpt(nearSeconds - REACH_SECONDS, nearSeconds + REACH_SECONDS, dueSeconds);
    if (!excerpt) return [];
    const signals = yield* decodeSlot(excerpt.samples, this.recent);
    const fresh: HeardMessage[] = [];
    for (const { trajectory, ...signal } of signals) {
      const startSeconds = excerpt.secondsOf(trajectory.start);
      const earlier = this.recent.find(({ message }) => message === signal.message);
      const isRepeat = earlier && Math.abs(earlier.startSeconds - startSeconds) < SLOT_SECONDS / 2;
      // A message that was kept back is not confirmed by a second look at the same transmission.
      if (isRepeat && (earlier.basis !== 'unconfirmed' || signal.basis !== 'read')) continue;
      const heard = { ...signal, startSeconds, audioHz: CENTRE_HZ + trajectory.hz, driftHz: trajectory.driftHz };
      this.recent = [
        ...this.recent.filter((one) => one !== earlier),
        { ...heard, codeword: codewordOf(heard.message) },
      ];
      if (heard.basis !== 'unconfirmed') fresh.push(heard);
    }
    return fresh;
  }

  /** The start of the clearest signal between the last slot's stations and this one's, or else this slot's start. */
  private *findStray(slotSeconds: number, dueSeconds: number): Steps<number> {
    const excerpt = this.excerpt(slotSeconds - SLOT_SECONDS + REACH_SECONDS, slotSeconds - REACH_SECONDS, dueSeconds);
    if (!excerpt) return slotSeconds;
    yield;
    const [best] = findCandidates(new Spectrogram(excerpt.samples), [ANY_START]).sort((a, b) => b.sync - a.sync);
    return best?.sync > MIN_STRAY_SYNC ? excerpt.secondsOf(best.start) : slotSeconds;
  }
}

/** Times are made small first, since `median` works in single precision. */
const middleOf = (heard: readonly HeardMessage[], nearSeconds: number): number =>
  nearSeconds + median(heard.map(({ startSeconds }) => startSeconds - nearSeconds));
