import { Random } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { cellMap } from '../../../plugins/drm/cells.ts';
import { crcHolds, scramble, withCrc } from '../../../plugins/drm/coding/bits.ts';
import { viterbi } from '../../../plugins/drm/coding/convolution.ts';
import { permutation } from '../../../plugins/drm/coding/interleaver.ts';
import { BlockCode } from '../../../plugins/drm/coding/multilevel.ts';
import { MODES } from '../../../plugins/drm/modes.ts';
import { mscCode, RATES } from '../../../plugins/drm/service/multiplex.ts';
import { SdcCode } from '../../../plugins/drm/service/sdc.ts';
import { hex } from './signals.ts';

const ones = (value) => value.toString(2).replaceAll('0', '').length;

/** The kernel's twin, by way of every input there is. */
function bestPaths(soft) {
  const steps = soft.length / 4;
  const best = Array.from({ length: soft.length }, () => [-Infinity, -Infinity]);
  for (let input = 0; input < 2 ** steps; input++) {
    const registers = Array.from({ length: steps }, (_, step) => (input >> (steps - 1 - step)) & 127);
    const outputs = registers.flatMap((register) => [0x6d, 0x4f, 0x53, 0x6d].map((taps) => ones(register & taps) & 1));
    const metric = outputs.reduce((sum, bit, at) => sum + (0.5 - bit) * soft[at], -12 * ones(input & 63));
    for (const [at, pair] of best.entries()) {
      const bit = at % 4 === 3 ? registers[at >> 2] & 1 : outputs[at];
      pair[bit] = Math.max(pair[bit], metric);
    }
  }
  return best.map(([zero, one]) => zero - one);
}

test('the Viterbi kernel agrees with a search of all paths', () => {
  const random = new Random(1);
  const soft = new Float32Array(4 * 12).map(() => 4 * random.gaussian());
  const judged = viterbi(soft).slice();
  for (const [at, expected] of bestPaths(soft).entries()) expect(judged[at]).toBeCloseTo(expected, 3);
});

test('the CRCs, the scrambler and the interleaver give the known values', () => {
  const digits = Buffer.from('123456789');
  expect([8, 16].map((width) => hex(withCrc(digits, width).subarray(9)))).toEqual(['4b', 'd64e']);
  expect(crcHolds(Buffer.from('0628000100100000f9', 'hex'), 8)).toBe(true);
  expect(crcHolds(Buffer.from('0628000100100001f9', 'hex'), 8)).toBe(false);
  expect(scramble(new Uint8Array(32)).join('')).toBe('00000111101111100010111001100100');
  expect(permutation(644, 13).subarray(0, 6).join()).toBe('0,255,498,585,35,269');
});

test.for([
  ['A', 0, 1259, 17, 3131, 5898],
  ['A', 1, 1422, 20, 3540, 6664],
  ['A', 2, 2632, 41, 6565, 12_364],
  ['A', 3, 2959, 47, 7381, 13_908],
  ['A', 4, 5464, 91, 13_645, 25_704],
  ['A', 5, 6118, 102, 15_280, 28_788],
  ['B', 0, 966, 13, 2400, 4520],
  ['B', 1, 1110, 15, 2760, 5196],
  ['B', 2, 2051, 32, 5111, 9630],
  ['B', 3, 2337, 37, 5826, 10_980],
  ['B', 4, 4249, 70, 10_606, 19_980],
  ['B', 5, 4774, 79, 11_920, 22_456],
  ['C', 3, 1844, 32, 4595, 8654],
  ['C', 5, 3867, 72, 9651, 18_188],
  ['D', 3, 1226, 15, 3050, 5746],
  ['D', 5, 2606, 38, 6500, 12_242],
])("mode %s at occupancy %d has the standard's capacities", ([mode, occupancy, ...sizes]) => {
  const { muxCells, sdc, fac } = cellMap(MODES[mode], occupancy);
  const most = [16, 64].map((qam) => new BlockCode(muxCells, RATES[qam].at(-1)).bits);
  expect([muxCells, new SdcCode(sdc.length, 4).room, ...most]).toEqual(sizes);
  expect(fac).toHaveLength(65);
});

test('unequal protection has the known size, and a multiplex that cannot fit is refused', () => {
  const code = (a, b, protectionB = 1, qam = 64) =>
    mscCode(2337, qam, { protectionA: 0, protectionB, streams: [{ a, b }] });
  expect(code(104, 923).bits).toBe(8221);
  expect([code(104, 924), code(4000, 0), code(0, 100, 2, 16)]).toEqual([undefined, undefined, undefined]);
});
