import { convertIndexedToRgb, decode, encode } from 'fast-png';
import type { Picture } from '../../../sdk/events.ts';
import { causeOf, Failure } from '../../common/errors.ts';

export const MAX_PIXELS = 50_000_000;

export function encodePng({ width, height, channels, pixels }: Picture, text?: Record<string, string>): Uint8Array {
  // Noisy pictures gain little from a harder search.
  return encode({ width, height, channels, depth: 8, data: pixels, text }, { zlib: { level: 1 } });
}

/** A PNG as red, green and blue, with what is transparent laid over white. */
export function decodePng(bytes: Buffer): Picture {
  if (bytes.length < 24 || bytes.toString('latin1', 1, 4) !== 'PNG') throw new Failure('it is not a PNG file');
  if (bytes.readUInt32BE(16) * bytes.readUInt32BE(20) > MAX_PIXELS)
    throw new Failure(`it has more than ${MAX_PIXELS} pixels`);
  let png: ReturnType<typeof decode>;
  try {
    png = decode(bytes);
  } catch (error) {
    throw new Failure(`it is damaged (${causeOf(error)})`);
  }
  const { width, height } = png;
  const palette = png.channels === 1 ? png.palette : undefined;
  const data = palette ? convertIndexedToRgb(png) : png.data;
  const channels = palette ? palette[0].length : png.channels;
  const depth = palette ? 8 : png.depth;
  const full = 2 ** depth - 1;
  const valueAt = (pixel: number, channel: number): number => {
    if (depth >= 8) return data[pixel * channels + channel] / full;
    const bit = (pixel % width) * depth;
    const byte = data[Math.floor(pixel / width) * Math.ceil((width * depth) / 8) + (bit >> 3)];
    return ((byte >> (8 - depth - (bit & 7))) & full) / full;
  };
  const pixels = new Uint8Array(3 * width * height).map((_, at) => {
    const pixel = Math.floor(at / 3);
    const opacity = channels % 2 === 0 ? valueAt(pixel, channels - 1) : 1;
    return Math.round(255 * (valueAt(pixel, channels < 3 ? 0 : at % 3) * opacity + 1 - opacity));
  });
  return { width, height, channels: 3, pixels };
}
