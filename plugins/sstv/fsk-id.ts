/** MMSSTV's frequency-shift signal: a call sign after a picture, or the code of a narrow mode before one. */
import { type Baseband, bestPlace, SAMPLES_PER_MS, toneErrorHz } from './baseband.ts';
import { BLACK_HZ, GREY_HZ, type Tone } from './layout.ts';

export const [FSK_ZERO_HZ, FSK_ONE_HZ] = [2100, 1900];
const BIT_MS = 22;
const BIT = BIT_MS * SAMPLES_PER_MS;
const CALL_SIGN = 0x2a;
const MODE = [0x2d, 0x15];
const END = 0x01;
const NUMBER = 0x02;
const MAX_CHARACTERS = 16;

export type FskSignal = { start: number; end: number; offsetHz: number } & (
  | { callSign: string; contest?: string }
  | { modeCode: number }
);

const xor = (symbols: number[]): number => symbols.reduce((sum, symbol) => sum ^ symbol, 0);

function tonesFor(leadHz: number, symbols: number[]): Tone[] {
  const bits = symbols.flatMap((symbol) => [0, 1, 2, 3, 4, 5].map((bit) => (symbol >> bit) & 1));
  return [
    { ms: 300, hz: leadHz },
    { ms: 100, hz: FSK_ZERO_HZ },
    ...[1, ...bits].map((bit) => ({ ms: BIT_MS, hz: bit ? FSK_ONE_HZ : FSK_ZERO_HZ })),
  ];
}

export function callSignTones(callSign: string, narrow: boolean): Tone[] {
  const symbols = [...callSign.toUpperCase()].map((character) => character.charCodeAt(0) - 0x20);
  return tonesFor(narrow ? GREY_HZ : BLACK_HZ, [CALL_SIGN, ...symbols, END, xor(symbols)]);
}

export const modeCodeTones = (code: number): Tone[] => tonesFor(GREY_HZ, [...MODE, code, code ^ MODE[1]]);

/** Yields the sample up to which it needs the signal before it can go on. */
export type Reading<Result> = Generator<number, Result>;

/** Reads the signal whose start bit begins near the sample `near`, as its samples come. */
export function* readFsk(baseband: Baseband, near: number, roughOffsetHz: number): Reading<FskSignal | undefined> {
  yield near + 9 * BIT;
  const guard = [near - 4 * BIT, near - BIT] as const;
  const offsetHz = roughOffsetHz + toneErrorHz(baseband.narrow, ...guard, FSK_ZERO_HZ + roughOffsetHz, 6);
  const softBit = (at: number): number =>
    baseband.share(at, BIT_MS, FSK_ONE_HZ + offsetHz) - baseband.share(at, BIT_MS, FSK_ZERO_HZ + offsetHz);
  // Both first symbols end in a one, a zero and a one, which a picture's steady tones do not.
  const ends = (at: number): boolean => [1, -1, 1].every((sign, bit) => sign * softBit(at + (4 + bit) * BIT) > 0.02);
  if (![0, -0.3, 0.3].some((bits) => ends(near + bits * BIT))) return undefined;
  const contrast = (at: number): number =>
    [1, 2, 3, 4, 5, 6].reduce((sum, bit) => sum + Math.abs(softBit(at + bit * BIT)), softBit(at) - softBit(at - BIT));
  const start = bestPlace(bestPlace(near, 0.6 * BIT, 0.3 * BIT, contrast), BIT / 10, BIT / 10, contrast);
  let position = start + BIT;
  let clarity = 0;

  function* symbol(): Reading<number> {
    yield position + 6.1 * BIT;
    const bitsAt = (at: number): number[] => [0, 1, 2, 3, 4, 5].map((bit) => softBit(at + bit * BIT));
    // A step this small follows a clock that is 1 % off, and does no harm where noise decides it.
    position = bestPlace(position, BIT / 16, BIT / 16, (at) => bitsAt(at).reduce((sum, bit) => sum + Math.abs(bit), 0));
    const bits = bitsAt(position);
    position += 6 * BIT;
    clarity = bits.reduce((sum, bit) => sum + Math.abs(bit) / 6, 0);
    return clarity < 0.05 ? 0 : bits.reduce((sum, bit, at) => sum | (Number(bit > 0) << at), 0);
  }
  function* text(symbols: number[]): Reading<string | undefined> {
    for (let next = yield* symbol(); next !== END; next = yield* symbol()) {
      if (next < 0x0d || symbols.push(next) > MAX_CHARACTERS) return undefined;
    }
    const holds = symbols.length > 0 && (yield* symbol()) === xor(symbols);
    return holds ? String.fromCharCode(...symbols.map((value) => value + 0x20)) : undefined;
  }
  function* contestNumber(): Reading<string | undefined> {
    const first = yield* symbol();
    if (first !== NUMBER) return first >= 0x10 && clarity > 0.15 ? yield* text([first]) : undefined;
    const [high, low] = [yield* symbol(), yield* symbol()];
    return (yield* symbol()) === xor([NUMBER, high, low]) ? `${64 * high + low}`.padStart(3, '0') : undefined;
  }

  const kind = yield* symbol();
  if (kind === CALL_SIGN) {
    const callSign = yield* text([]);
    if (!callSign || callSign.length < 3) return undefined;
    return { callSign, end: position, contest: yield* contestNumber(), start, offsetHz };
  }
  if (kind !== MODE[0] || (yield* symbol()) !== MODE[1]) return undefined;
  const modeCode = yield* symbol();
  return (yield* symbol()) === (modeCode ^ MODE[1]) ? { modeCode, start, end: position, offsetHz } : undefined;
}
