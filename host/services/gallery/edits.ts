/** The gallery's changes to a picture. The page previews them with this file, and the host saves them with it. */
import { clamp } from '../../../sdk/dsp/math.ts';
import type { Picture } from '../../../sdk/events.ts';
import { PALETTES, type PaletteName, paletteFrom } from '../../../sdk/picture/palettes.ts';
import { clipping, newPicture } from '../../../sdk/picture/raster.ts';

/** A rectangle, in pixels. */
export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** The edits are made in this order. */
export interface Edits {
  /** The top row moves this far to the left, and each row `slantPixels` further than the one above. Rows wrap. */
  shiftPixels: number;
  slantPixels: number;
  /** Clockwise. */
  quarterTurns: number;
  crop: Box | null;
  median: boolean;
  sharpen: number;
  /** The levels that become black and white. */
  black: number;
  white: number;
  gamma: number;
  invert: boolean;
  palette: PaletteName | null;
}

export const NO_EDITS: Edits = {
  shiftPixels: 0,
  slantPixels: 0,
  quarterTurns: 0,
  crop: null,
  median: false,
  sharpen: 0,
  black: 0,
  white: 255,
  gamma: 1,
  invert: false,
  palette: null,
};

function sheared(picture: Picture, shiftPixels: number, slantPixels: number): Picture {
  if (shiftPixels === 0 && slantPixels === 0) return picture;
  const { width, height, channels, pixels } = picture;
  const result = newPicture(width, height, channels);
  const [output, rowBytes] = [clipping(result), width * channels];
  for (let y = 0; y < height; y++) {
    const shift = (((shiftPixels + slantPixels * y) % width) + width) % width;
    const [whole, part] = [Math.floor(shift) * channels, shift % 1];
    for (let at = 0, row = y * rowBytes; at < rowBytes; at++) {
      const near = pixels[row + ((at + whole) % rowBytes)];
      output[row + at] = near + part * (pixels[row + ((at + whole + channels) % rowBytes)] - near);
    }
  }
  return result;
}

function turnedAndCropped(picture: Picture, quarterTurns: number, crop: Box | null): Picture {
  if (quarterTurns === 0 && !crop) return picture;
  const { width, height, channels, pixels } = picture;
  const [across, down] = quarterTurns % 2 ? [height, width] : [width, height];
  const [left, top] = [clamp(crop?.left ?? 0, 0, across - 1), clamp(crop?.top ?? 0, 0, down - 1)];
  const result = newPicture(
    Math.min(crop?.width ?? across, across - left),
    Math.min(crop?.height ?? down, down - top),
    channels,
  );
  // The pixel that comes to lie at the top left, and the steps to those right of it and below it.
  const [corner, right, below] = [
    [0, 1, width],
    [(height - 1) * width, -width, 1],
    [height * width - 1, -1, -width],
    [width - 1, width, -1],
  ][quarterTurns];
  for (let y = 0, to = 0; y < result.height; y++) {
    for (let x = 0; x < result.width; x++) {
      const from = channels * (corner + (left + x) * right + (top + y) * below);
      for (let colour = 0; colour < channels; colour++) result.pixels[to++] = pixels[from + colour];
    }
  }
  return result;
}

/** Makes each level anew from the nine around it, row by row. The picture's edge is repeated. */
function fromNeighbours(picture: Picture, make: (nine: Uint8Array) => number): Picture {
  const { width, height, channels, pixels } = picture;
  const result = newPicture(width, height, channels);
  const [output, rowBytes, nine] = [clipping(result), width * channels, new Uint8Array(9)];
  for (let y = 0; y < height; y++) {
    const rows = [Math.max(0, y - 1), y, Math.min(height - 1, y + 1)].map((row) => row * rowBytes);
    for (let at = 0; at < rowBytes; at++) {
      const before = at < channels ? at : at - channels;
      const after = at + channels < rowBytes ? at + channels : at;
      for (let row = 0; row < 3; row++) {
        nine[3 * row] = pixels[rows[row] + before];
        nine[3 * row + 1] = pixels[rows[row] + at];
        nine[3 * row + 2] = pixels[rows[row] + after];
      }
      output[rows[1] + at] = make(nine);
    }
  }
  return result;
}

const middleOf = (a: number, b: number, c: number): number => Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));

/** The median of nine is the middle of the rows' highest minimum, middle median and lowest maximum, which spares a sort. */
const medianOf = (v: Uint8Array): number =>
  middleOf(
    Math.max(Math.min(v[0], v[1], v[2]), Math.min(v[3], v[4], v[5]), Math.min(v[6], v[7], v[8])),
    middleOf(middleOf(v[0], v[1], v[2]), middleOf(v[3], v[4], v[5]), middleOf(v[6], v[7], v[8])),
    Math.min(Math.max(v[0], v[1], v[2]), Math.max(v[3], v[4], v[5]), Math.max(v[6], v[7], v[8])),
  );

const blurOf = (v: Uint8Array): number => (v[0] + v[2] + v[6] + v[8] + 2 * (v[1] + v[3] + v[5] + v[7]) + 4 * v[4]) / 16;

/** The edits that move or filter pixels. */
export function reshape(
  picture: Picture,
  { shiftPixels, slantPixels, quarterTurns, crop, median, sharpen }: Edits,
): Picture {
  let result = turnedAndCropped(sheared(picture, shiftPixels, slantPixels), quarterTurns, crop);
  if (median) result = fromNeighbours(result, medianOf);
  return sharpen > 0 ? fromNeighbours(result, (nine) => nine[4] + sharpen * (nine[4] - blurOf(nine))) : result;
}

const brightnessAt = ({ pixels, channels }: Picture, pixel: number): number =>
  channels === 1
    ? pixels[pixel]
    : Math.round(0.299 * pixels[3 * pixel] + 0.587 * pixels[3 * pixel + 1] + 0.114 * pixels[3 * pixel + 2]);

/** The edits that change each pixel by itself. */
export function retone(picture: Picture, { black, white, gamma, invert, palette }: Edits): Picture {
  const levels = new Uint8ClampedArray(256).map((_, level) => {
    const share = clamp((level - black) / Math.max(1, white - black), 0, 1) ** (1 / gamma);
    return 255 * (invert ? 1 - share : share);
  });
  if (!palette) return { ...picture, pixels: picture.pixels.map((level) => levels[level]) };
  const colours = paletteFrom(PALETTES[palette]);
  const result = newPicture(picture.width, picture.height, 3);
  for (let pixel = 0; pixel < picture.width * picture.height; pixel++) {
    const from = 3 * levels[brightnessAt(picture, pixel)];
    for (let colour = 0; colour < 3; colour++) result.pixels[3 * pixel + colour] = colours[from + colour];
  }
  return result;
}

export const applyEdits = (picture: Picture, edits: Edits): Picture => retone(reshape(picture, edits), edits);

/** How many pixels have each brightness. */
export function histogramOf(picture: Picture): Uint32Array {
  const counts = new Uint32Array(256);
  for (let pixel = 0; pixel < picture.width * picture.height; pixel++) counts[brightnessAt(picture, pixel)]++;
  return counts;
}

/** The slant and shift that stand upright the line through two points of the picture as these edits shear it. */
export function straightened(
  { shiftPixels, slantPixels }: Edits,
  [x1, y1]: number[],
  [x2, y2]: number[],
): Partial<Edits> {
  const more = y1 === y2 ? 0 : (x2 - x1) / (y2 - y1);
  return { slantPixels: slantPixels + more, shiftPixels: shiftPixels - more * y1 };
}
