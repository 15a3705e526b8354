/** The mother code, of constraint length 7 and four outputs a step, and the rates that are punctured out of it. */
import { simd } from 'skywave/sdk';
import code from '../kernels.built.ts';

export const TAIL_STEPS = 6;
/** Bit d is the tap on the input of d steps before. */
const GENERATORS = [0b1101101, 0b1001111, 0b1010011, 0b1101101];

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

const OUTPUTS = Array.from({ length: 128 }, (_, register) =>
  GENERATORS.map((taps) => [...(register & taps).toString(2)].filter((bit) => bit === '1').length & 1),
);

/** All four outputs of each step, the tail's too. */
export function convolve(bits: Uint8Array): Uint8Array {
  const outputs = new Uint8Array(4 * (bits.length + TAIL_STEPS));
  for (let step = 0, register = 0; step < bits.length + TAIL_STEPS; step++) {
    register = ((register << 1) | (bits[step] ?? 0)) & 127;
    for (let output = 0; output < 4; output++) outputs[4 * step + output] = OUTPUTS[register][output];
  }
  return outputs;
}

const kernels = simd.loadKernels<{ viterbi(soft: number, steps: number, to: number, work: number): void }>(code);

/** The kernel of that name, which describes both arrays. The result is valid until the SDK's DSP next runs. */
export function viterbi(soft: Float32Array): Float32Array {
  const from = simd.scratch(18 * soft.length + 256);
  const to = from + 4 * soft.length;
  simd.floats(from, soft.length).set(soft);
  kernels.viterbi(from, soft.length / 4, to, to + 4 * soft.length);
  return simd.floats(to, soft.length);
}
