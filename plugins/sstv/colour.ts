/** Brightness and colour differences after BT.601, to and from red, green and blue. */
import { brightnessOf, clipping, type Picture, type Plane } from 'skywave/sdk';
import type { Component } from './layout.ts';

export type Planes = Partial<Record<Component, Plane>>;

/** MMSSTV, and so most of the air, keeps brightness within 16 to 235. Some encoders use all 256 levels. */
export type Range = 'studio' | 'full';
const RANGES = {
  studio: { black: 16, gain: 219 / 255, chromaGain: 224 / 255 },
  full: { black: 0, gain: 1, chromaGain: 1 },
};

/** Studio range stays well within these. */
const [DARKEST, LIGHTEST] = [7, 246];

export function toDifferences(rgb: Plane[], range: Range): Planes {
  const { black, gain, chromaGain } = RANGES[range];
  const y = brightnessOf(rgb);
  const difference = ({ values }: Plane, scale: number): Plane => ({
    ...y,
    values: values.map((value, at) => 128 + (chromaGain * (value - y.values[at])) / scale),
  });
  return {
    y: { ...y, values: y.values.map((value) => black + gain * value) },
    cr: difference(rgb[0], 1.402),
    cb: difference(rgb[2], 1.772),
  };
}

/** Paints rows `top` up to `bottom`. Planes of colour difference may have half the rows. */
export function paintRows(picture: Picture, planes: Planes, range: Range, top: number, bottom: number): void {
  const { width } = picture;
  const { r, g, b, y, cr, cb } = planes;
  const { black, gain, chromaGain } = RANGES[range];
  const [scale, chromaScale] = [1 / gain, 1 / chromaGain];
  const pixels = clipping(picture);
  for (let row = top; row < bottom; row++) {
    const chromaShift = y && cr ? (Math.floor((row * cr.height) / y.height) - row) * width : 0;
    for (let at = row * width; at < (row + 1) * width; at++) {
      if (r && g && b) {
        pixels[3 * at] = r.values[at];
        pixels[3 * at + 1] = g.values[at];
        pixels[3 * at + 2] = b.values[at];
      } else if (y && cr && cb) {
        const brightness = (y.values[at] - black) * scale;
        const red = (cr.values[at + chromaShift] - 128) * chromaScale;
        const blue = (cb.values[at + chromaShift] - 128) * chromaScale;
        pixels[3 * at] = brightness + 1.402 * red;
        pixels[3 * at + 1] = brightness - 0.714136 * red - 0.344136 * blue;
        pixels[3 * at + 2] = brightness + 1.772 * blue;
      } else if (y) pixels[at] = y.values[at];
    }
  }
}

/** Full, if whole patches lie where studio range never goes. Single pixels get there by noise and ringing. */
export function rangeOf({ width, values }: Plane, top: number, bottom: number): Range {
  const patch = 8;
  let beyond = 0;
  for (let at = top * width; at + patch <= bottom * width; at += patch) {
    if (values[at] >= DARKEST && values[at] <= LIGHTEST) continue;
    let [least, most] = [Infinity, -Infinity];
    for (let x = at; x < at + patch; x++) {
      least = Math.min(least, values[x]);
      most = Math.max(most, values[x]);
    }
    if (most < DARKEST || least > LIGHTEST) beyond += patch;
  }
  return beyond > 0.01 * (bottom - top) * width ? 'full' : 'studio';
}
