import { clamp, type Heard, SNR_BANDWIDTH_HZ, Squelch, toDb } from 'skywave/sdk';
import { NOTHING } from './alphabet.ts';
import { Channel, type Cut } from './channel.ts';
import { Dereverberator } from './dereverberator.ts';
import { evidenceFor, isSure, isVaried } from './evidence.ts';
import type { Fist } from './fist.ts';
import type { Reading } from './paths.ts';
import { KeyingSearch, type SearchOptions } from './search.ts';
import { Spacing } from './spacing.ts';
import { FRAME_STEPS, type Spectra, STEP_HZ } from './spectra.ts';
import { WeighedSteps } from './steps.ts';
import { Trace } from './trace.ts';
import { Tuner } from './tuner.ts';

const WIDEST_FILTER_HZ = 120;
const NARROWEST_FILTER_HZ = 50;
const OPEN_EVIDENCE = 16;
/** The evidence needed by a station that has been copied before, and by a transmission that has ended. */
const KNOWN_EVIDENCE = 5;
const SHORT_EVIDENCE = 9;
/** This much evidence against closes the squelch. It is enough to hold text through a deep fade. */
const CLOSE_EVIDENCE = 70;
/** A strong station's first and last marks speak neither for Morse nor much against it. */
const NEUTRAL_EVIDENCE = -4;
/** One character with this much evidence is the station's, and no crash of static. */
const CLEAR_EVIDENCE = 2;
const SHORT_FADE_EVIDENCE = -30;
const SHIFTED_EVIDENCE = -15;
/** A tone that has never printed is searched with less effort once this much speaks against it. */
const HOPELESS = 15;
const IDLE_EFFORT = 0.25;
/** A silence of this long, and of this many spaces between characters, ends a transmission. */
const PAUSE_SECONDS = 2.5;
const PAUSE_SPACES = 4;

/** One character, after a space if it begins a word. */
export interface Character extends Heard {
  snrDb: number;
  wpm: number;
  /** The first after a silence. */
  afterPause: boolean;
}

export interface StationOptions extends SearchOptions {
  afc: boolean;
  filterHz?: number;
  squelch: boolean;
}

interface Read extends Reading {
  evidence: number;
  offsetHz: number;
}

/** One tone, from the spectra to characters. */
export class CwStation {
  readonly tuner: Tuner;
  readonly trace = new Trace();
  readonly spacing = new Spacing();
  /** The sender's timing, as of the latest character printed. */
  fist: Fist | undefined;
  /** The power with the key down, and that of the noise in 2500 Hz. */
  power = 0;
  noise = 0;
  /** The next frame to read. */
  frame: number;
  private readonly channel: Channel;
  readonly dereverberator = new Dereverberator((cut) => this.read(cut));
  private readonly steps = new WeighedSteps();
  private readonly search: KeyingSearch;
  private readonly squelch: Squelch<Read>;
  private readEnd = -Infinity;
  private printedEnd = -Infinity;
  private printed = 0;
  private isKnown = false;
  /** The evidence against Morse that has added up of late. */
  private counterEvidence = 0;

  constructor(
    spectra: Spectra,
    offsetHz: number,
    private readonly firstFrame: number,
    private readonly options: StationOptions,
    /** A character's times are in steps of the spectra. */
    private readonly onCharacter: (character: Character) => void,
  ) {
    this.frame = firstFrame;
    this.tuner = new Tuner(spectra, offsetHz, options.afc);
    this.channel = new Channel(spectra);
    this.search = new KeyingSearch(options);
    this.squelch = new Squelch({
      openAt: OPEN_EVIDENCE,
      closeAt: CLOSE_EVIDENCE,
      mayOpen: (held, ended) => this.isKnown || isVaried(held, ended),
      release: (read) => this.print(read),
    });
  }

  get copying(): boolean {
    return this.search.now - this.printedEnd < this.pauseSteps + 2 * STEP_HZ;
  }

  /** Reads the next frame. `below` and `above` follow the nearest other stations. */
  advance(below: Tuner | undefined, above: Tuner | undefined): void {
    const { tuner } = this;
    const [belowHz, aboveHz] = [below?.offsetHz ?? -Infinity, above?.offsetHz ?? Infinity];
    tuner.tune(this.frame, (belowHz + tuner.homeHz) / 2, (aboveHz + tuner.homeHz) / 2);
    const clearHz = Math.min(tuner.clearanceHz(below), tuner.clearanceHz(above));
    const fittingHz = clamp(1.2 * clearHz, NARROWEST_FILTER_HZ, WIDEST_FILTER_HZ);
    this.dereverberator.push(this.channel.cut(this.frame++, tuner, this.options.filterHz ?? fittingHz));
  }

