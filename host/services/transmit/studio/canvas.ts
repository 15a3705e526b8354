/** Drawing on the host. It is loaded only when a picture is first needed. */
import { readdirSync } from 'node:fs';
import { type Canvas, createCanvas, GlobalFonts, type Image, loadImage } from '@napi-rs/canvas';
import type { PictureFormat } from '../../../../sdk/encoder.ts';
import type { Picture } from '../../../../sdk/events.ts';
import { Failure } from '../../../common/errors.ts';
import { inPackage } from '../../../common/paths.ts';
import type { PATTERNS } from '../../../common/view/patterns.ts';
import { type MacroValues, type Scene, sizeFor } from '../../../common/view/studio.ts';
import { encodePng, MAX_PIXELS } from '../../../files/pictures/png.ts';
import { decodePicture } from '../../gallery/foreign.ts';
import { type Bitmap, type Pen, paintScene } from './paint.ts';
import { PAINTERS, PATTERN_SIZE } from './patterns.ts';

/** Wider than the widest fax. */
const MAX_KEPT_SIDE = 2560;

// The page's own fonts.
for (const name of readdirSync(inPackage('dist', 'web')).filter((file) => file.endsWith('.woff2'))) {
  GlobalFonts.registerFromPath(
    inPackage('dist', 'web', name),
    name.startsWith('inter') ? 'Inter Variable' : 'JetBrains Mono Variable',
  );
}

const penOf = (canvas: Canvas): Pen => canvas.getContext('2d') as unknown as Pen;

export function patternPng(name: keyof typeof PATTERNS): Promise<Buffer> {
  const canvas = createCanvas(...PATTERN_SIZE);
  PAINTERS[name](penOf(canvas));
  return canvas.encode('png');
}

/** A PNG goes straight to Skia, which keeps what is transparent, and works off the main thread. */
async function open(bytes: Buffer): Promise<Image> {
  if (bytes.length < 24 || bytes.toString('latin1', 1, 4) !== 'PNG')
    return loadImage(Buffer.from(encodePng(await decodePicture(bytes))));
  if (bytes.readUInt32BE(16) * bytes.readUInt32BE(20) > MAX_PIXELS)
    throw new Failure(`it has more than ${MAX_PIXELS} pixels`);
  const image = bytes.includes('IEND') && (await loadImage(bytes).catch(() => undefined));
  if (!image) throw new Failure('it is damaged');
  return image;
}

/** A user's PNG or JPEG, as a PNG of a sensible size. */
export async function tidiedPng(bytes: Buffer): Promise<Buffer> {
  const image = await open(bytes);
  const scale = Math.min(1, MAX_KEPT_SIDE / Math.max(image.width, image.height));
  const canvas = createCanvas(Math.ceil(scale * image.width), Math.ceil(scale * image.height));
  Object.assign(canvas.getContext('2d'), { imageSmoothingQuality: 'high' }).drawImage(
    image,
    0,
    0,
    canvas.width,
    canvas.height,
  );
  return canvas.encode('png');
}

export interface Rendering {
  picture: Picture;
  png: Buffer;
}

/** `pngs` has the scene's own picture, and those of its layers that are to be had. */
export async function render(
  scene: Scene,
  format: Partial<PictureFormat<unknown>>,
  pngs: ReadonlyMap<string, Buffer>,
  macros: MacroValues,
): Promise<Rendering> {
  const bitmaps = new Map<string, Bitmap>();
  for (const [id, png] of pngs) bitmaps.set(id, (await open(png)) as unknown as Bitmap);
  const { width, height } = sizeFor(format, scene, bitmaps.get(scene.picture) as Bitmap);
  const canvas = createCanvas(width, height);
  const pen = penOf(canvas);
  paintScene(pen, scene, { bitmapOf: (id) => bitmaps.get(id), macros });
  const { data } = pen.getImageData(0, 0, width, height);
  const pixels = new Uint8Array(3 * width * height);
  for (let at = 0; at < pixels.length; at++) pixels[at] = data[at + Math.floor(at / 3)];
  return { picture: { width, height, channels: 3, pixels }, png: await canvas.encode('png') };
}
