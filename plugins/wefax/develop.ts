/** From lines of frequency to a picture. */
import {
  clamp,
  clipping,
  denoise,
  fromDb,
  newPicture,
  newPlane,
  noiseFrom,
  type Picture,
  type Plane,
  ROUGHNESS_STEP,
  rowOf,
  type Steps,
  scanRow,
  trendOf,
  unlessAuto,
} from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { linesPerRow, widthOf } from './format.ts';
import type { Geometry } from './geometry.ts';
import { type Reception, TUNING_LINES } from './reception.ts';

/** Above this SNR, noise reduction would remove only detail. */
const CLEAN_SNR = fromDb(26);
/** Noise may take a level this far past black or white: clipping it sooner would grey them. */
const OVERSHOOT = 90;

export const iocOf = ({ ioc }: Reception, settings: Settings): number => unlessAuto(settings.ioc) ?? ioc;
/** AM is the same in either sideband. */
export const readsMirrored = (
  { mirrored }: { mirrored?: boolean },
  { modulation, findSideband, invert }: Settings,
): boolean => modulation === 'fm' && (findSideband ? (mirrored ?? invert) : invert);
export const isInverted = (reception: Reception, settings: Settings): boolean =>
  settings.invert || readsMirrored(reception, settings);

/** With the user's own slant and shift. `firstLine` is the number of the first of these lines. */
export function adjusted({ period, starts }: Geometry, width: number, settings: Settings, firstLine = 0): Geometry {
  const longer = (period * settings.slantPpm) / 1e6;
  const shift = (settings.shiftPixels * period) / width;
  return { period: period + longer, starts: starts.map((at, line) => at + (firstLine + line) * longer - shift) };
}

/** Grey levels; `centerHz` gives the tuning of each line. */
export function greyLines(
  reception: Reception,
  { period, starts }: Geometry,
  width: number,
  invert: boolean,
  centerHz: (line: number) => number,
): Plane {
  const plane = reception.video.rows(starts, period, width);
  const gain = (invert ? -127.5 : 127.5) / reception.levels.deviationHz;
  for (let y = 0; y < plane.height; y++) {
    const [row, center] = [rowOf(plane, y), centerHz(y)];
    for (let x = 0; x < width; x++) row[x] = clamp(127.5 + gain * (row[x] - center), -OVERSHOOT, 255 + OVERSHOOT);
  }
  return plane;
}

/** One plane for grey or black and white, three for colour. */
export function toPicture(planes: Plane[], { tones }: Settings): Picture {
  const { width, height } = planes[0];
  const picture = newPicture(width, height, planes.length === 3 ? 3 : 1);
  const pixels = clipping(picture);
  if (tones === 'grey') {
    pixels.set(planes[0].values);
    return picture;
  }
  for (const [colour, { values }] of planes.entries()) {
    for (let at = 0; at < values.length; at++) {
      pixels[at * planes.length + colour] = tones === 'bw' ? 255 * Number(values[at] > 127.5) : values[at];
    }
  }
  return picture;
}

function noiseOf({ video }: Reception, { period, starts }: Geometry, width: number): Float32Array {
  const noise = newPlane(width, starts.length);
  for (const [y, start] of starts.entries()) {
    scanRow(video.roughness, start / ROUGHNESS_STEP, period / ROUGHNESS_STEP, rowOf(noise, y));
  }
  return noiseFrom(noise.values);
}

export function* develop(reception: Reception, measured: Geometry, settings: Settings): Steps<Picture> {
  const width = widthOf(iocOf(reception, settings));
  const { period, starts } = adjusted(measured, width, settings);
  const centersHz = trendOf(reception.centersHz, 2, reception.levels.centerHz);
  const centerHz = (line: number): number => {
    const at = clamp(line / TUNING_LINES - 0.5, 0, Math.max(0, centersHz.length - 1));
    const [before = reception.levels.centerHz, after = before] = centersHz.subarray(Math.floor(at));
    return before + (at % 1) * (after - before);
  };
  const step = linesPerRow(settings);
  const planes: Plane[] = [];
  for (let colour = 0; colour < step; colour++) {
    const lines = {
      period,
      starts: starts.slice(0, starts.length - (starts.length % step)).filter((_, at) => at % step === colour),
    };
    const plane = greyLines(reception, lines, width, isInverted(reception, settings), (row) => centerHz(row * step));
    yield;
    if (settings.denoise && settings.modulation === 'fm' && reception.snr < CLEAN_SNR)
      yield* denoise(plane, noiseOf(reception, lines, width));
    planes.push(plane);
  }
  return toPicture(planes, settings);
}
