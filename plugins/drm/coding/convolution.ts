/** The mother code, of constraint length 7 and four outputs a step, and the rates that are punctured out of it. */
import { ConvolutionalCode } from 'skywave/sdk/coding';

export const TAIL_STEPS = 6;
export const MOTHER_CODE = new ConvolutionalCode([0o133, 0o171, 0o145, 0o133]);

/** A hexadecimal digit a step, whose bit j is set if output j is sent. */
const PATTERNS = {
  '1/4': 'f',
  '1/3': '7',
  '1/2': '3',
  '3/5': '313',
  '2/3': '31',
  '3/4': '311',
  '4/5': '3111',
  '7/8': '3111111',
  '8/9': '31111111',
};
/** The tail fills what the pattern leaves over: these send 12 bits, 13, and so on. */
const TAILS = ['333333', '733333', '733733', '773733', '773773', '777773', '777777', 'f77777', 'f77f77'];

export type Rate = keyof typeof PATTERNS;

/** A rate's pattern makes `sent` bits of `steps` bits. */
export function sizeOf(rate: Rate): { steps: number; sent: number } {
  const [steps, sent] = rate.split('/').map(Number);
  return { steps, sent };
}

export const patternFor = (rate: Rate, steps: number): string => PATTERNS[rate].repeat(steps / PATTERNS[rate].length);
export const tailFor = (spareBits: number): string => TAILS[spareBits];

/** Where each bit that is sent lies among all outputs, which are four a step. */
export function placesOf(pattern: string): number[] {
  const places: number[] = [];
  for (let place = 0; place < 4 * pattern.length; place++) {
    if ((Number.parseInt(pattern[place >> 2], 16) >> (place & 3)) & 1) places.push(place);
  }
  return places;
}
