/** A picture that a user brings: PNG or JPEG, told by its first bytes. */
import exifr from 'exifr';
import jpeg from 'jpeg-js';
import type { Picture } from '../../../sdk/events.ts';
import { causeOf, Failure } from '../../common/errors.ts';
import { decodePng, MAX_PIXELS } from '../../files/pictures/png.ts';
import { NO_EDITS, reshape } from './edits.ts';

/** For each of Exif's orientations: whether the picture is mirrored, and then turned so often clockwise. */
// biome-ignore format: a table
const ORIENTATIONS: Record<number, [mirrored: boolean, quarterTurns: number]> = {
  2: [true, 0], 3: [false, 2], 4: [true, 2], 5: [true, 3], 6: [false, 1], 7: [true, 1], 8: [false, 3],
};

function mirror({ width, height, pixels }: Picture): void {
  for (let y = 0; y < height; y++) {
    const row = pixels.subarray(3 * y * width, 3 * (y + 1) * width).reverse();
    for (let at = 0; at < row.length; at += 3) [row[at], row[at + 2]] = [row[at + 2], row[at]];
  }
}

async function decodeJpeg(bytes: Buffer): Promise<Picture> {
  let picture: Picture;
  try {
    const limits = { maxResolutionInMP: MAX_PIXELS / 1e6, maxMemoryUsageInMB: 2000 };
    const { width, height, data } = jpeg.decode(bytes, { useTArray: true, formatAsRGBA: false, ...limits });
    picture = { width, height, channels: 3, pixels: data };
  } catch (error) {
    const cause = causeOf(error);
    throw new Failure(
      /limit exceeded/.test(cause) ? `it has more than ${MAX_PIXELS} pixels` : `it is damaged (${cause})`,
    );
  }
  // A camera that is held upright saves its picture lying, and says so.
  const orientation = await exifr.orientation(bytes).catch(() => undefined);
  const [mirrored, quarterTurns] = ORIENTATIONS[orientation ?? 1] ?? [false, 0];
  if (mirrored) mirror(picture);
  return reshape(picture, { ...NO_EDITS, quarterTurns });
}

/** Decodes a picture to red, green and blue, the right way up. */
export async function decodePicture(bytes: Buffer): Promise<Picture> {
  const isJpeg = bytes[0] === 0xff && bytes[1] === 0xd8;
  if (!isJpeg && bytes.toString('latin1', 1, 4) !== 'PNG') throw new Failure('it is not a PNG or JPEG file');
  const picture = isJpeg ? await decodeJpeg(bytes) : decodePng(bytes);
  if (picture.pixels.length === 0) throw new Failure('it has no pixels');
  return picture;
}
