/** Finds centre, shift, speed and polarity in a few seconds of samples. */
import { ChannelFilter, type Iq, isSweptTone } from 'skywave/sdk';
import { MAX_SHIFT_HZ, type RttySettings } from './declarations.ts';
import { Frame, type Keying, sameKeying } from './frame.ts';
import { looksLikeSitor } from './sitor.ts';
import { trySpeeds } from './speed.ts';
import { candidateTones, type Tones, takeTurns } from './tones.ts';
import {
  CONVINCING_EYE,
  convinces,
  type Excerpt,
  heardBits,
  isSteady,
  measuredKeying,
  NEEDED_EVIDENCE,
  type Trial,
  tryKeying,
  UNUSUAL_MARGIN,
  widestEye,
} from './trial.ts';

export interface Finding {
  keying: Keying;
  /** In one tone's filter. */
  noisePower: number;
  /** The spacing of each character that was heard, from the one before. */
  spacingsBits: number[];
  evidence: number;
  eye: number;
  /** True if the signal is NAVTEX or the like, whatever the evidence. */
  sitor: boolean;
}

export interface SearchArea {
  lowHz: number;
  highHz: number;
  /** The station heard last, which is believed more readily. */
  known?: Keying;
  /** The evidence that any other station needs. By default it is more than other modes reach by chance. */
  neededEvidence?: number;
}

