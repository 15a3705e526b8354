import type { Picture } from '../events.ts';
import { clipping, newPicture } from './raster.ts';

/** Rows of five bits, from the top. */
// biome-ignore format: a letter a line
const LETTERS = [
  [0b11110, 0b10001, 0b10001, 0b10001, 0b10001, 0b10001, 0b11110],
  [0b11111, 0b10000, 0b10000, 0b11110, 0b10000, 0b10000, 0b11111],
  [0b10001, 0b11011, 0b10101, 0b10101, 0b10001, 0b10001, 0b10001],
  [0b01110, 0b10001, 0b10001, 0b10001, 0b10001, 0b10001, 0b01110],
];

/** Whether the word DEMO has ink at a point of its box, which runs from 0 to 1 both ways. */
export function inDemoWord(x: number, y: number): boolean {
  const column = Math.floor(x * (6 * LETTERS.length - 1));
  const bits = LETTERS[Math.floor(column / 6)]?.[Math.floor(7 * y)] ?? 0;
  return column % 6 < 5 && ((bits >> (4 - (column % 6))) & 1) === 1;
}

function colourAt(x: number, y: number): number[] {
  if (y < 0.14) return [1, 2, 0].map((bit) => 255 * (((7 - Math.floor(8 * x)) >> bit) & 1));
  if (y > 0.92) return [255 * x, 255 * x, 255 * x];
  if (inDemoWord((x - 0.08) / 0.5, (y - 0.22) / 0.18)) return [255, 255, 255];
  const shore = 0.66 + 0.04 * Math.sin(11 * x) + 0.02 * Math.sin(29 * x);
  if (y > shore) return [20, 90 + 25 * Math.sin(90 * y + 6 * Math.sin(14 * x)), 150];
  if (Math.hypot(x - 0.76, 0.8 * (y - 0.47)) < 0.1) return [255, 220, 90];
  return [40 + 320 * y, 60 + 130 * y, 170 - 90 * y];
}

/** Colour bars, a sunset marked DEMO and a grey scale: a picture for demo stations and tests. */
export function testCard(width: number, height: number): Picture {
  const card = newPicture(width, height, 3);
  const pixels = clipping(card);
  for (let at = 0; at < width * height; at++) {
    pixels.set(colourAt(((at % width) + 0.5) / width, (Math.floor(at / width) + 0.5) / height), 3 * at);
  }
  return card;
}
