import jpeg from 'jpeg-js';
import { expect, test } from 'vitest';
import { encodePng } from '../../../../host/files/pictures/png.ts';
import { decodePicture } from '../../../../host/services/gallery/foreign.ts';

/** 32 × 16: red at the top left, blue at the top right, black below. */
function jpegWith(orientation?: number) {
  const data = Buffer.alloc(4 * 32 * 16);
  for (let at = 0; at < 32 * 8; at++) data[4 * at + (at % 32 < 16 ? 0 : 2)] = 255;
  const bytes = jpeg.encode({ width: 32, height: 16, data }, 95).data;
  if (!orientation) return bytes;
  // An APP1 segment with one big-endian TIFF tag, 0x0112.
  const exif = `ffe10022 457869660000 4d4d002a00000008 0001 0112 0003 00000001 000${orientation}0000 00000000`;
  return Buffer.concat([bytes.subarray(0, 2), Buffer.from(exif.replaceAll(' ', ''), 'hex'), bytes.subarray(2)]);
}

// The corners in reading order, as the Exif standard places the first row and column.
test.for([
  [undefined, 32, 'rb..'],
  [2, 32, 'br..'],
  [3, 32, '..br'],
  [4, 32, '..rb'],
  [5, 16, 'r.b.'],
  [6, 16, '.r.b'],
  [7, 16, '.b.r'],
  [8, 16, 'b.r.'],
])('a JPEG with the orientation %s is %i wide and has the corners %s', async ([orientation, across, corners]) => {
  const { width, height, pixels } = await decodePicture(jpegWith(orientation));
  const colourOf = (at) => (pixels[3 * at] > 200 ? 'r' : pixels[3 * at + 2] > 200 ? 'b' : '.');
  expect([width, [0, width - 1, width * (height - 1), width * height - 1].map(colourOf).join('')]).toEqual([
    across,
    corners,
  ]);
});

test('a cut JPEG and a file of another kind are refused with the cause', async () => {
  await expect(decodePicture(jpegWith().subarray(0, 300))).rejects.toThrow(/it is damaged/);
  await expect(decodePicture(Buffer.from('GIF89a'))).rejects.toThrow('it is not a PNG or JPEG file');
});

test('a picture with no rows is refused', async () => {
  const png = Buffer.from(encodePng({ width: 4, height: 1, channels: 1, pixels: new Uint8Array(4) }));
  png.writeUInt32BE(0, 20);
  await expect(decodePicture(png)).rejects.toThrow('it has no pixels');
});
