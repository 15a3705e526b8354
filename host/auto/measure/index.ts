/** Tells from one narrow channel how a signal is modulated, without decoding it. It says nothing where it is unsure. */

import { type Band, centredBand } from '../../../sdk/detection.ts';
import { quantile, TAU } from '../../../sdk/dsp/math.ts';
import { hull, middleOf, shifted, widened, widthOf } from '../../common/view/bands.ts';
import type { Measurement, Noticed } from '../../engine/plugins/detect-job.ts';
import { type Baseband, ClipSpectrum, noiseWidthHz, type SpectralLine } from './clip-spectrum.ts';
import { Deviation } from './deviation.ts';
import { Envelope } from './envelope.ts';
import { Frames } from './frames.ts';
import { findVoice } from './voice.ts';

const MIN_SECONDS = 0.1;
const LINE_WIDTH_HZ = 6;
const CARRIER_REACH_HZ = 30;
/** The shares of a peak's power from which its strongest line counts as a carrier, and as all that there is. */
const LINE_SHARE = { carrier: 0.12, bare: 0.7 };
const MIN_KEYED_EDGES = 3;
const MAX_SHIFT_HZ = 1000;
const BARE = { minSeconds: 1.5, maxRipple: 0.012, minSnr: 5 };
/** A line that leaves less than this of its power outside one steady phase runs off the receiver's own clock. */
const MAX_SPUR_WANDER = 0.002;
const AM = {
  reachHz: 4500,
  minReachHz: 2000,
  minCoherence: 0.45,
  powerShares: [0.001, 1],
  maxToneShare: 0.85,
  minPurity: 0.7,
};
/** Two carriers on one channel: how near, how narrow, and their least share of all that is near them. */
const BEAT = { maxHz: 20, lineHz: 1.5, minShare: 0.85, minImbalance: 10 };
const KURTOSIS = { constant: 1.15, wideFm: 1.3, noise: [1.75, 2.25], keyed: 1.7 };
/** Below this SNR in its own width, a signal's envelope is mostly that of the noise. */
const MIN_SNR = 3;
const MIN_FM_WIDTH_HZ = 3800;
const MIN_FM_OCCUPIED_HZ = 1800;
/** Alternating bits of narrow FSK make a carrier with strong sidebands. FM that is so narrow has weak ones. */
const REVERSALS = { minPowerShare: 0.3, maxOccupiedHz: 600 };
const MIN_SYMBOL_LINE_SHARE = 0.12;
const VOICE = { minPeakHz: 150, maxPeakHz: 4500, maxLineShare: 0.3, reachHz: 900, widthHz: 3000 };
/** A shorter transmission may be one burst of data and the noise around it. */
const MIN_SPEECH_SECONDS = 1.6;
export const BROADCAST = { minWidthHz: 45_000, reachHz: 100_000 };

const around = (centerHz: number, reachHz: number): Band => shifted(centredBand(2 * reachHz), centerHz);

/** The signal under test, with what every test needs of it. */
class Subject {
  readonly spectrum: ClipSpectrum;
  readonly line: SpectralLine;
  readonly lineShare: number;

  constructor(
    clip: Baseband,
    readonly noticed: Noticed,
  ) {
    this.spectrum = new ClipSpectrum(clip);
    this.line = this.spectrum.strongestLine(noticed, LINE_WIDTH_HZ);
    const power = this.spectrum.powerIn(noticed) - noticed.noiseDensity * widthOf(noticed);
    this.lineShare = this.line.power / Math.max(power, this.line.power);
  }

  envelope(centerHz: number, reachHz: number, minRateHz?: number): Envelope {
    const noisePower = this.noticed.noiseDensity * noiseWidthHz(reachHz);
    return new Envelope(this.spectrum.cut(centerHz, reachHz, minRateHz), noisePower);
  }
}

function asBroadcast(subject: Subject, envelope: Envelope): Measurement | undefined {
  const { spectrum, noticed } = subject;
  const { kurtosis, snr } = envelope.moments();
  if (!(snr > MIN_SNR / 2)) return undefined;
  const deviation = new Deviation(spectrum.cut(middleOf(noticed), BROADCAST.reachHz));
  const isWide = spectrum.occupiedHz(noticed, noticed.noiseDensity) > BROADCAST.minWidthHz;
  const isMono = (): boolean => kurtosis < KURTOSIS.wideFm && (isWide || !deviation.isData());
  if (!deviation.hasStereoPilot() && !isMono()) return undefined;
  const carrierHz = middleOf(noticed) + deviation.meanHz;
  const band = around(carrierHz, BROADCAST.reachHz);
  return { analogue: 'fm-broadcast', modulations: [], carrierHz, band };
}

