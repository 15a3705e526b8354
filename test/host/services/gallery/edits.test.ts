import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyEdits, histogramOf, NO_EDITS, straightened } from '../../../../host/services/gallery/edits.ts';

const grey = (...rows) => ({
  width: rows[0].length,
  height: rows.length,
  channels: 1,
  pixels: Uint8Array.from(rows.flat()),
});
const edited = (picture, edits) => applyEdits(picture, { ...NO_EDITS, ...edits });
const SIX = grey([1, 2, 3], [4, 5, 6]);

test('shift and slant wrap, turns go clockwise, and a crop is of the turned picture', () => {
  expect(edited(SIX, { shiftPixels: -1, slantPixels: 2 })).toEqual(grey([3, 1, 2], [5, 6, 4]));
  expect(edited(grey([0, 100]), { shiftPixels: 0.25 })).toEqual(grey([25, 75]));
  expect([1, 2, 3].map((quarterTurns) => edited(SIX, { quarterTurns }))).toEqual([
    grey([4, 1], [5, 2], [6, 3]),
    grey([6, 5, 4], [3, 2, 1]),
    grey([3, 6], [2, 5], [1, 4]),
  ]);
  expect(edited(SIX, { quarterTurns: 1, crop: { left: 1, top: 1, width: 9, height: 9 } })).toEqual(grey([2], [3]));
});

test('two clicks on a leaning line stand it upright where the first was', () => {
  const leaning = grey([0, 9, 0, 0], [0, 0, 9, 0], [0, 0, 0, 9]);
  expect(edited(leaning, straightened(NO_EDITS, [2, 1], [3, 2]))).toEqual(grey(...Array(3).fill([0, 0, 9, 0])));
  expect(straightened(NO_EDITS, [1, 1], [3, 1])).toEqual({ slantPixels: 0, shiftPixels: 0 });
});

test('the median filter gives the middle of nine', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 9, maxLength: 9 }), (pixels) => {
      expect(edited({ width: 3, height: 3, channels: 1, pixels }, { median: true }).pixels[4]).toBe(
        pixels.toSorted()[4],
      );
    }),
    { seed: 1 },
  );
});

test('sharpening steepens an edge, and levels, inversion and palettes follow it', () => {
  expect(edited(grey([100, 100, 140, 140]), { sharpen: 1 })).toEqual(grey([100, 90, 150, 140]));
  expect(edited(grey([10, 50, 75, 200]), { black: 50, white: 150, gamma: 2, invert: true })).toEqual(
    grey([255, 255, 128, 0]),
  );
  expect([...edited(grey([0, 255]), { palette: 'sepia' }).pixels]).toEqual([20, 10, 0, 255, 245, 220]);
  expect(histogramOf({ width: 2, height: 1, channels: 3, pixels: Uint8Array.of(255, 0, 0, 76, 76, 76) })[76]).toBe(2);
});
