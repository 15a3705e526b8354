/** Speech in one sideband, known by its pitch: harmonics that glide together. */
import { median, peakOffset, quantile, TAU } from '../../../sdk/dsp/math.ts';
import type { Baseband } from './clip-spectrum.ts';

const FRAME_SECONDS = 0.032;
const PITCH_HZ = { low: 70, high: 330 };
/** A voiced frame is this much like itself one period later, and at most this much at some shorter lag. */
const LIKENESS = { atPeriod: 0.7, between: 0.4 };
/** Two tones repeat too, but only more than two make pulses. */
const MIN_KURTOSIS = 1.55;
const MIN_VOICED = { frames: 8, share: 0.18 };
/** The spread of the periods, as a share of their median. Hum has none. */
const MIN_GLIDE = 0.04;
/** Speech falls quiet between syllables, for this many frames or more. Several stations' tones repeat and glide too. */
const MIN_PAUSES = { count: 2, perSecond: 0.7, frames: 2 };
/** How far the bulk of a voice lies from its dial. */
const DIAL = { minHz: 220, maxHz: 1300, stepHz: 10, minAgreement: 0.45 };

interface Voiced {
  periodSeconds: number;
  /** How far the signal turns in one period. */
  radians: number;
  centroidHz: number;
}

/** Σ x[n + lag] · conj(x[n]) over one frame. */
function lagged(samples: Float32Array, first: number, length: number, lag: number): [re: number, im: number] {
  let [re, im] = [0, 0];
  for (let at = 2 * first, later = 2 * (first + lag); at < 2 * (first + length); at += 2, later += 2) {
    re += samples[later] * samples[at] + samples[later + 1] * samples[at + 1];
    im += samples[later + 1] * samples[at] - samples[later] * samples[at + 1];
  }
  return [re, im];
}

function voicedAt({ samples, rateHz }: Baseband, first: number, length: number, energy: number): Voiced | undefined {
  let squares = 0;
  for (let n = first; n < first + length; n++) squares += (samples[2 * n] ** 2 + samples[2 * n + 1] ** 2) ** 2;
  if (squares * length < MIN_KURTOSIS * energy ** 2) return undefined;
  const sums = Array.from({ length: Math.ceil(rateHz / PITCH_HZ.low) }, (_, lag) =>
    lagged(samples, first, length, lag),
  );
  const alike = sums.map(([re, im]) => Math.sqrt(re * re + im * im) / energy);
  const dip = alike.findIndex((value) => value < LIKENESS.between);
  const from = Math.max(dip, Math.floor(rateHz / PITCH_HZ.high));
  const least = Math.max(LIKENESS.atPeriod, 0.85 * Math.max(...alike.slice(from)));
  const lag = alike.findIndex((value, at) => at >= from && value > least && value >= alike[at + 1]);
  if (dip < 0 || lag < 0) return undefined;
  const offset = peakOffset(alike[lag - 1], alike[lag], alike[lag + 1]);
  const step = Math.atan2(sums[1][1], sums[1][0]);
  const radians = Math.atan2(sums[lag][1], sums[lag][0]) + offset * step;
  return { periodSeconds: (lag + offset) / rateHz, radians, centroidHz: (step * rateHz) / TAU };
}

/**
 * The suppressed carrier of a voice, from the baseband's centre. Every harmonic lies a whole number of pitches from
 * it, so in one period the signal turns as far as that carrier would. Only the true one does so at every pitch.
 */
export function findVoice(baseband: Baseband): { dialHz: number; sideband: 'usb' | 'lsb' } | undefined {
  const { samples, rateHz } = baseband;
  const length = Math.round(FRAME_SECONDS * rateHz);
  const energies = new Float32Array(Math.max(0, Math.floor(samples.length / 2 / length) - 1)).map(
    (_, frame) => lagged(samples, frame * length, length, 0)[0],
  );
  const loudEnergy = quantile(energies, 0.9) / 5;
  const loud = [...energies.keys()].filter((frame) => energies[frame] > loudEnergy);
  const pauses = loud.filter((frame, at) => frame - loud[at - 1] > MIN_PAUSES.frames).length;
  if (pauses < Math.max(MIN_PAUSES.count, MIN_PAUSES.perSecond * loud.length * FRAME_SECONDS)) return undefined;
  const voiced = loud.flatMap((frame) => voicedAt(baseband, frame * length, length, energies[frame]) ?? []);
  const periods = Float32Array.from(voiced, ({ periodSeconds }) => periodSeconds);
  const glide = (quantile(periods, 0.8) - quantile(periods, 0.2)) / quantile(periods, 0.5);
  if (voiced.length < Math.max(MIN_VOICED.frames, MIN_VOICED.share * loud.length) || glide < MIN_GLIDE)
    return undefined;
  const middleHz = median(voiced.map(({ centroidHz }) => centroidHz));
  let best = { agreement: 0, dialHz: 0 };
  for (let awayHz = DIAL.minHz; awayHz <= DIAL.maxHz; awayHz += DIAL.stepHz) {
    for (const dialHz of [middleHz - awayHz, middleHz + awayHz]) {
      const sum = voiced.reduce((all, one) => all + Math.cos(one.radians - TAU * dialHz * one.periodSeconds), 0);
      if (sum / voiced.length > best.agreement) best = { agreement: sum / voiced.length, dialHz };
    }
  }
  const { agreement, dialHz } = best;
  return agreement > DIAL.minAgreement ? { dialHz, sideband: dialHz < middleHz ? 'usb' : 'lsb' } : undefined;
}
