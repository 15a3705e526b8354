/** Files that people type or save, in whatever encoding their programs chose. */
import { UsageError } from '../../../../sdk/errors.ts';
import { decodeText } from '../../../files/text-file.ts';

export interface TypedText {
  text: string;
  /** The code page, if that had to be guessed. */
  guessed?: string;
}

/** A fault at a place in such a file. */
export class Mistake extends UsageError {
  constructor(
    readonly line: number,
    readonly what: string,
  ) {
    super(`line ${line}: ${what}`);
  }
}

const WESTERN = 'windows-1252';
const LATIN = /^(ISO-8859-[129]|windows-125[0247]|UTF-)/i;

/** Without a byte-order mark, UTF-16 shows in the zeros of its Latin letters. */
function wideEncodingOf(bytes: Buffer): string | undefined {
  const head = bytes.toString('hex', 0, 4);
  if (head === 'fffe0000' || head === '0000feff') return 'utf-32';
  return /^(?!00)..00(?!00)..00/.test(head) ? 'utf-16le' : /^00(?!00)..00/.test(head) ? 'utf-16be' : undefined;
}

async function guessCodePage(bytes: Buffer): Promise<string> {
  // Statistics cannot tell Latin code pages apart by a few names. Other scripts show in whole words of high bytes.
  if (!/[\x80-\xff]{4}/.test(bytes.toString('latin1'))) return WESTERN;
  const { analyse } = await import('chardet');
  const words = Buffer.from(bytes.toString('latin1').replace(/[^\x80-\xff]{3,}/g, ' '), 'latin1');
  return analyse(words).find(({ name }) => !LATIN.test(name))?.name ?? WESTERN;
}

async function decode(bytes: Buffer): Promise<TypedText> {
  const wide = wideEncodingOf(bytes);
  try {
    if (!wide) return { text: decodeText(bytes) };
  } catch {
    // It is not Unicode.
  }
  const iconv = (await import('iconv-lite')).default;
  if (wide) return { text: iconv.decode(bytes, wide) };
  const named = await guessCodePage(bytes);
  const guessed = iconv.encodingExists(named) ? named : WESTERN;
  return { text: iconv.decode(bytes, guessed), guessed };
}

/** Reads a typed file, and gives it plain line ends and spaces. */
export async function readTypedText(bytes: Buffer): Promise<TypedText> {
  if (/^(504b0304|d0cf11e0)/.test(bytes.toString('hex', 0, 4)))
    throw new UsageError('it is a workbook or a document: save it as CSV or plain text');
  const { text, guessed } = await decode(bytes);
  if (text.includes('\0')) throw new UsageError('it is not text');
  const plain = text
    .replace(/\r+\n|\r/g, '\n')
    .replace(/[\u00a0\u2009\u202f]/g, ' ')
    .replace(/[\ufeff\u200b]/g, '')
    .replaceAll('\x1a', '');
  return { text: plain.normalize(), guessed };
}
