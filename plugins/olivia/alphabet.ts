/** Between text and the characters of a block. */
import { BytePrinter, UsageError } from 'skywave/sdk';
import { type Family, OLIVIA } from './variants.ts';

export const IDLE = 0;
/** In Olivia this character adds 128 to the next character. */
const ESCAPE = 127;
const CONTESTIA_ALPHABET = `\0${String.fromCharCode(...Array.from({ length: 58 }, (_, at) => 33 + at))} \r\b\0\0`;

const byteOf = (character: number, family: Family): number =>
  family === OLIVIA ? character : CONTESTIA_ALPHABET.charCodeAt(character);

/** Contestia has only capitals, without accents. */
export function charactersOf(text: string, family: Family): number[] {
  const lines = text.replace(/\r?\n/g, family === OLIVIA ? '\r\n' : '\r');
  if (family === OLIVIA) {
    const bytes = [...new TextEncoder().encode(lines.replaceAll('\x7f', ''))];
    return bytes.flatMap((byte) => (byte > ESCAPE ? [ESCAPE, byte - 128] : byte));
  }
  return [...lines.toUpperCase().normalize('NFD').replace(/\p{M}/gu, '').replaceAll('\t', ' ')].map((letter) => {
    if (!CONTESTIA_ALPHABET.includes(letter)) throw new UsageError(`Contestia has no ${JSON.stringify(letter)}`);
    return CONTESTIA_ALPHABET.indexOf(letter);
  });
}

/** How common each kind of character is, roughly and in no one language. The first that fits counts. */
const WEIGHTS: [RegExp, number][] = [
  [/[\0 ]/, 40],
  [/[a-z]/, 10],
  [/[A-Z0-9]/, 6],
  [/[\r\n.,?/:=\x7f-]/, 3],
  [/[!-~]/, 1],
];
const CONTROL_WEIGHT = 0.1;

/** The probability of each character before anything is heard. */
export function priorsOf(family: Family): Float64Array {
  const weights = new Float64Array(2 * family.symbols).map((_, character) => {
    const byte = byteOf(character, family);
    const isUnused = byte === 0 && character !== IDLE;
    return (!isUnused && WEIGHTS.find(([kind]) => kind.test(String.fromCharCode(byte)))?.[1]) || CONTROL_WEIGHT;
  });
  const sum = weights.reduce((total, weight) => total + weight);
  return weights.map((weight) => weight / sum);
}

/** Characters to text. */
export class Printer {
  private readonly bytes = new BytePrinter();
  private escaped = false;

  constructor(private readonly family: Family) {}

  push(character: number): string {
    const byte = byteOf(character, this.family) + (this.escaped ? 128 : 0);
    this.escaped = byte === ESCAPE;
    return this.escaped || byte === IDLE ? '' : this.bytes.push(byte);
  }
}
