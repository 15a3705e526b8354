import { type Origin, Transcript } from 'skywave/sdk';
import { Calls, type HeardCall } from './calls.ts';
import type { Character, CwStation } from './station.ts';

/** After a gap, a new station this close takes over a row. */
const SAME_ROW_HZ = 25;
const KEEP_SECONDS = 120;
const RHYTHM_CHARACTERS = 24;
const SAME_MOMENT_SECONDS = 0.021;
const LONGEST_WORD = 24;

export interface Row {
  station: CwStation;
  last: Character;
  readonly transcript: Transcript;
  readonly calls: Calls;
  word: string;
  readonly recent: Character[];
}

export interface RowsOptions {
  rateHz: number;
  minSnrDb: number;
  onLine(line: string, origin: Origin): void;
  onCall(hearing: HeardCall, last: Character): void;
}

/** What each signal of the band has sent. */
export class Rows {
  private rows: Row[] = [];

  constructor(private readonly options: RowsOptions) {}

  /** From the lowest frequency to the highest. */
  get shown(): Row[] {
    return this.rows.filter((row) => this.counts(row)).sort((a, b) => a.last.offsetHz - b.last.offsetHz);
  }

  add(character: Character, station: CwStation): void {
    const row =
      this.rows.find((row) => row.station === station) ??
      this.rows.find(({ last }) => Math.abs(last.offsetHz - character.offsetHz) < SAME_ROW_HZ) ??
      this.open(character, station);
    if (character.text.startsWith(' ')) this.endWord(row);
    if (character.afterPause) row.transcript.endLine();
    row.station = station;
    row.last = character;
    row.word = (row.word + character.text.trim()).slice(0, LONGEST_WORD);
    row.transcript.add(character.text, character);
    if (row.recent.push(character) > RHYTHM_CHARACTERS) row.recent.shift();
  }

  /** Ends the lines of stations that have stopped, or with `ended` of all, and forgets those long gone. */
  advance(sample: number, ended = false): void {
    for (const row of this.rows) {
      if (row.station.copying && !ended) continue;
      this.endWord(row);
      row.transcript.endLine();
    }
    this.rows = this.rows.filter(({ last }) => sample - last.endSample < KEEP_SECONDS * this.options.rateHz);
  }

  clear(): void {
    this.rows = [];
  }

  private open(last: Character, station: CwStation): Row {
    const transcript = new Transcript((line, origin) => this.counts(row) && this.options.onLine(line, origin));
    const row: Row = { station, last, transcript, calls: new Calls(), word: '', recent: [] };
    this.rows.push(row);
    return row;
  }

  private endWord(row: Row): void {
    const { word, last, calls } = row;
    row.word = '';
    const hearing = word && this.counts(row) ? calls.hear(word, last.sample / this.options.rateHz) : undefined;
    if (hearing) this.options.onCall(hearing, last);
  }

  private counts(row: Row): boolean {
    return row.last.snrDb >= this.options.minSnrDb && !this.rows.some((other) => this.echoes(row, other));
  }

  /** Harmonics, images and hum sidebands keep time with the stronger signal that causes them. */
  private echoes(row: Row, other: Row): boolean {
    if (other.last.levelDb <= row.last.levelDb) return false;
    const reach = SAME_MOMENT_SECONDS * this.options.rateHz;
    const latest = row.recent.slice(-RHYTHM_CHARACTERS / 2);
    // By their edges and not their text, since a faint echo is miscopied.
    const shared = latest.filter(({ sample, endSample }) =>
      other.recent.some(
        (theirs) => Math.abs(theirs.sample - sample) <= reach && Math.abs(theirs.endSample - endSample) <= reach,
      ),
    );
    return shared.length >= Math.max(3, latest.length / 2);
  }
}
