import { expect, test } from 'vitest';
import { cellMap } from '../../../plugins/drm/cells.ts';
import { CRC_8, CRC_16 } from '../../../plugins/drm/coding/bits.ts';
import { permutation } from '../../../plugins/drm/coding/interleaver.ts';
import { BlockCode, scramble } from '../../../plugins/drm/coding/multilevel.ts';
import { MODES } from '../../../plugins/drm/modes.ts';
import { mscCode, RATES } from '../../../plugins/drm/service/multiplex.ts';
import { SdcCode } from '../../../plugins/drm/service/sdc.ts';
import { hex } from './signals.ts';

test('the CRCs, the scrambler and the interleaver give the known values', () => {
  const digits = Buffer.from('123456789');
  expect([CRC_8, CRC_16].map((crc) => hex(crc.append(digits).subarray(9)))).toEqual(['4b', 'd64e']);
  expect(CRC_8.holds(Buffer.from('0628000100100000f9', 'hex'))).toBe(true);
  expect(CRC_8.holds(Buffer.from('0628000100100001f9', 'hex'))).toBe(false);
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
