/** Tries the strongest carriers, since on long wave the strongest is often a power supply's, and keeps one that dips. */
import { Blanker, BlockBuffer, type Iq, type Origin, PowerSpectrum, peakOffset, quantile, toDb } from 'skywave/sdk';
import { AMPLITUDE_RATE_HZ, Carrier, RATE_HZ } from './carrier.ts';
import type { Station } from './codes.ts';
import { type HeardMinute, Minutes } from './minutes.ts';
import { Pulses } from './pulses.ts';
import { RateMeter } from './rate-meter.ts';
import { type Second, Seconds } from './seconds.ts';
import { Ticks } from './ticks.ts';
import { SUBCARRIER_HZ } from './wwv-code.ts';

const MAX_TRIALS = 4;
/** Carriers closer than this are one. */
const APART_HZ = 12;
const MIN_CONTRAST = 6;
const FIRST_LOOK_SECONDS = 2;
/** A carrier that has not dipped for this long makes way for the strongest again. */
const PATIENCE_SECONDS = 30;
/** Once dips have been locked for this long, ticks are no longer sought: the dips' edges would pass for them. */
const SURE_DIPS_SECONDS = 15;
const BLANKER_SECONDS = 0.05;

class Trial {
  readonly carrier: Carrier;
  readonly seconds: Seconds;
  readonly meter = new RateMeter();
  /** Reads the same spectral line as WWV's subcarrier, in case it is that. */
  readonly pulses: Pulses | undefined;
  private readonly dips: boolean;
  lockedSeconds: number;

  constructor(
    offsetHz: number,
    startSeconds: number,
    stations: readonly (Station | 'WWV')[],
    onMinute: Listener['minute'],
  ) {
    const dipping = stations.filter((station) => station !== 'WWV');
    const [minutes, wwvMinutes] = [new Minutes(dipping), new Minutes(['WWV'])];
    const late = (second: Second): Second => ({ ...second, seconds: startSeconds + second.seconds });
    this.dips = dipping.length > 0;
    this.carrier = new Carrier(offsetHz);
    this.lockedSeconds = startSeconds;
    this.seconds = new Seconds(
      (second) => {
        const minute = minutes.push(late(second));
        if (minute && this.seconds.locked)
          onMinute(minute, { offsetHz: this.carrier.offsetHz, snrDb: this.seconds.snrDb });
      },
      (seconds) => this.meter.add(seconds),
    );
    if (!stations.includes('WWV')) return;
    this.pulses = new Pulses(offsetHz, (second) => {
      const minute = wwvMinutes.push(late(second));
      if (minute) onMinute(minute, {});
    });
  }

  /** WWV's tones too have a gap each second, so once its ticks are heard no dips are looked for. */
  push(iq: Iq, ticking: boolean): void {
    if (this.dips && !ticking && !this.pulses?.locked) this.seconds.push(this.carrier.push(iq));
    if (!this.seconds.locked) this.pulses?.push(iq);
  }
}

export interface Listener {
  minute(minute: HeardMinute, origin: Pick<Origin, 'offsetHz' | 'snrDb'>): void;
  second(): void;
}

export class TimeSignalReceiver {
  readonly tickMeter = new RateMeter();
  /** The seconds that have been pushed. */
  seconds = 0;
  private trials: Trial[] = [];
  private toldSeconds = -Infinity;
  private dippingSeconds = 0;
  private readonly spectrum = new PowerSpectrum({ rateHz: RATE_HZ, binHz: 1, averageSeconds: 8 });
  private readonly blanker = new Blanker(RATE_HZ);
  private readonly ticks = new Ticks((seconds) => this.tickMeter.add(seconds));
  private readonly blockBuffer = new BlockBuffer(2 * RATE_HZ, (second) => this.take(second));
  /** The seconds before the first look, for the first trials to start from. */
  private readonly early: Iq[] = [];

  constructor(
    private readonly stations: readonly (Station | 'WWV')[],
    private readonly reachHz: number,
    private readonly listener: Listener,
  ) {}

