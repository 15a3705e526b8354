/** One modem on one stream: keeps the samples that follow a call's phasing, and reads the call from them. */
import { type Iq, IqHistory, joinBlocks, Mixer, Resampler, SNR_BANDWIDTH_HZ, toDb } from 'skywave/sdk';
import type { Modem } from './bands.ts';
import { Burst, LEAD_BITS, MAX_CLOCK_ERROR, SAMPLES_PER_BIT } from './burst.ts';
import { contrasts, cycleFit, phasingFit, repeatFit, roughScores } from './evidence.ts';
import { FADING, likelihoods, measureLevels, ROUGH, STEADY } from './likelihood.ts';
import { likeliestBits, readMessage } from './message.ts';
import { type PhasingMatch, PhasingSearch } from './phasing.ts';
import { burstReachHz, type ReadCalls } from './read-calls.ts';
import { slotsFor, WORD_BITS, WORDS } from './symbols.ts';

export interface Reception {
  modem: Modem;
  /** When the call's phasing began, from the receiver's first sample. */
  seconds: number;
  offsetHz: number;
  snrDb?: number;
  /** The tones were the wrong way round. */
  reversed?: boolean;
  /** Absent if the signal was plainly a call, but could not be read. */
  message?: number[];
}

/** A call's length shows only at its end, so it is read at each of the usual lengths. */
const TRIED_SLOTS = [52, 62, 66, 78, 96];
const PATHS = [STEADY, FADING, ROUGH, STEADY, FADING];
/** The correlations that make a signal worth reading, and those that prove it to be a call. */
const MIN_FIT = { phasing: 0.4, repeat: 0.18 };
const SURE_FIT = { phasing: 0.7, repeat: 0.45 };
/** Buzz from 60 Hz mains comes round every two words at 1200 Bd, and so passes for phasing and repeats. */
const MAX_CYCLE_FIT = { min: 0.6, ofRepeat: 0.9 };
/** Phasing also resembles itself some words early or late, and either tone alone resembles it. */
const SAME_CALL_BITS = 130;
/** A call's keying splatters over the whole channel, from about 45 dB down. */
const SPLATTER_RATIO = 180;
const MAX_PENDING = 24;
const FRAME_SPARE_SECONDS = 0.2;

type Pending = PhasingMatch & { tries: number; sure: boolean };

const spanBits = (slots: number): number => Math.ceil(slots * WORD_BITS * (1 + MAX_CLOCK_ERROR)) + LEAD_BITS;

export class DscReceiver {
  private readonly history: IqHistory;
  private readonly search: PhasingSearch;
  private readonly resampler: Resampler;
  private readonly bitSamples: number;
  private pending: Pending[] = [];

  constructor(
    private readonly modem: Modem,
    private readonly rateHz: number,
    reachHz: number,
    private readonly readCalls: ReadCalls,
    private readonly onReception: (reception: Reception) => void,
  ) {
    this.bitSamples = rateHz / modem.baud;
    const longest = (spanBits(Math.max(...TRIED_SLOTS)) + LEAD_BITS) * this.bitSamples;
    this.history = new IqHistory(Math.ceil(longest + FRAME_SPARE_SECONDS * rateHz));
    this.search = new PhasingSearch(modem, rateHz, reachHz, (match) => this.note(match));
    const passHz = modem.shiftHz / 2 + modem.baud;
    const band = { passHz, stopHz: passHz + modem.baud };
    this.resampler = new Resampler({ kind: 'iq', inputRateHz: rateHz, outputRateHz: this.burstRateHz, ...band });
  }

  /** Takes at most a tenth of a second at a time. */
  push(frame: Iq): void {
    this.history.push(frame);
    this.search.push(frame);
    if (this.pending.length > 0) this.readDue(this.history.end);
  }

  /** Reads what has begun, as no more will come. */
  flush(): void {
    while (this.pending.length > 0) this.readDue(Infinity);
  }

  private get burstRateHz(): number {
    return SAMPLES_PER_BIT * this.modem.baud;
  }

  private note(match: PhasingMatch): void {
    if (this.pending.some((other) => this.overshadows(other, match))) return;
    const rest = this.pending.filter((other) => !this.overshadows(match, other));
    this.pending = [...rest, { ...match, tries: 0, sure: false }]
      .sort((a, b) => b.strength - a.strength)
      .slice(0, MAX_PENDING);
  }

