import { envelopeSnr, PowerSpectrum, type Tape, unlessAuto } from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { BANDWIDTH_HZ, DEFAULTS, RATE_HZ } from './format.ts';
import { repeatsInk } from './ink.ts';
import { fitCenterHz, guessDeviationHz, spanHz, standardDeviationHz } from './levels.ts';
import { type Phasing, readPhasing } from './phasing.ts';
import { isMirrored, paperSign } from './polarity.ts';
import { findRate } from './rate.ts';
import type { Start } from './reception.ts';
import type { Signal } from './signals.ts';
import type { Levels, Video } from './video.ts';

/** Beyond this mistuning, the channel cuts off black or white. */
export const MAX_MISTUNING_HZ = BANDWIDTH_HZ / 2 - DEFAULTS.deviationHz - 50;
export const NEAR_HZ = 600;
/** The levels before any are known. A weak signal must be near the centre; the filter opens for a strong one. */
export const ANY_LEVELS: Levels = { centerHz: 0, deviationHz: DEFAULTS.deviationHz + NEAR_HZ - 100 };
const WINDOW = 12 * RATE_HZ;
const MIN_WINDOW = 4 * RATE_HZ;
const LONGEST_PHASING = 62 * RATE_HZ;
/** Lines that are alike tell their length only so well, since what is drawn on them may lean. */
const UNPHASED_DOUBT = 800e-6;
/** Noise alone reads about 0.2. */
export const CARRIER_SNR = 0.5;

export interface SearchInput {
  iq: Tape;
  video: Video;
  /** What lies before this sample is done with. */
  from: number;
  /** The start signal that ended there, if one did. */
  announced?: Signal;
}

/** Goes back from `known`, over short fades, to where the carrier came up. */
function carrierStart({ iq, from }: SearchInput, known: number): number {
  const step = RATE_HZ / 2;
  let start = known;
  for (let at = known - step; at > from - step && start - at < 8 * step; at -= step) {
    const first = Math.max(at, from);
    if (envelopeSnr(iq.read(first, first + step), RATE_HZ / 40) > CARRIER_SNR) start = first;
  }
  return start;
}

/** Whether much of the power lies where the channel ends. The one tone that is left would be misread. */
export function reachesEdge(iq: Tape, from: number, to: number, centerHz: number): boolean {
  const spectrum = new PowerSpectrum({ rateHz: RATE_HZ, binHz: 100 });
  spectrum.push(iq.read(from, to));
  let [near, beyond] = [0, 0];
  for (const [bin, power] of spectrum.power.entries()) {
    const hz = spectrum.startHz + bin * spectrum.binHz;
    if (Math.abs(hz) > BANDWIDTH_HZ / 2) beyond += power;
    else if (Math.abs(hz - centerHz) < NEAR_HZ) near += power;
  }
  // Beside a signal that is well tuned, that power is more likely a neighbour's.
  return beyond > (Math.abs(centerHz) > NEAR_HZ ? 0.2 : 10) * near;
}

/** A blank chart with a black margin looks like mirrored phasing, but white paper follows it. */
function isBlankChart({ video }: SearchInput, { pulseSign, goesOn, end, levels }: Phasing): boolean {
  return pulseSign < 0 && !goesOn && paperSign(video.frequency, end, video.frequency.end, levels) > 0;
}

/** A picture's start, if what was heard has one. It is `pending` while its phasing lines go on. */
export function findStart(heard: SearchInput, settings: Settings): (Start & { pending: boolean }) | undefined {
  const { video, announced } = heard;
  const to = video.frequency.end;
  const window = Math.max(heard.from, to - WINDOW);
  if (to - window < MIN_WINDOW) return undefined;
  const rate = findRate(video.frequency, window, to, settings.lpm, announced !== undefined);
  // With fewer lines, phasing could not yet be told from a picture.
  if (!rate || to - heard.from < (announced ? 9 : 7) * rate.period) return undefined;
  const isAm = settings.modulation === 'am';
  if (!isAm && !announced && !repeatsInk(heard.iq, window, to, rate.period)) return undefined;
  const carrier = isAm ? window : carrierStart(heard, to - MIN_WINDOW);
  const from = announced ? heard.from : carrier;
  const lines = readPhasing(video, from, to, rate.period, announced !== undefined);
  const phasing = lines && (announced || settings.invert || !isBlankChart(heard, lines)) ? lines : undefined;

  const recent = Math.max(window, carrier);
  const deviationHz = isAm
    ? DEFAULTS.deviationHz
    : (unlessAuto(settings.deviationHz) ??
      (phasing ? standardDeviationHz(phasing.levels.deviationHz) : guessDeviationHz(video.frequency, recent, to)));
  // Slow-scan television has a rate of 60 too, but its sync lies well below black.
  if (!phasing && !announced && rate.lpm === 60 && spanHz(video.frequency, recent, to, 60, 0.007) > 2.45 * deviationHz)
    return undefined;
  const measuredHz = phasing?.levels.centerHz ?? announced?.centerHz;
  const centerHz =
    !settings.afc || isAm
      ? 0
      : (measuredHz ?? fitCenterHz(video.frequency, recent, to, deviationHz, 0, MAX_MISTUNING_HZ).centerHz);
  if (reachesEdge(heard.iq, recent, to, centerHz)) return undefined;
  const levels = { centerHz, deviationHz };
  const preamble = { pulseSign: phasing?.pulseSign ?? 0, announced: announced !== undefined };
  const paper = phasing?.goesOn ? 0 : paperSign(video.frequency, phasing?.end ?? recent, to, levels);
  return {
    pending: phasing?.goesOn === true && to - phasing.start < LONGEST_PHASING,
    by: phasing ? 'phasing' : 'picture',
    first: phasing?.end ?? from,
    keepFrom: announced?.start ?? from,
    lpm: rate.lpm,
    ioc: announced?.ioc,
    period: phasing?.period ?? rate.period,
    doubt: phasing?.doubt ?? UNPHASED_DOUBT,
    levels,
    preamble,
    mirrored: isMirrored(preamble, paper),
  };
}