function asFm(subject: Subject, seen: Band): Measurement {
  const { spectrum, noticed } = subject;
  const [centerHz, reachHz] = [middleOf(seen), widthOf(seen) / 2];
  const deviation = new Deviation(spectrum.cut(centerHz, reachHz, 3 * reachHz));
  const carrierHz = centerHz + deviation.meanHz;
  const occupiedHz = spectrum.occupiedHz(seen, noticed.noiseDensity);
  // What was seen may include the next channel.
  const band = around(carrierHz, Math.min(reachHz, Math.max(MIN_FM_WIDTH_HZ, occupiedHz)));
  const fm = { carrierHz, band, occupiedHz };
  if (deviation.isData()) return { ...fm, modulations: ['fm', 'frequency-shift'] };
  const isSpeech = subject.envelope(centerHz, reachHz).moments().seconds > MIN_SPEECH_SECONDS;
  return { ...fm, analogue: 'narrow-fm', modulations: ['fm'], isSpeech };
}

/** A beat looks like keying, but it puts one line beside the carrier where keying puts one on each side. */
function beatingLines({ spectrum, line }: Subject): SpectralLine[] {
  const first = spectrum.strongestLine(around(line.frequencyHz, LINE_WIDTH_HZ), BEAT.lineHz);
  const [weaker, second] = [-1, 1]
    .map((sign) => around(first.frequencyHz + (sign * (BEAT.maxHz + BEAT.lineHz)) / 2, BEAT.maxHz / 2))
    .map((side) => spectrum.strongestLine(side, BEAT.lineHz))
    .sort((a, b) => a.power - b.power);
  const share = (first.power + second.power) / spectrum.powerIn(around(first.frequencyHz, CARRIER_REACH_HZ));
  return second.power > BEAT.minImbalance * weaker.power && share > BEAT.minShare ? [first, second] : [];
}

function asSharedChannel(subject: Subject): Measurement | undefined {
  for (const line of beatingLines(subject)) {
    const named = asModulatedCarrier(subject, line, true);
    if (named) return named;
  }
  return undefined;
}

function asModulatedCarrier(subject: Subject, line = subject.line, isBeating = false): Measurement | undefined {
  const { spectrum, noticed } = subject;
  const carrierHz = line.frequencyHz;
  const channel = spectrum.cut(carrierHz, AM.reachHz);
  const frames = new Frames(channel);
  const { coherence, inPhase, powerShare, toneShare } = frames.sidebands(AM.reachHz, isBeating);
  if (!(coherence > AM.minCoherence && powerShare > AM.powerShares[0])) return undefined;
  // What lay beside the carrier in the spectrum was its own sidebands.
  const slices = Float32Array.from({ length: 18 }, (_, at) =>
    spectrum.powerIn(around(carrierHz - 4250 + 500 * at, 250)),
  );
  const density = Math.min(noticed.noiseDensity, quantile(slices, 0.15) / 500);
  const band = around(carrierHz, Math.max(AM.minReachHz, frames.symmetricReachHz(2 * density, AM.reachHz)));
  // Sidebands of this strength would, as AM, raise the kurtosis by four times their share.
  const isConstant = (): boolean =>
    new Envelope(channel, density * noiseWidthHz(AM.reachHz)).moments().kurtosis < 1 + Math.min(0.25, powerShare);
  if (!isBeating && inPhase < 0.3 * coherence && isConstant()) {
    const fm = asFm(subject, hull(band, noticed));
    const isReversals = powerShare > REVERSALS.minPowerShare && (fm.occupiedHz ?? 0) < REVERSALS.maxOccupiedHz;
    return isReversals ? { modulations: ['frequency-shift'], occupiedHz: fm.occupiedHz } : fm;
  }
  const isPure = line.power > AM.minPurity * spectrum.powerIn(around(carrierHz, CARRIER_REACH_HZ));
  if (powerShare > AM.powerShares[1] || !(isPure || isBeating)) return undefined;
  // A beacon keys one tone, and its sidebands are left to be read as signals of their own.
  const own = toneShare > AM.maxToneShare ? around(carrierHz, CARRIER_REACH_HZ) : band;
  return { analogue: 'am', modulations: ['am'], carrierHz, band: own };
}

/** The share of a line's power that no tone of fixed frequency and phase accounts for, less the noise. */
function phaseWander({ spectrum, line, noticed }: Subject): number {
  const reachHz = LINE_WIDTH_HZ / 2;
  const { samples, rateHz } = spectrum.cut(line.frequencyHz, reachHz);
  // The cut rings at both ends.
  const skipped = Math.ceil(rateHz / reachHz);
  const phases: number[] = [];
  for (let n = skipped; n < samples.length / 2 - skipped; n++) {
    const phase = Math.atan2(samples[2 * n + 1], samples[2 * n]);
    phases.push(phase + TAU * Math.round(((phases.at(-1) ?? phase) - phase) / TAU));
  }
  const slope = ((phases.at(-1) ?? 0) - phases[0]) / (phases.length - 1);
  const errors = phases.map((phase, n) => phase - slope * n);
  const offset = errors.reduce((sum, error) => sum + error, 0) / errors.length;
  const variance = errors.reduce((sum, error) => sum + (error - offset) ** 2, 0) / errors.length;
  return variance - (2 * noticed.noiseDensity * noiseWidthHz(reachHz)) / line.power;
}

