import type { Picture } from '../events.ts';

/** Whether a plugin's picture has a size that can be, and exactly the bytes for it. */
export function isWholePicture({ width, height, channels, pixels }: Picture): boolean {
  const sized = [width, height].every((side) => Number.isInteger(side) && side > 0) && [1, 3].includes(channels);
  return sized && pixels?.length === width * height * channels;
}
