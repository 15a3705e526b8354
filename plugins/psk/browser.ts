import { type Label, type Origin, Transcript } from 'skywave/sdk';
import type { Character, PskStation } from './station.ts';
import { nameOf } from './variants.ts';

const KEEP_SECONDS = 120;
const SHOWN_CHARACTERS = 56;

interface Row {
  station: PskStation;
  last: Character;
  transcript: Transcript;
}

/** What each signal in the range has sent. */
export class Browser {
  private rows: Row[] = [];

  constructor(
    private readonly rateHz: number,
    private readonly onLine: (line: string, origin: Origin) => void,
  ) {}

  get table() {
    return this.rows.map(({ last, transcript }) => ({
      offset: Math.round(last.offsetHz),
      variant: nameOf(last.keying, last.baud),
      snr: Math.round(last.snrDb),
      text: transcript.latest.slice(-SHOWN_CHARACTERS).trim(),
    }));
  }

  get labels(): Label[] {
    return this.rows.flatMap(({ station, last: { keying, baud, offsetHz } }) =>
      station.copying ? { text: nameOf(keying, baud), offsetHz } : [],
    );
  }

  add(character: Character, station: PskStation): void {
    const isHere = ({ last }: Row): boolean => Math.abs(last.offsetHz - character.offsetHz) < character.baud / 2;
    const known = this.rows.find((row) => row.station === station) ?? this.rows.find(isHere);
    const row = known ?? { station, last: character, transcript: new Transcript(this.onLine) };
    if (!known) this.rows = [...this.rows, row].sort((a, b) => a.last.offsetHz - b.last.offsetHz);
    row.station = station;
    row.last = character;
    row.transcript.add(character.afterPause ? `\n${character.text}` : character.text, character);
  }

  /** Ends the lines of stations that have stopped, or with `ended` those of all. Forgets the stations long gone. */
  advance(sample: number, ended = false): void {
    const isRecent = ({ last }: Row): boolean => sample - last.endSample < KEEP_SECONDS * this.rateHz;
    for (const row of this.rows) if (ended || !row.station.copying || !isRecent(row)) row.transcript.endLine();
    this.rows = this.rows.filter(isRecent);
  }

  clear(): void {
    this.rows = [];
  }
}