const NEEDED_EVIDENCE_IF_KNOWN = 4;
/** A narrower eye than this is noise, or some other kind of signal. */
const NEEDED_EYE = 4;
/** The share of a perfect eye that a narrow shift must have. */
const NARROW_SHARE = 0.55;
/** A running lock gives way to an eye this much wider, or to this much more evidence. */
const REVIEW_MARGIN = 1.2;
const REVIEW_EVIDENCE = 6;
/** This much more evidence than any other guess has outweighs a narrower eye. */
const OVERWHELMING_EVIDENCE = 40;
const SAME_TONE_HZ = 40;
/** One tone of a signal and any empty spot would pass for a pair, were the two not held to this ratio. */
const MIN_BALANCE = 1 / 30;
const SOUND_BALANCE = 1 / 4;
/** Enough for the sidebands of the fastest keying that is looked for unaided. */
const SIDEBAND_HZ = 300;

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

  find(samples: Iq, area: SearchArea): Finding | undefined {
    const { known, neededEvidence = NEEDED_EVIDENCE } = area;
    const examined: Finding[] = [];
    let best: Finding | undefined;
    for (const tones of this.tonesIn(samples, area.lowHz, area.highHz)) {
      // A tone that is part of a clean signal, RTTY or not, is part of no other.
      const rivals = examined.filter(({ keying }) => shareATone(keying, tones));
      if (rivals.some(({ eye, sitor }) => sitor || eye >= CONVINCING_EYE)) continue;
      const finding = this.examine(samples, tones);
      if (!finding) continue;
      const needed = known && sameKeying(known, finding.keying) ? NEEDED_EVIDENCE_IF_KNOWN : neededEvidence;
      const holds = !finding.sitor && finding.evidence >= needed;
      const leads =
        [...rivals, ...(best ? [best] : [])].every(({ eye }) => finding.eye >= UNUSUAL_MARGIN * eye) ||
        examined.every(({ evidence }) => finding.evidence > OVERWHELMING_EVIDENCE + Math.max(0, evidence));
      examined.push(finding);
      if (!holds || !leads || this.borrowsATone(samples, finding, area)) continue;
      best = finding;
      if (convinces(best)) break;
    }
    return best;
  }

  /** A keying that differs from the `present` one and fits the samples clearly better. */
  findBetter(samples: Iq, area: SearchArea, present: Keying): Finding | undefined {
    const finding = this.find(samples, { ...area, neededEvidence: NEEDED_EVIDENCE_IF_KNOWN });
    if (!finding || sameKeying(finding.keying, present)) return undefined;
    const { rateHz, frame } = this;
    const trial = tryKeying({ samples, rateHz, frame, polarities: [present.reversed] }, present);
    // A few characters can open the eye wide by luck.
    const wider = finding.eye > Math.max(REVIEW_MARGIN, 1 + 2.5 / finding.spacingsBits.length) * trial.eye;
    const framesBetter =
      finding.eye * UNUSUAL_MARGIN > trial.eye && finding.evidence > trial.evidence + REVIEW_EVIDENCE;
    return wider || framesBetter ? finding : undefined;
  }

  private tonesIn(samples: Iq, lowHz: number, highHz: number): Iterable<Tones> {
    return candidateTones(samples, this.rateHz, { lowHz, highHz, shiftHz: this.settings.shiftHz });
  }

  /** One tone alone can be copied, so half of a neighbour outside the area could pass for a signal within it. */
  private borrowsATone(samples: Iq, { keying, eye }: Finding, { lowHz, highHz }: SearchArea): boolean {
    if (highHz - lowHz > 2 * MAX_SHIFT_HZ) return false;
    for (const tones of this.tonesIn(samples, lowHz - MAX_SHIFT_HZ, highHz + MAX_SHIFT_HZ)) {
      if ((tones.centerHz >= lowHz && tones.centerHz <= highHz) || !shareATone(keying, tones)) continue;
      const { rateHz, frame } = this;
      const rival = tryKeying(
        { samples, rateHz, frame, polarities: [keying.reversed] },
        { ...tones, baud: keying.baud },
      );
      if (rival.eye > eye && rival.balance > SOUND_BALANCE) return true;
    }
    return false;
  }

  private examine(samples: Iq, tones: Tones): Finding | undefined {
    const { frame, polarities, settings } = this;
    // Every guess of speed then works on fewer samples.
    const reachHz = 0.6 * tones.shiftHz + (settings.baud === 'auto' ? SIDEBAND_HZ : 2 * settings.baud);
    const filter = new ChannelFilter(this.rateHz, tones.centerHz, reachHz);
    const excerpt = { samples: filter.process(samples), rateHz: filter.outputRateHz, frame, polarities };
    if (!takeTurns(excerpt.samples, excerpt.rateHz, tones.shiftHz, settings.baud)) return undefined;
    let trial = this.trySpeeds(excerpt, { centerHz: 0, shiftHz: tones.shiftHz });
    if (trial.eye < NEEDED_EYE || trial.balance < MIN_BALANCE) return undefined;
    let keying = measuredKeying(trial, frame);
    const mistuned = (Math.abs(keying.centerHz) + Math.abs(keying.shiftHz - tones.shiftHz) / 2) / keying.baud;
    if (!convinces(trial) && mistuned > 1 / 12) {
      trial = mistuned > 1 / 5 ? this.trySpeeds(excerpt, keying) : tryKeying(excerpt, keying);
      keying = measuredKeying(trial, frame);
    }
    if (!isSteady(trial, frame) || this.isVague(trial)) return undefined;
    if (isSweptTone(samples, heardBits(trial, frame, filter), this.rateHz / keying.baud)) return undefined;
    keying.centerHz += tones.centerHz;
    const { evidence, eye, noisePower, heard, demodulator } = trial;
    const spacingsBits = heard.map(({ spacingSteps }) => spacingSteps / demodulator.stepsPerBit);
    return { keying, noisePower, spacingsBits, evidence, eye, sitor: looksLikeSitor(trial) };
  }

  /** Tones closer than the baud rate fit any signal that wavers, so unless the user named them they must be clear. */
  private isVague({ keying, eye }: Trial): boolean {
    const { baud, shiftHz } = this.settings;
    const guessed = baud === 'auto' && shiftHz === 'auto';
    return guessed && keying.shiftHz < 1.25 * keying.baud && eye < NARROW_SHARE * widestEye(keying.baud);
  }

  private trySpeeds(excerpt: Excerpt, tones: Tones): Trial {
    const { baud } = this.settings;
    return baud === 'auto' ? trySpeeds(excerpt, tones) : tryKeying(excerpt, { ...tones, baud });
  }
}
