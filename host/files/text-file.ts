import { readFileSync } from 'node:fs';
import { Failure } from '../common/errors.ts';

export const readTextFile = (path: string): string => decodeText(readFileSync(path));

/** For files in which a wrong letter harms nothing: what is not Unicode is taken for Western European. */
export function decodeLoosely(bytes: Buffer): string {
  try {
    return decodeText(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}

/** A file that a person may have saved. Editors on Windows add a byte-order mark, or write UTF-16. */
export function decodeText(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Failure('it is in an old code page: save it as UTF-8');
  }
}