  finish(): void {
    this.dereverberator.finish();
    for (const reading of this.search.settle(true)) this.judge(reading);
    this.endTransmission();
  }

  private read(cut: Cut): void {
    const { steps, search } = this;
    steps.take(cut);
    for (let n = 0; n < FRAME_STEPS; n++) search.push(steps.re[n], steps.im[n], steps.weights[n], cut.present);
    this.trace.add(cut, steps);
    for (const reading of search.settle(false)) this.judge(reading);
    if (search.now - this.readEnd > this.pauseSteps + 5 * STEP_HZ) this.endTransmission();
  }

  private get pauseSteps(): number {
    const spaceSteps = this.fist ? this.spacing.units * Math.exp(this.fist.unit) : STEP_HZ;
    return Math.max(PAUSE_SECONDS * STEP_HZ, PAUSE_SPACES * spaceSteps);
  }

  private endTransmission(): void {
    const { squelch } = this;
    const isClear = squelch.isOpen && squelch.held.every(({ marks }) => marks.every(isSure));
    if (squelch.isOpen) this.printThroughFade(squelch.held);
    squelch.close(isClear ? NEUTRAL_EVIDENCE : Math.min(SHORT_EVIDENCE, squelch.openAt));
  }

  /** An over may end too soon after a short fade to make up for it, and its last words are the calls. */
  private printThroughFade(held: Read[]): void {
    let [sum, count] = [0, 0];
    for (const [at, { marks, evidence }] of held.entries()) {
      sum += evidence;
      if (sum < SHORT_FADE_EVIDENCE) break;
      if (evidence > CLEAR_EVIDENCE && marks.every(isSure)) count = at + 1;
    }
    for (const read of held.splice(0, count)) this.print(read);
  }

  private judge(reading: Reading): void {
    const { marks } = reading;
    const { node, end, fist } = marks[marks.length - 1];
    if (node === NOTHING) {
      this.squelch.close();
      return;
    }
    const gapSteps = marks[0].start - this.readEnd;
    if (gapSteps > this.pauseSteps) this.endTransmission();
    this.trace.measureNoise(this.readEnd, marks[0]);
    this.readEnd = end;
    const evidence = this.trace.isShifted(marks)
      ? SHIFTED_EVIDENCE
      : evidenceFor(reading, this.trace.residue(marks), this.squelch.isOpen);
    if (evidence > 0 && gapSteps < 10 * STEP_HZ) this.spacing.add(gapSteps / Math.exp(fist.unit));
    this.counterEvidence = this.squelch.isOpen
      ? 0
      : clamp(this.counterEvidence - evidence * (evidence > 0 ? 3 : 1), 0, 2 * HOPELESS);
    this.search.effort = this.counterEvidence > HOPELESS && !this.fist ? IDLE_EFFORT : 1;
    // Only a station that was copied before, and comes back as strong, is known at once.
    this.isKnown = this.printed > 12 && marks.every(isSure) && marks[0].level.amplitude ** 2 > this.power / 10;
    this.squelch.openAt = this.isKnown ? KNOWN_EVIDENCE : OPEN_EVIDENCE;
    const read = { ...reading, evidence, offsetHz: this.trace.offsetAt(marks[0].end) };
    const isOpening = gapSteps > this.pauseSteps && evidence > NEUTRAL_EVIDENCE && marks.every(isSure);
    if (this.options.squelch) this.squelch.push(read, isOpening ? Math.max(0, evidence) : evidence);
    else this.print(read);
  }

  private print({ marks, offsetHz }: Read): void {
    const { start } = marks[0];
    const { node, end, fist } = marks[marks.length - 1];
    const gapSteps = start - this.printedEnd;
    const afterPause = gapSteps > this.pauseSteps;
    const space = afterPause || this.spacing.partsWords(gapSteps / Math.exp(fist.unit)) ? ' ' : '';
    const gain = 1 / Math.min(++this.printed, 12);
    this.power += gain * (marks.reduce((sum, { level }) => sum + level.amplitude ** 2, 0) / marks.length - this.power);
    this.noise = this.trace.density * SNR_BANDWIDTH_HZ;
    this.fist = fist;
    this.printedEnd = end;
    this.onCharacter({
      text: space + node.text,
      sample: this.firstFrame * FRAME_STEPS + start,
      endSample: this.firstFrame * FRAME_STEPS + end,
      offsetHz,
      levelDb: toDb(this.power),
      snrDb: toDb(this.power / this.noise),
      wpm: fist.wpm,
      afterPause,
    });
  }
}
