/** Finds the reports in running text, with or without the heading of their bulletin. */
import { isGroup, type Observation, readPosition, readSky, readTime, readWind } from './groups.ts';
import { type Reading, readReport } from './report.ts';
import { mendedWords, withHalvesJoined } from './words.ts';

const MAX_WORDS = 80;
/** A heading holds over this many lines that have no groups, such as those that fading has ruined. */
const MAX_PLAIN_LINES = 4;

export interface Report extends Reading {
  kind: 'land' | 'ship';
  /** The station's WMO number or call sign; undefined if that was damaged. */
  station: string | undefined;
  raw: string;
}

const isCoded = (word: string): boolean => /^[\d/]{5}=?$|^(AAXX|BBXX|NIL=?)$/.test(word);
const shipStartsAt = (words: readonly string[], at: number): boolean =>
  !!readTime(words[at + 1] ?? '') && !!readPosition(words[at + 2] ?? '', words[at + 3] ?? '');
/** Other codes have groups of five too, so without a heading all of this must be there. */
const LAND_SHAPE = /^\d{5} \S{5} \S{5} 1[01]\d{3} 2[019]\d{3} [34][09]\d{3}/;
const looksLikeLand = (words: readonly string[]): boolean =>
  LAND_SHAPE.test(words.join(' ')) && !!readSky(words[1]) && !!readWind(words[2]);

export class Bulletin {
  private heading: { kind: Report['kind']; time?: Observation } | undefined;
  private words: string[] = [];
  private plainLines = 0;

  /** `onReport` is also called, with undefined, for words that turned out to be no report. */
  constructor(private readonly onReport: (report: Report | undefined) => void) {}

  /** Whether a line has anything of the code in it. */
  isCode(line: string): boolean {
    const words = mendedWords(line);
    const goesOn = this.words.length > 0 && words.every((word) => /^(\d{3}|=)$/.test(word));
    return goesOn || words.some(isCoded);
  }

  /** Takes a line for which `isCode` is false. */
  pass(line: string): void {
    this.end();
    if (line.trim() && (++this.plainLines > MAX_PLAIN_LINES || /NNNN|ZCZC/.test(line))) this.heading = undefined;
  }

  /** Takes a line for which `isCode` is true, or the part of it that ends a report. */
  push(line: string): void {
    const words = mendedWords(line);
    this.plainLines = 0;
    // The sign that ends a report can be lost too.
    const isNextStation = this.words.length > 3 && this.words.at(-1) !== '333' && looksLikeLand(words);
    if (isNextStation || shipStartsAt(words, 0)) this.end();
    for (let at = 0; at < words.length; at++) {
      const word = words[at].replace(/=.*/, '');
      if (/^(AA|BB)XX$/.test(word)) {
        this.end();
        this.heading = word === 'AAXX' ? { kind: 'land', time: readTime(words[++at] ?? '') } : { kind: 'ship' };
      } else if (/^(ZZYY|OOXX|TT[A-D]{2}|PP[A-D]{2})$/.test(word)) {
        this.end();
        this.heading = undefined;
      } else if (word) this.words.push(word);
      if (words[at]?.includes('=') || this.words.length > MAX_WORDS) this.end();
    }
  }

  end(): void {
    const words = withHalvesJoined(this.words.splice(0));
    if (words.length > 0) this.onReport(this.read(words));
  }

  /** What follows may be from another bulletin. */
  forget(): void {
    this.end();
    this.heading = undefined;
  }

  private read(words: string[]): Report | undefined {
    const { heading } = this;
    const raw = words.join(' ');
    const isShip = shipStartsAt(words, 0) || heading?.kind === 'ship';
    const first = isShip ? 4 : 1;
    const body = words.slice(first);
    if (body.length < 2 || body.filter(isGroup).length < body.length / 2) return undefined;
    if (!isShip && !heading && !looksLikeLand(words)) return undefined;
    const { observation, damaged } = readReport(body);
    if (damaged > body.length / 2) return undefined;
    const station = (isShip ? /^[A-Z\d]{3,9}$/ : /^\d{5}$/).exec(words[0])?.[0];
    const facts = isShip ? [readTime(words[1]), readPosition(words[2], words[3])] : [heading?.time ?? {}];
    return {
      kind: isShip ? 'ship' : 'land',
      station,
      raw,
      observation: Object.assign({}, ...facts, observation),
      damaged: damaged + [station, ...facts].filter((part) => !part).length,
    };
  }
}