function asBareCarrier(subject: Subject, envelope: Envelope): Measurement | undefined {
  const { spectrum, line, lineShare, noticed } = subject;
  const snr = line.power / (noticed.noiseDensity * noiseWidthHz(CARRIER_REACH_HZ));
  const isPlain = lineShare > LINE_SHARE.bare && spectrum.seconds > BARE.minSeconds && snr > BARE.minSnr;
  if (!isPlain || envelope.ripple() > BARE.maxRipple) return undefined;
  const analogue = !noticed.inSound && phaseWander(subject) < MAX_SPUR_WANDER ? 'spur' : 'carrier';
  return { analogue, modulations: [], carrierHz: line.frequencyHz, band: around(line.frequencyHz, LINE_WIDTH_HZ) };
}

function asVoice({ spectrum, line }: Subject): Measurement | undefined {
  const voice = findVoice(spectrum.cut(line.frequencyHz, VOICE.reachHz, 5 * VOICE.reachHz));
  if (!voice) return undefined;
  const carrierHz = line.frequencyHz + voice.dialHz;
  const band = around(carrierHz + ((voice.sideband === 'usb' ? 1 : -1) * VOICE.widthHz) / 2, VOICE.widthHz / 2);
  return { analogue: `${voice.sideband}-voice`, modulations: [], carrierHz, band };
}

/** Noise and filters make these three look alike, so the first only says which to try first. */
function asNarrowData(
  subject: Subject,
  envelope: Envelope,
  kurtosis: number,
  edges: number,
  occupiedHz: number,
): Measurement {
  const { spectrum, line, lineShare } = subject;
  const hasCarrier = lineShare > LINE_SHARE.carrier;
  // The lines of hum beat like symbols, but phase keying leaves no carrier.
  if (lineShare < LINE_SHARE.bare && envelope.symbolLineShare() > MIN_SYMBOL_LINE_SHARE)
    return { modulations: ['phase-shift', 'on-off', 'frequency-shift'], occupiedHz };
  const isKeyed = edges >= MIN_KEYED_EDGES;
  if (isKeyed && new Frames(spectrum.cut(line.frequencyHz, MAX_SHIFT_HZ)).hasAlternateTone(MAX_SHIFT_HZ))
    return { modulations: ['frequency-shift', 'phase-shift', 'on-off'], occupiedHz };
  if (isKeyed && hasCarrier)
    return {
      modulations: kurtosis > KURTOSIS.keyed ? ['on-off'] : ['on-off', 'phase-shift', 'frequency-shift'],
      occupiedHz,
    };
  return kurtosis < KURTOSIS.constant && !hasCarrier
    ? { modulations: ['frequency-shift', 'phase-shift'], occupiedHz }
    : {};
}

export function measure(clip: Baseband, noticed: Noticed): Measurement {
  if (clip.samples.length / 2 < MIN_SECONDS * clip.rateHz) return {};
  const subject = new Subject(clip, noticed);
  const { spectrum, line, lineShare } = subject;
  const widthHz = widthOf(noticed);
  const reachHz = Math.max(1.5 * CARRIER_REACH_HZ, 0.55 * widthHz);
  // The power of a band is twice as wide as the band.
  const envelope = subject.envelope(middleOf(noticed), reachHz, Math.min(4 * reachHz, 2000));
  const broadcast = widthHz > BROADCAST.minWidthHz && asBroadcast(subject, envelope);
  if (broadcast) return broadcast;

  const { kurtosis, snr } = envelope.moments();
  const isConstant = snr > MIN_SNR && kurtosis < KURTOSIS.constant;
  const carrier = subject.envelope(line.frequencyHz, CARRIER_REACH_HZ);
  const edges = carrier.fallingEdges();
  const hasCarrier = lineShare > LINE_SHARE.carrier;
  const isSteady = hasCarrier && edges < MIN_KEYED_EDGES;
  const am = hasCarrier && !noticed.inSound && ((isSteady && asModulatedCarrier(subject)) || asSharedChannel(subject));
  const named = am || (isSteady && asBareCarrier(subject, carrier));
  if (named) return named;
  const isFm = isConstant && widthHz > MIN_FM_WIDTH_HZ && !noticed.inSound;
  // A wide peak may be one narrow signal and a faint neighbour.
  const occupiedHz = spectrum.occupiedHz(noticed, noticed.noiseDensity);
  if (isFm && occupiedHz > MIN_FM_OCCUPIED_HZ) return asFm(subject, widened(noticed, 0.1 * widthHz));

  const mayBeVoice = widthHz > VOICE.minPeakHz && widthHz < VOICE.maxPeakHz && lineShare < VOICE.maxLineShare;
  const voice = mayBeVoice && kurtosis > KURTOSIS.keyed && asVoice(subject);
  if (voice) return voice;
  if (!(snr > MIN_SNR)) return {};
  if (widthHz > MIN_FM_WIDTH_HZ) {
    const isNoiseLike = !hasCarrier && kurtosis > KURTOSIS.noise[0] && kurtosis < KURTOSIS.noise[1];
    return isNoiseLike ? { modulations: ['multicarrier', 'phase-shift'] } : {};
  }
  return asNarrowData(subject, envelope, kurtosis, edges, occupiedHz);
}
