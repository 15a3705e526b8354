/** Finds a station: pairs of tones in the spectrum name the frequencies, and a probe on each listens for the code. */
import { findTonePairs, type Iq, type IqHistory, isSweptTone, PowerSpectrum } from 'skywave/sdk';
import { type Lock, PROBE_SECONDS, Probe } from './probe.ts';
import { RATE_HZ } from './tuner.ts';

export interface SearchRange {
  /** The signal's centre lies in this range. */
  rangeHz: readonly [number, number];
  /** Left out, either polarity will do. */
  reversed?: boolean;
}

/** Keyed this fast, the spectrum's two humps lie further apart than the tones. */
const HUMPS_APART_HZ = 180;
const HUMP_WIDTH_HZ = 50;
const MIN_PROMINENCE_DB = 0.8;
/** The strongest candidates are probed all the time; the rest take turns. */
const STEADY_PROBES = 3;
const MAX_CANDIDATES = 12;
/** A probe hears a signal this far off with little loss. */
const PROBE_REACH_HZ = 12;
/** The spectrum can misplace a signal by this much. */
const SPECTRUM_ERROR_HZ = 20;
const SEED_SECONDS = 3;
/** The channel's power has fallen to this share of its peak: a loud station has gone. */
const GONE_SHARE = 0.25;

export class Search {
  private readonly spectrum = new PowerSpectrum({ rateHz: RATE_HZ, binHz: 10, averageSeconds: 3 });
  private probes: Probe[] = [];
  private fed: number;
  private looks = 0;
  private peakPower = 0;

  /** Only what the history holds from `sinceSample` on is searched. */
  constructor(
    private readonly history: IqHistory,
    private readonly sinceSample: number,
    seedSeconds = SEED_SECONDS,
  ) {
    this.fed = Math.max(history.start, sinceSample, history.end - seedSeconds * RATE_HZ);
  }

  /** Catches up with the history, and tries the likeliest frequencies, and `expectedHz` even if nothing shows there. */
  look({ rangeHz: [lowHz, highHz], reversed }: SearchRange, expectedHz?: number): Lock | undefined {
    this.feed(this.history.read(this.fed));
    this.fed = this.history.end;
    const pairs = findTonePairs(this.spectrum, {
      lowHz: lowHz - SPECTRUM_ERROR_HZ,
      highHz: highHz + SPECTRUM_ERROR_HZ,
      shiftHz: HUMPS_APART_HZ,
      toneWidthHz: HUMP_WIDTH_HZ,
      minProminenceDb: MIN_PROMINENCE_DB,
      count: MAX_CANDIDATES,
    });
    const earlier = this.probes;
    this.probes = [];
    const centersHz = pairs.map((pair) => pair.centerHz);
    const weaker = centersHz.splice(STEADY_PROBES);
    if (weaker.length > 0) centersHz.push(weaker[this.looks++ % weaker.length]);
    if (expectedHz !== undefined) centersHz.push(expectedHz);
    for (const centerHz of centersHz) {
      const probe = earlier.find((old) => Math.abs(old.centerHz - centerHz) < PROBE_REACH_HZ) ?? this.probeAt(centerHz);
      if (this.probes.includes(probe)) continue;
      this.probes.push(probe);
      const lock = this.confirm(probe, probe.findLock(this.sinceSample, reversed));
      if (lock && lock.centerHz >= lowHz && lock.centerHz <= highHz && this.holdsStill(lock)) return lock;
    }
    return undefined;
  }

  private feed(input: Iq): void {
    let power = 0;
    for (let at = 0; at < input.length; at++) power += input[at] * input[at];
    power /= Math.max(1, input.length);
    // A station that has gone would linger in the average, and hide a weaker one that follows.
    if (input.length > 0 && power < GONE_SHARE * this.peakPower) {
      this.spectrum.reset();
      this.peakPower = 0;
    }
    this.peakPower = Math.max(this.peakPower, power);
    this.spectrum.push(input);
    for (const probe of this.probes) probe.tuner.push(input);
  }

  /** A probe that was well off tune has measured badly, or heard a stronger signal's skirt, so try one on tune. */
  private confirm(probe: Probe, lock: Lock | undefined): Lock | undefined {
    if (!lock || Math.abs(lock.centerHz - probe.centerHz) < PROBE_REACH_HZ) return lock;
    return this.probeAt(lock.centerHz).findLock(this.sinceSample, lock.reversed);
  }

  /** Refuses a picture's sliding tone, whose lines can come round just when SITOR's repeats are due. */
  private holdsStill({ bits, timing }: Lock): boolean {
    const { start } = this.history;
    const inHistory = bits.map((bit) => ({ ...bit, sample: bit.sample - start }));
    return !isSweptTone(this.history.read(start), inHistory, timing.samplesPerBit);
  }

  private probeAt(centerHz: number): Probe {
    const { history } = this;
    const from = Math.max(history.start, this.sinceSample, history.end - PROBE_SECONDS * RATE_HZ);
    const probe = new Probe(centerHz, from);
    probe.tuner.push(history.read(from));
    return probe;
  }
}
