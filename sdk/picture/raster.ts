/** From a signal in time to rows of pixels, and back. */

import type { Tape } from '../dsp/tape.ts';
import type { Picture } from '../events.ts';

/** One component of a picture, rows from the top. 0 is black and 255 white, but values may lie outside. */
export interface Plane {
  width: number;
  height: number;
  values: Float32Array;
}

export const newPlane = (width: number, height: number, value = 0): Plane => ({
  width,
  height,
  values: value === 0 ? new Float32Array(width * height) : new Float32Array(width * height).fill(value),
});

export const rowOf = ({ width, values }: Plane, y: number): Float32Array => values.subarray(y * width, (y + 1) * width);

export const newPicture = (width: number, height: number, channels: 1 | 3): Picture => ({
  width,
  height,
  channels,
  pixels: new Uint8Array(width * height * channels),
});

/** A view of the pixels that rounds and clips what is written to it. */
export const clipping = ({ pixels }: Picture): Uint8ClampedArray =>
  new Uint8ClampedArray(pixels.buffer, pixels.byteOffset, pixels.length);

/**
 * Fills `row` from the `span` samples that follow `start`, where sample n stands for the time from n to n + 1.
 * Each pixel is the mean over the middle `aperture` of its time, or if that is about a sample, a cubic's value.
 */
export function scanRow(tape: Tape, start: number, span: number, row: Float32Array, aperture = 1): void {
  const step = span / row.length;
  const from = Math.floor(start) - 3;
  const signal = tape.read(from, Math.ceil(start + span) + 3);
  const half = (aperture * step) / 2;
  for (let x = 0; x < row.length; x++) {
    const middle = start - from + (x + 0.5) * step;
    if (half < 0.7) {
      const at = Math.floor(middle - 0.5);
      const t = middle - 0.5 - at;
      const a = signal[at - 1];
      const b = signal[at];
      const c = signal[at + 1];
      const d = signal[at + 2];
      row[x] = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
    } else {
      const first = Math.floor(middle - half);
      const last = Math.floor(middle + half);
      let sum = (middle + half - last) * signal[last] - (middle - half - first) * signal[first];
      for (let at = first; at < last; at++) sum += signal[at];
      row[x] = sum / (2 * half);
    }
  }
}

/** Red, green and blue at another size: the mean when shrinking, the nearest when enlarging. */
export function colourPlanes(picture: Picture, width: number, height: number): Plane[] {
  const { channels, pixels } = picture;
  const spanOf = (at: number, ratio: number): [number, number] => {
    const first = Math.floor(at * ratio);
    return [first, Math.max(first + 1, Math.floor((at + 1) * ratio))];
  };
  const columns = Array.from({ length: width }, (_, x) => spanOf(x, picture.width / width));
  return [0, 1, 2].map((colour) => {
    const plane = newPlane(width, height);
    for (let y = 0; y < height; y++) {
      const [top, bottom] = spanOf(y, picture.height / height);
      for (let x = 0; x < width; x++) {
        const [left, right] = columns[x];
        let sum = 0;
        for (let v = top; v < bottom; v++) {
          for (let u = left; u < right; u++) sum += pixels[(v * picture.width + u) * channels + (colour % channels)];
        }
        plane.values[y * width + x] = sum / ((right - left) * (bottom - top));
      }
    }
    return plane;
  });
}

/** Brightness, after BT.601. */
export const brightnessOf = ([red, green, blue]: Plane[]): Plane => ({
  ...red,
  values: red.values.map((value, at) => 0.299 * value + 0.587 * green.values[at] + 0.114 * blue.values[at]),
});

/** A picture of unknown length in a panel: it grows by half when it is full, so that most rows travel alone. */
export class Scroll {
  private picture: Picture;

  constructor(
    private readonly handle: { set(picture: Picture): void; painted(firstRow: number): void },
    width: number,
    channels: 1 | 3,
  ) {
    this.picture = newPicture(width, Math.ceil(width / 8), channels);
    handle.set(this.picture);
  }

  paint(y: number, row: ArrayLike<number>): void {
    const { width, height, channels, pixels } = this.picture;
    if (y >= height) {
      this.picture = newPicture(width, Math.max(y + 1, Math.ceil(1.5 * height)), channels);
      this.picture.pixels.set(pixels);
      this.handle.set(this.picture);
    }
    clipping(this.picture).set(row, y * width * channels);
    this.handle.painted(y);
  }
}
