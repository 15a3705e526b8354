/** The studio's pictures, fetched as they are needed. */
import { computed, signal } from '@preact/signals';
import { RECEIVED } from '../../../../common/view/patterns.ts';
import { FONTS } from '../../../../services/transmit/studio/paint.ts';
import { command, toast } from '../shared/api.ts';
import { studio } from './state.ts';

const MAX_HELD = 40;
const MAX_SIDE = 2560;

const held = new Map<string, ImageBitmap | undefined>();
/** Rises when there is something new to draw with. */
export const arrivals = signal(0);

export const pictureUrl = (id: string): string => `api/studio/pictures/${id}`;

const receivedUrl = computed(() => {
  const { partner, heard } = studio.value;
  if (partner.receivedPicture) return pictureUrl(partner.receivedPicture);
  return heard.length > 0 ? `api/log/${heard[0].entry}/file` : undefined;
});

async function load(url: string): Promise<void> {
  held.set(url, undefined);
  const response = await fetch(url);
  if (!response.ok) return;
  held.set(url, await createImageBitmap(await response.blob()));
  arrivals.value++;
}

export function bitmapOf(id: string): ImageBitmap | undefined {
  const url = id === RECEIVED ? receivedUrl.value : pictureUrl(id);
  if (url && !held.has(url)) load(url).catch(() => held.delete(url));
  return url ? held.get(url) : undefined;
}

/** Between visits to the editor, since what is on show must stay. */
export function releaseBitmaps(): void {
  if (held.size > MAX_HELD) held.clear();
}

/** A canvas does not wait for a font. */
export async function loadFonts(): Promise<void> {
  await Promise.allSettled(Object.values(FONTS).map((family) => document.fonts.load(`16px ${family}`)));
  arrivals.value++;
}

/** Keeps anything that the browser can read, and gives its id. */
export async function keep(source: Blob | HTMLVideoElement): Promise<string | undefined> {
  const bitmap = await createImageBitmap(source).catch(() => undefined);
  if (!bitmap)
    return void toast(`${source instanceof File ? source.name : 'That'} is no picture that this browser can read`);
  const scale = Math.min(1, MAX_SIDE / Math.max(bitmap.width, bitmap.height));
  const canvas = new OffscreenCanvas(Math.ceil(scale * bitmap.width), Math.ceil(scale * bitmap.height));
  const pen = canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
  pen.imageSmoothingQuality = 'high';
  pen.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  return (await command<{ id: string }>('POST', 'studio/pictures', await canvas.convertToBlob()))?.id;
}
