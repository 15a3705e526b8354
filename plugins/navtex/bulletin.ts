/** Characters to bulletins: `ZCZC`, station, subject and serial, the text, `NNNN`. */
import type { Origin } from 'skywave/sdk';

/** Stands for a character that could not be read. */
export const UNREADABLE = '*';

/** Each part is null if it could not be read. */
export interface Header {
  station: string | null;
  subject: string | null;
  serial: string | null;
}

export interface Bulletin extends Header {
  /** From `ZCZC` to `NNNN`, as received. */
  text: string;
  /** True if the bulletin ran to its `NNNN`, and no stretch of it was lost. */
  complete: boolean;
  /** The origin of the first character. */
  origin: Origin;
}

export interface BulletinListener {
  /** The header line is in; `text` is all of the bulletin so far. */
  opened(header: Header, text: string): void;
  closed(bulletin: Bulletin): void;
}

export const SUBJECTS: Readonly<Record<string, string>> = {
  A: 'navigational warning',
  B: 'weather warning',
  C: 'ice report',
  D: 'search and rescue',
  E: 'weather forecast',
  F: 'pilot service',
  G: 'AIS',
  H: 'LORAN',
  J: 'satellite navigation',
  K: 'other navigation aids',
  L: 'navigational warning',
  T: 'test',
  V: 'special service',
  W: 'special service',
  X: 'special service',
  Y: 'special service',
  Z: 'no message',
};

/** Three times what a station can send in its ten minutes. */
const MAX_LENGTH = 13_000;
const OPENING_LENGTH = 'ZCZC AB12'.length;
/** With one wrong letter in `ZCZC`, the rest of the header must vouch for it. */
const OPENING = /ZCZC$|(?:.CZC|Z.ZC|ZC.C|ZCZ.) [A-Z]{2}\d\d$/;
const HEADER = /^.{4}(?:.(?=[A-Z]{2}\d\d)|[ *](?=\S{4})| *)(\S?)(\S?)(\S{0,2})/s;
const HEADER_LINE = /^.{4}\s*\S.*\n|^.{16}/s;
/** On a line of its own, `NNNN` may have one wrong letter, or be commas for want of a shift. */
const DAMAGED_CLOSING = /\n(?:.NNN|N.NN|NN.N|NNN.?|,,,,)\n$/;

/** What the digits read as when the shift to figures is lost. */
const DIGIT_LETTERS = 'PQWERTYUIO';

function readHeader(text: string): Header {
  const [, station = '', subject = '', digits = ''] = HEADER.exec(text) ?? [];
  const letter = (found: string): string | null => (/[A-Z]/.test(found) ? found : null);
  const serial = digits.replace(/[A-Z]/g, (found) => String(DIGIT_LETTERS.indexOf(found)));
  return { station: letter(station), subject: letter(subject), serial: /^\d\d$/.test(serial) ? serial : null };
}

export class BulletinParser {
  private recent = '';
  private readonly recentOrigins: Origin[] = [];
  private open: { text: string; origin: Origin; header?: Header; broken: boolean } | undefined;

  constructor(private readonly listener: BulletinListener) {}

  push(character: string, origin: Origin): void {
    this.recent = (this.recent + character).slice(-OPENING_LENGTH);
    if (this.recentOrigins.push(origin) > OPENING_LENGTH) this.recentOrigins.shift();
    const { open } = this;
    if (open) open.text += character;
    const opening = OPENING.exec(this.recent)?.[0];
    if (opening && !(open && open.text.length <= OPENING_LENGTH)) {
      if (open) open.text = open.text.slice(0, -opening.length);
      const first = this.recentOrigins.at(-opening.length) ?? origin;
      this.close(false);
      this.open = { text: opening, origin: first, broken: false };
    } else if (open) {
      if (!open.header && HEADER_LINE.test(open.text)) this.identify(open);
      if (this.recent.endsWith('NNNN') || DAMAGED_CLOSING.test(this.recent)) this.close(true);
      else if (open.text.length >= MAX_LENGTH) this.close(false);
    }
  }

  /** Some characters were lost here. */
  interrupt(): void {
    if (this.open) this.open.broken = true;
  }

  /** No more of this transmission will come. */
  end(): void {
    this.close(DAMAGED_CLOSING.test(`${this.recent}\n`));
    this.recent = '';
  }

  private identify(open: { text: string; header?: Header }): Header {
    open.header = readHeader(open.text);
    this.listener.opened(open.header, open.text);
    return open.header;
  }

  private close(ended: boolean): void {
    const { open } = this;
    if (!open) return;
    this.open = undefined;
    const header = open.header ?? this.identify(open);
    const complete = ended && !open.broken;
    this.listener.closed({ ...header, text: open.text.trimEnd(), complete, origin: open.origin });
  }
}