  get locked(): Trial | undefined {
    return this.trials.find(({ seconds }) => seconds.locked);
  }

  get hearsPulses(): boolean {
    return this.trials.some(({ pulses }) => pulses?.locked);
  }

  push(iq: Iq): void {
    this.blockBuffer.push(iq);
  }

  /** Brings out the last second. */
  end(): void {
    const rest = new Float32Array(4 * RATE_HZ);
    rest.set(this.blockBuffer.partial);
    for (const { pulses } of this.trials)
      if (pulses?.locked) pulses.push(rest.subarray(0, this.blockBuffer.partial.length + RATE_HZ));
    const trial = this.locked;
    trial?.seconds.push(
      trial.carrier.push(rest).slice(0, (this.blockBuffer.partial.length / 2 / RATE_HZ + 0.5) * AMPLITUDE_RATE_HZ),
    );
  }

  private take(second: Iq): void {
    for (let at = 0; at < second.length; at++) if (!Number.isFinite(second[at])) second[at] = 0;
    // This comes before the blanker, which would remove WWV's ticks.
    if (this.stations.includes('WWV') && !this.locked && this.dippingSeconds < SURE_DIPS_SECONDS)
      this.ticks.push(second);
    const stride = 2 * BLANKER_SECONDS * RATE_HZ;
    for (let at = 0; at < second.length; at += stride) this.blanker.clean(second.subarray(at, at + stride));
    this.spectrum.push(second);
    this.early.push(second.slice());
    if (++this.seconds < FIRST_LOOK_SECONDS) return;
    const { locked } = this;
    if (locked) this.dippingSeconds++;
    // Pulses may be any bleep, so they keep a trial going but do not end the others.
    for (const trial of this.trials) if (trial === locked || trial.pulses?.locked) trial.lockedSeconds = this.seconds;
    this.trials = locked
      ? [locked]
      : this.trials.filter(({ lockedSeconds }) => lockedSeconds > this.seconds - PATIENCE_SECONDS);
    if (!locked) this.addTrials(this.seconds - this.early.length);
    for (const iq of this.early.splice(0)) for (const trial of this.trials) trial.push(iq, this.tickMeter.locked);
    this.listener.second();
  }

  /** Reports each minute once, though WWV's code is read in both of its sidebands. */
  private tell(minute: HeardMinute, origin: Parameters<Listener['minute']>[1]): void {
    if (minute.seconds > this.toldSeconds + 1) this.listener.minute(minute, origin);
    this.toldSeconds = minute.seconds;
  }

  private addTrials(startSeconds: number): void {
    if (this.trials.length === MAX_TRIALS) return;
    const { power, startHz, binHz } = this.spectrum;
    const least = Math.max(MIN_CONTRAST * quantile(power, 0.6), 1e-5 * Math.max(...power), 1e-20);
    const peaks = [...power.keys()]
      .filter((bin) => power[bin] > least && power[bin] > power[bin - 1] && power[bin] >= power[bin + 1])
      .sort((a, b) => power[b] - power[a])
      .map(
        (bin) =>
          startHz +
          binHz *
            (bin + peakOffset(...([-1, 0, 1].map((step) => toDb(power[bin + step])) as [number, number, number]))),
      )
      .filter((hz) => Math.abs(hz) <= this.reachHz);
    const isSubcarrier = (hz: number): boolean => Math.abs(Math.abs(hz - peaks[0]) - SUBCARRIER_HZ) < 1;
    for (const hz of [...peaks.slice(0, 1), ...peaks.filter(isSubcarrier), ...peaks]) {
      if (this.trials.length === MAX_TRIALS) break;
      if (this.trials.some(({ carrier }) => Math.abs(carrier.offsetHz - hz) < APART_HZ)) continue;
      this.trials.push(new Trial(hz, startSeconds, this.stations, (minute, origin) => this.tell(minute, origin)));
    }
  }
}
