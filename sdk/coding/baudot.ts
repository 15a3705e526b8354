/** The five-bit teleprinter alphabets. Bit 0 of a code is sent first, and 1 is mark. */
import { UsageError } from '../errors.ts';

export const BAUDOT = { blank: 0, lineFeed: 2, space: 4, carriageReturn: 8, figures: 27, letters: 31 } as const;

export const BAUDOT_ALPHABETS = ['ita2', 'us', 'russian', 'swedish'] as const;
export type BaudotAlphabet = (typeof BAUDOT_ALPHABETS)[number];

// Indexed by code. An underscore prints nothing: a shift, the blank, the bell or who-are-you.
const LETTERS = '_E\nA SIU\rDRJNFCKTZLWHYPQOBG_MXV_';
const CYRILLIC = '_Е\nА СИУ\rДРЙНФЦКТЗЛВХЫПЯОБГ_МЬЖ_';
const FIGURES: Record<BaudotAlphabet, string> = {
  // ITA2 leaves the figures on F, G and H to each country; these are the ones commonly printed.
  ita2: "_3\n- '87\r_4_,!:(5+)2#6019?&_./=_",
  us: '_3\n- _87\r$4\',!:(5")2#6019?&_./;_',
  russian: "_3\n- '87\rЧ4Ю,Э:(5+)2Щ6019?Ш_./=_",
  swedish: "_3\n- '87\r_4_,Å:(5+)2Ö6019?Ä_./=_",
};

/** The rows of an alphabet, by the code that shifts to them. Russian MTK-2 has a third, on the blank. */
function shiftRows(alphabet: BaudotAlphabet): Map<number, string> {
  const rows = new Map<number, string>([
    [BAUDOT.letters, LETTERS],
    [BAUDOT.figures, FIGURES[alphabet]],
  ]);
  return alphabet === 'russian' ? rows.set(BAUDOT.blank, CYRILLIC) : rows;
}

/** Codes to characters, following the shifts. */
export class BaudotDecoder {
  private readonly rows: Map<number, string>;
  private shift: number = BAUDOT.letters;
  private lettersShift: number = BAUDOT.letters;

  constructor(
    alphabet: BaudotAlphabet = 'ita2',
    /** A space returns from figures to letters. */
    public unshiftOnSpace = false,
  ) {
    this.rows = shiftRows(alphabet);
  }

  get inFigures(): boolean {
    return this.shift === BAUDOT.figures;
  }

  /** The character for a code, or '' if it prints nothing. */
  decode(code: number): string {
    if (this.rows.has(code)) this.shift = code;
    if (!this.inFigures) this.lettersShift = this.shift;
    const character = this.rows.get(this.shift)?.[code] ?? '_';
    if (code === BAUDOT.space && this.unshiftOnSpace) this.unshift();
    return character === '_' ? '' : character;
  }

  /** Returns from figures to the letters last in use, Latin or Cyrillic. */
  unshift(): void {
    this.shift = this.lettersShift;
  }

  reset(): void {
    this.shift = BAUDOT.letters;
    this.lettersShift = BAUDOT.letters;
  }
}

/**
 * Text to codes, in capitals, with each line ended by CR LF. After figures and a space the shift is sent again,
 * so that the text reads the same with and without unshift-on-space.
 */
export function encodeBaudot(text: string, alphabet: BaudotAlphabet = 'ita2'): number[] {
  const rows = shiftRows(alphabet);
  const codes: number[] = [];
  let shift: number | undefined;
  for (const character of text.normalize().toUpperCase().replace(/\r?\n/g, '\r\n').replaceAll('\t', ' ')) {
    const holders = [...rows].filter(([, row]) => character !== '_' && row.includes(character));
    if (holders.length === 0) {
      throw new UsageError(`the ${alphabet} teleprinter alphabet has no ${JSON.stringify(character)}`);
    }
    const [needed, row] = holders[0];
    if (holders.length === 1 && needed !== shift) {
      codes.push(needed);
      shift = needed;
    }
    codes.push(row.indexOf(character));
    if (character === ' ' && shift === BAUDOT.figures) shift = undefined;
  }
  return codes;
}
