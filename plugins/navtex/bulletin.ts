/** Characters to bulletins: `ZCZC`, station, subject and serial, the text, `NNNN`. */
import { type Bulletin, BulletinFramer, type Origin } from 'skywave/sdk';

/** Stands for a character that could not be read. */
export const UNREADABLE = '*';

/** Each part is null if it could not be read. */
export interface Header {
  station: string | null;
  subject: string | null;
  serial: string | null;
}

export interface NavtexBulletin extends Header, Bulletin {
  /** Where the text goes on after the header. */
  bodyAt: number;
}

export interface BulletinListener {
  /** The header line is in; `text` is all of the bulletin so far. */
  opened(header: Header, text: string): void;
  closed(bulletin: NavtexBulletin): void;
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
/** With one wrong letter in `ZCZC`, the rest of the header must vouch for it. */
const OPENING = /ZCZC$|(?:.CZC|Z.ZC|ZC.C|ZCZ.) [A-Z]{2}\d\d$/;
const HEADER = /^.{4}(?:.(?=[A-Z]{2}\d\d)|[ *](?=\S{4})| *)(\S?)(\S?)(\S{0,2})/s;
const HEADER_LINE = /^.{4}\s*\S.*\n|^.{16}/s;

/** What the digits read as when the shift to figures is lost. */
const DIGIT_LETTERS = 'PQWERTYUIO';

function readHeader(text: string): Header {
  const [, station = '', subject = '', digits = ''] = HEADER.exec(text) ?? [];
  const letter = (found: string): string | null => (/[A-Z]/.test(found) ? found : null);
  const serial = digits.replace(/[A-Z]/g, (found) => String(DIGIT_LETTERS.indexOf(found)));
  return { station: letter(station), subject: letter(subject), serial: /^\d\d$/.test(serial) ? serial : null };
}

export const idOf = ({ station, subject, serial }: Header): string =>
  `${station ?? '?'}${subject ?? '?'}${serial ?? '??'}`;

export class BulletinParser {
  private readonly framer = new BulletinFramer({ opening: OPENING, maxLength: MAX_LENGTH }, (bulletin) => {
    const header = this.header ?? this.identify(bulletin.text);
    this.header = undefined;
    this.listener.closed({ ...header, ...bulletin, bodyAt: HEADER.exec(bulletin.text)?.[0].length ?? 0 });
  });
  /** The header of the open bulletin, once its line is in. */
  private header: Header | undefined;

  constructor(private readonly listener: BulletinListener) {}

  push(character: string, origin: Origin): void {
    this.framer.push(character, origin);
    const { partial } = this.framer;
    if (!this.header && HEADER_LINE.test(partial)) this.header = this.identify(partial);
  }

  /** Some characters were lost here. */
  interrupt(): void {
    this.framer.interrupt();
  }

  /** No more of this transmission will come. */
  end(): void {
    this.framer.end();
  }

  private identify(text: string): Header {
    const header = readHeader(text);
    this.listener.opened(header, text);
    return header;
  }
}