  private overshadows(strong: PhasingMatch, weak: PhasingMatch): boolean {
    const ratio = strong.strength / Math.max(weak.strength, Number.MIN_VALUE);
    const bitsApart = Math.abs(strong.sample - weak.sample) / this.bitSamples;
    const isNear = Math.abs(strong.centerHz - weak.centerHz) < burstReachHz(this.modem);
    return (
      (isNear && bitsApart < SAME_CALL_BITS && ratio >= 1) ||
      (ratio > SPLATTER_RATIO && strong.sample < weak.sample + SAME_CALL_BITS * this.bitSamples)
    );
  }

  private readDue(now: number): void {
    const isDue = ({ sample, tries }: Pending): boolean =>
      sample + spanBits(TRIED_SLOTS[tries]) * this.bitSamples <= now;
    this.pending = this.pending.filter((call) => !(isDue(call) && this.settle(call)));
  }

  /** False if the call may yet be read at a greater length. */
  private settle(call: Pending): boolean {
    const heard = { modem: this.modem, seconds: call.sample / this.rateHz };
    if (this.readCalls.covers(heard.seconds, call.centerHz)) return true;
    const burst = this.cut(call, TRIED_SLOTS[call.tries]);
    burst.acquire();
    const rough = contrasts(burst.correlate());
    if (call.tries === 0) {
      const [phasing, repeat] = [phasingFit(rough), repeatFit(rough)];
      if (!(phasing >= MIN_FIT.phasing && repeat >= MIN_FIT.repeat)) return true;
      if (cycleFit(rough) > Math.max(MAX_CYCLE_FIT.min, MAX_CYCLE_FIT.ofRepeat * repeat)) return true;
      call.sure = phasing >= SURE_FIT.phasing && repeat >= SURE_FIT.repeat;
    }
    let slots = roughScores(rough);
    for (const path of PATHS) {
      // Where phase does not hold, what was read by it is worse than the first look.
      const bits = likeliestBits(path === ROUGH ? roughScores(rough) : slots);
      if (path === STEADY) burst.refine(bits);
      slots = likelihoods(burst.correlate(), bits, path);
      const message = readMessage(slots);
      if (!message) continue;
      const offsetHz = call.centerHz + ((burst.cycles[0] + burst.cycles[1]) / 2) * this.burstRateHz;
      // The next call may follow with no more than its dots between.
      this.readCalls.add(heard.seconds, slotsFor(message).length * WORD_BITS - LEAD_BITS, offsetHz);
      this.onReception({ ...heard, message, offsetHz, reversed: call.reversed, snrDb: this.snrDb(burst, message) });
      return true;
    }
    if (++call.tries < TRIED_SLOTS.length) return false;
    if (call.sure) this.onReception({ ...heard, offsetHz: call.centerHz });
    return true;
  }

  private snrDb(burst: Burst, message: readonly number[]): number {
    const bits = slotsFor(message).flatMap((symbol) => WORDS[symbol]);
    const { powers, noise } = measureLevels(burst.correlate(bits.length), bits);
    return toDb((((powers[0] + powers[1]) / 2 / noise) * this.modem.baud) / SNR_BANDWIDTH_HZ);
  }

  private cut({ sample, centerHz, reversed }: PhasingMatch, slots: number): Burst {
    const { history, bitSamples, resampler } = this;
    const from = Math.round(sample - LEAD_BITS * bitSamples);
    const samples = new Float32Array(2 * (spanBits(slots) + LEAD_BITS) * bitSamples);
    const first = Math.max(from, history.start);
    samples.set(history.read(first, Math.min(history.end, from + samples.length / 2)), 2 * (first - from));
    resampler.reset();
    const centred = resampler.process(new Mixer(this.rateHz, -centerHz).process(samples)).slice();
    const cycles = ((reversed ? -1 : 1) * this.modem.shiftHz) / 2 / this.burstRateHz;
    return new Burst(joinBlocks([centred, resampler.flush()]), [cycles, -cycles], slots * WORD_BITS);
  }
}
