/** Finds the dial and the sideband of SSTV that may lie anywhere in a few seconds of sound. */
import { asComplex, PowerSpectrum, quantile } from 'skywave/sdk';
import { BANDWIDTH_HZ, Baseband, FRAME, RATE_HZ, SAMPLES_PER_MS } from './baseband.ts';
import type { Settings } from './declarations.ts';
import type { Start } from './reception.ts';
import { Retuner, type Tuning } from './retuner.ts';
import { StartDetector } from './start-detector.ts';
import { findSync } from './sync.ts';

/** A picture's power lies about here, give or take 400 Hz for a dark or a bright one. */
const TYPICAL_MIDDLE_HZ = 1850;
const GUESSES_HZ = [-250, 250];
const MIN_SPREAD_HZ = 450;

/** A header says more than any rhythm. */
const HEADER_EVIDENCE = 2;
const AS_TUNED_BONUS = 0.03;
/** A clear sync just where it belongs is no accident, and spares the search. */
const ON_TUNE_HZ = 25;
export const CLEAR_EVIDENCE = 0.4;
const REACH = 2 * SAMPLES_PER_MS;

const BIN_HZ = 50;
const PICTURE_HZ = [1450, 2350];
const FLANKS_HZ = [
  [650, 1000],
  [2550, 2900],
];
const MAX_FLANK_SHARE = 0.5;

export type Found = Start & Tuning & { evidence: number };

/** The share of the power that the sync's tone has in its place, over all the sound. A stripe's has less. */
function evidenceOf(baseband: Baseband, { mode, anchor, period = Infinity, offsetHz }: Start): number {
  const lines = Math.max(1, Math.floor((baseband.end - anchor) / period));
  let [sum, expected] = [0, anchor];
  for (let line = 0; line < lines; line++, expected += period) {
    const { time, strength } = findSync(baseband, mode, offsetHz, expected - REACH, expected + REACH);
    if (strength >= 1) expected += (time - expected) / 2;
    const from = time - mode.syncMs * SAMPLES_PER_MS;
    // A picture may run on at its lightest tone, but nothing runs on at a sync's.
    const beside = [from - 6 * SAMPLES_PER_MS, time + SAMPLES_PER_MS].map((at) =>
      baseband.share(at, 5, mode.syncHz + offsetHz),
    );
    sum += baseband.share(from, mode.syncMs, mode.syncHz + offsetHz) - Math.max(...beside);
  }
  return sum / lines;
}

function firstStart(sound: Float32Array, settings: Settings): (Start & { evidence: number }) | undefined {
  const baseband = new Baseband();
  let found: Start | undefined;
  const begin = (start: Start): void => {
    found ??= start;
  };
  const starts = new StartDetector(baseband, { locked: false, freeFrom: 0, identified() {}, begin }, settings);
  for (let at = 0; at < sound.length; at += FRAME) {
    baseband.push(sound.subarray(at, at + FRAME));
    if (!found) starts.advance();
  }
  return found && { ...found, evidence: found.by === 'header' ? HEADER_EVIDENCE : evidenceOf(baseband, found) };
}

function powersOf(sound: Float32Array): Float32Array {
  const spectrum = new PowerSpectrum({ rateHz: RATE_HZ, binHz: BIN_HZ });
  spectrum.push(asComplex(sound));
  return spectrum.power.subarray(spectrum.power.length / 2).subarray(0, BANDWIDTH_HZ / BIN_HZ);
}

/** Where the power lies, if it is spread widely enough for a picture. */
function middleHzOf(powers: Float32Array): number | undefined {
  const least = Math.max(1.3 * quantile(powers, 0.2), quantile(powers, 1) / 1000);
  if (powers.filter((power) => power > least).length * BIN_HZ < MIN_SPREAD_HZ) return undefined;
  const total = powers.reduce((sum, power) => sum + power * power, 0);
  return powers.reduce((sum, power, bin) => sum + (power * power * bin * BIN_HZ) / total, 0);
}

/** A modem's frames repeat as lines do, but its signal runs on beyond a picture's tones. */
function keepsToItsTones(powers: Float32Array, dialHz: number, sense: number): boolean {
  const within = (tonesHz: number[]): Float32Array => {
    const bins = tonesHz.map((hz) => Math.max(0, Math.round((dialHz + sense * hz) / BIN_HZ)));
    return powers.subarray(Math.min(...bins), Math.max(...bins));
  };
  const picture = within(PICTURE_HZ);
  const level = picture.reduce((sum, power) => sum + power / picture.length, 0);
  return FLANKS_HZ.every((flank) => quantile(within(flank), 0.5) < MAX_FLANK_SHARE * level);
}

const strongest = (...all: (Found | undefined)[]): Found | undefined =>
  all.reduce((best, found) => (found && found.evidence > (best?.evidence ?? 0) ? found : best), undefined);

export class TuningSearch {
  private readonly powers: Float32Array;
  private readonly middleHz: number | undefined;
  private upright: { found?: Found } | undefined;
  private turned: { found?: Found } | undefined;

  constructor(
    private readonly sound: Float32Array,
    private readonly settings: Settings,
  ) {
    this.powers = powersOf(sound);
    this.middleHz = middleHzOf(this.powers);
  }

  /** With the dial where it is. */
  asTuned(): Found | undefined {
    if (this.middleHz === undefined) return undefined;
    this.upright ??= { found: this.startIn(this.sound, { dialHz: 0, sense: 1 }) };
    return this.upright.found;
  }

  /** In the wrong sideband, with the dial anywhere. */
  mirrored(): Found | undefined {
    this.turned ??= { found: this.anywhere(-1) };
    return this.turned.found;
  }

  /** Turned over, a white stripe looks like a sync, so a rhythm is believed only once both sidebands are tried. */
  best(): Found | undefined {
    const asTuned = this.asTuned();
    const isOnTune = asTuned && Math.abs(asTuned.offsetHz) < ON_TUNE_HZ && asTuned.evidence > CLEAR_EVIDENCE;
    if (asTuned?.by === 'header' || isOnTune) return asTuned;
    const other = strongest(this.anywhere(1), this.mirrored());
    return asTuned && !(other && other.evidence > asTuned.evidence + AS_TUNED_BONUS) ? asTuned : other;
  }

  private anywhere(sense: Tuning['sense']): Found | undefined {
    const { middleHz } = this;
    if (middleHz === undefined) return undefined;
    const tunings = GUESSES_HZ.map((hz) => ({ dialHz: middleHz + hz - sense * TYPICAL_MIDDLE_HZ, sense }));
    return strongest(...tunings.map((tuning) => this.startIn(new Retuner(tuning).process(this.sound), tuning)));
  }

  private startIn(retuned: Float32Array, { dialHz: guessHz, sense }: Tuning): Found | undefined {
    const start = firstStart(retuned, this.settings);
    if (!start) return undefined;
    const dialHz = guessHz + sense * start.offsetHz;
    return start.by === 'header' || keepsToItsTones(this.powers, dialHz, sense)
      ? { ...start, dialHz, sense }
      : undefined;
  }
}
