/** Is there SSTV in this sound? A header says yes, and so does the rhythm of a mode's sync. */
import { asComplex, type Detection, Mixer, PowerSpectrum, quantile, Resampler, realPart } from 'skywave/sdk';
import { BANDWIDTH_HZ, Baseband, CENTER_HZ, FM_DEVIATION_HZ, RATE_HZ, SAMPLES_PER_MS } from './baseband.ts';
import type { Settings } from './declarations.ts';
import type { Start } from './reception.ts';
import { findSync } from './sync.ts';
import { Watcher } from './watcher.ts';

const FRAME = RATE_HZ / 20;
/** A picture's power lies about here, give or take 400 Hz for a dark or a bright one. */
const DEFAULT_MIDDLE_HZ = 1850;
const MIN_SPREAD_HZ = 450;

/** A header says more than any rhythm. */
const HEADER_EVIDENCE = 2;
const AS_TUNED_BONUS = 0.03;
/** A clear sync just where it belongs is no accident, and spares the search. */
const ON_TUNE_HZ = 25;
const CLEAR_EVIDENCE = 0.4;
const REACH = 2 * SAMPLES_PER_MS;

const BIN_HZ = 50;
const PICTURE_HZ = [1450, 2350];
const FLANKS_HZ = [
  [650, 1000],
  [2550, 2900],
];
const MAX_FLANK_SHARE = 0.5;

const BANDS = { usb: { lowHz: 1000, highHz: 2500 }, lsb: { lowHz: -2500, highHz: -1000 }, fm: undefined };

type Found = Start & { evidence: number };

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

function firstStart(sound: Float32Array, settings: Settings): Found | undefined {
  const baseband = new Baseband();
  let found: Start | undefined;
  const begin = (start: Start): void => {
    found ??= start;
  };
  const watcher = new Watcher(baseband, { locked: false, freeFrom: 0, identified() {}, begin }, settings);
  for (let at = 0; at < sound.length; at += FRAME) {
    baseband.push(sound.subarray(at, at + FRAME));
    if (!found) watcher.advance();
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

/** The sound with `middleHz` moved to the usual middle; `sense` −1 also turns it over, as the other sideband would. */
function moved(sound: Float32Array, middleHz: number, sense: number): Float32Array {
  const filter = new Resampler({ kind: 'iq', inputRateHz: RATE_HZ, passHz: 1600, stopHz: 2000 });
  const centred = filter.process(new Mixer(RATE_HZ, -sense * CENTER_HZ).process(asComplex(sound)));
  return realPart(new Mixer(RATE_HZ, DEFAULT_MIDDLE_HZ - sense * (middleHz - CENTER_HZ)).process(centred));
}

export function detectSstv(sound: Float32Array, settings: Settings): Detection<Settings> | undefined {
  const detection = (
    { mode, by, evidence }: Found,
    offsetHz: number,
    modulation = settings.modulation,
  ): Detection<Settings> => ({
    confidence: by === 'header' ? 0.99 : evidence > CLEAR_EVIDENCE ? 0.92 : 0.85,
    offsetHz,
    band: BANDS[modulation],
    settings: { modulation },
    reason: `the ${by === 'header' ? 'header' : 'sync'} of ${mode.name}`,
  });
  const { modulation } = settings;
  const dialSense = modulation === 'lsb' ? -1 : 1;
  const powers = powersOf(sound);
  const middleHz = middleHzOf(powers);
  if (middleHz === undefined) return undefined;
  const first = firstStart(sound, settings);
  const asTuned = first && (first.by === 'header' || keepsToItsTones(powers, first.offsetHz, 1)) ? first : undefined;
  if (modulation === 'fm') {
    return (
      asTuned && detection(asTuned, (FM_DEVIATION_HZ * sound.reduce((sum, value) => sum + value, 0)) / sound.length)
    );
  }
  const isOnTune = asTuned && Math.abs(asTuned.offsetHz) < ON_TUNE_HZ && asTuned.evidence > CLEAR_EVIDENCE;
  if (asTuned && (asTuned.by === 'header' || isOnTune)) return detection(asTuned, dialSense * asTuned.offsetHz);
  // Turned over, a white stripe looks like a sync, so both sidebands are always tried.
  let best = asTuned && {
    evidence: asTuned.evidence + AS_TUNED_BONUS,
    found: detection(asTuned, dialSense * asTuned.offsetHz),
  };
  for (const sense of [1, -1]) {
    for (const guessHz of [middleHz - 250, middleHz + 250]) {
      const start = firstStart(moved(sound, guessHz, sense), settings);
      if (!start || start.evidence <= (best?.evidence ?? 0)) continue;
      const dialHz = guessHz + sense * (start.offsetHz - DEFAULT_MIDDLE_HZ);
      if (start.by !== 'header' && !keepsToItsTones(powers, dialHz, sense)) continue;
      best = { ...start, found: detection(start, dialSense * dialHz, sense * dialSense > 0 ? 'usb' : 'lsb') };
    }
  }
  return best?.found;
}
