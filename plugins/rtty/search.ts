/** Finds centre, shift, speed and polarity in a few seconds of samples. */
import { ChannelFilter, type Iq } from 'skywave/sdk';
import { Frame, type Keying, sameKeying } from './frame.ts';
import type { RttySettings } from './settings.ts';
import { looksLikeSitor } from './sitor.ts';
import { estimateBaud } from './speed.ts';
import { candidateTones, type Tones } from './tones.ts';
import { type Excerpt, measuredKeying, type Trial, tryKeying } from './trial.ts';

export interface Finding {
  keying: Keying;
  /** In one tone's filter. */
  noisePower: number;
  /** The spacing of each character that was heard, from the one before. */
  spacingsBits: number[];
  evidence: number;
  eye: number;
}

export interface SearchArea {
  lowHz: number;
  highHz: number;
  /** The station heard last, which is believed more readily. */
  known?: Keying;
}

const COMMON_BAUDS = [45.45, 50, 75, 100];
const RARE_BAUDS = [56.88, 110, 150, 200, 300];
const NEEDED_EVIDENCE = 9;
const NEEDED_EVIDENCE_IF_KNOWN = 4;
/** Less than this is noise, or some other kind of signal. */
const NEEDED_EYE = 4;
/** With an eye this wide and framing that holds, no other guess can be much better. */
const CONVINCING_EYE = 11;
/** An unusual guess must open the eye this much wider than a usual one. */
const UNUSUAL_MARGIN = 1.08;
const REVIEW_MARGIN = 1.2;
const SAME_TONE_HZ = 40;
/** One tone of a signal and any empty spot would pass for a pair, were the two not held to this ratio. */
const LEAST_BALANCE = 1 / 30;
/** Enough for the sidebands of the fastest keying that is looked for unaided. */
const SIDEBAND_HZ = 300;

const widest = (a: Trial, b: Trial): Trial => (b.eye > a.eye ? b : a);
const convinces = ({ eye, evidence }: Trial | Finding): boolean => eye >= CONVINCING_EYE && evidence >= NEEDED_EVIDENCE;

function shareATone(a: Tones, b: Tones): boolean {
  const near = (hz: number): boolean => Math.abs(Math.abs(hz - b.centerHz) - b.shiftHz / 2) < SAME_TONE_HZ;
  return near(a.centerHz - a.shiftHz / 2) || near(a.centerHz + a.shiftHz / 2);
}

export class Search {
  private readonly frame: Frame;
  private readonly polarities: readonly boolean[];

  constructor(
    private readonly rateHz: number,
    private readonly settings: RttySettings,
  ) {
    this.frame = new Frame(settings);
    this.polarities = settings.polarity === 'auto' ? [false, true] : [settings.polarity === 'reverse'];
  }

  find(samples: Iq, { lowHz, highHz, known }: SearchArea): Finding | undefined {
    const examined: Finding[] = [];
    let best: Finding | undefined;
    for (const tones of candidateTones(samples, this.rateHz, { lowHz, highHz, shiftHz: this.settings.shiftHz })) {
      // A tone that is part of a clean signal, RTTY or not, is part of no other.
      const rivalEye = Math.max(0, ...examined.map(({ keying, eye }) => (shareATone(keying, tones) ? eye : 0)));
      if (rivalEye >= CONVINCING_EYE) continue;
      const finding = this.examine(samples, tones);
      if (!finding) continue;
      examined.push(finding);
      const needed = known && sameKeying(known, finding.keying) ? NEEDED_EVIDENCE_IF_KNOWN : NEEDED_EVIDENCE;
      if (finding.evidence < needed || finding.eye < UNUSUAL_MARGIN * Math.max(rivalEye, best?.eye ?? 0)) continue;
      best = finding;
      if (convinces(best)) break;
    }
    return best;
  }

  /** A keying that differs from the `present` one and fits the samples clearly better. */
  findBetter(samples: Iq, area: SearchArea, present: Keying): Finding | undefined {
    const { rateHz, frame } = this;
    const trial = tryKeying({ samples, rateHz, frame, polarities: [present.reversed] }, present);
    if (convinces(trial)) return undefined;
    const finding = this.find(samples, area);
    if (!finding || sameKeying(finding.keying, present)) return undefined;
    const better = finding.eye > REVIEW_MARGIN * trial.eye || finding.evidence > trial.evidence + 2 * NEEDED_EVIDENCE;
    return better && finding.evidence > trial.evidence ? finding : undefined;
  }

  private examine(samples: Iq, tones: Tones): Finding | undefined {
    const { frame, polarities, settings } = this;
    // Every guess of speed then works on fewer samples.
    const reachHz = 0.6 * tones.shiftHz + (settings.baud === 'auto' ? SIDEBAND_HZ : 2 * settings.baud);
    const filter = new ChannelFilter(this.rateHz, tones.centerHz, reachHz);
    const excerpt = { samples: filter.process(samples), rateHz: filter.outputRateHz, frame, polarities };
    let trial = this.trySpeeds(excerpt, { centerHz: 0, shiftHz: tones.shiftHz });
    if (trial.eye < NEEDED_EYE || trial.balance < LEAST_BALANCE) return undefined;
    let keying = measuredKeying(trial, frame);
    if (
      !convinces(trial) &&
      Math.abs(keying.centerHz) + Math.abs(keying.shiftHz - tones.shiftHz) / 2 > keying.baud / 12
    ) {
      trial = this.trySpeeds(excerpt, keying);
      keying = measuredKeying(trial, frame);
    }
    keying.centerHz += tones.centerHz;
    const { eye, noisePower, heard, demodulator } = trial;
    const evidence = looksLikeSitor(trial) ? 0 : trial.evidence;
    const spacingsBits = heard.map(({ spacingSteps }) => spacingSteps / demodulator.stepsPerBit);
    return { keying, noisePower, spacingsBits, evidence, eye };
  }

  /** Speed is chosen by the eye alone. At a wrong, slow speed any signal blurs into something that can be framed. */
  private trySpeeds(excerpt: Excerpt, tones: Tones): Trial {
    const tryBaud = (baud: number): Trial => tryKeying(excerpt, { ...tones, baud });
    if (this.settings.baud !== 'auto') return tryBaud(this.settings.baud);
    let best = COMMON_BAUDS.map(tryBaud).reduce(widest);
    if (!convinces(best)) {
      const rare = RARE_BAUDS.map(tryBaud).reduce(widest);
      if (rare.eye > UNUSUAL_MARGIN * best.eye) best = rare;
    }
    const { demodulator, heard, keying } = best;
    if (heard.length < 2) return best;
    const baud = estimateBaud(demodulator, heard[0].start, heard[heard.length - 1].start);
    if (baud === undefined || Math.abs(baud / keying.baud - 1) < 0.015) return best;
    const measured = tryBaud(Number(baud.toPrecision(3)));
    return measured.eye > UNUSUAL_MARGIN * best.eye ? measured : best;
  }
}
