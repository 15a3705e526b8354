/** Test patterns, drawn on 640 × 512 pixels. */
import type { PATTERNS } from '../../../common/view/patterns.ts';
import type { Pen } from './paint.ts';

export const PATTERN_SIZE = [640, 512] as const;
const [WIDTH, HEIGHT] = PATTERN_SIZE;
const BARS = ['#fff', '#ff0', '#0ff', '#0f0', '#f0f', '#f00', '#00f', '#000'];
const greys = (count: number): string[] =>
  Array.from({ length: count }, (_, step) => `rgb(${Array(3).fill(Math.round((255 * step) / (count - 1)))})`);

function columns(pen: Pen, colours: string[], top: number, height: number, left = 0, width: number = WIDTH): void {
  for (const [at, colour] of colours.entries()) {
    pen.fillStyle = colour;
    pen.fillRect(left + (at * width) / colours.length, top, width / colours.length, height);
  }
}

function dusk(pen: Pen): void {
  const sky = pen.createLinearGradient(0, 0, 0, HEIGHT);
  for (const [at, colour] of ['#10205c', '#3a4aa0', '#c86a8c', '#ffb060'].entries()) sky.addColorStop(at / 3.6, colour);
  pen.fillStyle = sky;
  pen.fillRect(0, 0, WIDTH, HEIGHT);
  for (const [ridge, colour] of ['#4a3468', '#1c1c3c'].entries()) {
    pen.beginPath();
    pen.moveTo(0, HEIGHT);
    for (let x = 0; x <= WIDTH; x += 4)
      pen.lineTo(x, 410 + 44 * ridge + 20 * Math.sin(x / 70 + 2 * ridge) + 8 * Math.sin(x / 23 + ridge));
    pen.lineTo(WIDTH, HEIGHT);
    pen.fillStyle = colour;
    pen.fill();
  }
}

/** The grid shows slant, the circle the proportions, and the stripes the bandwidth. */
function card(pen: Pen): void {
  columns(pen, ['#707070'], 0, HEIGHT);
  pen.fillStyle = '#fff';
  for (let at = 30; at < WIDTH; at += 64) {
    pen.fillRect(at, 0, 4, HEIGHT);
    pen.fillRect(0, at, WIDTH, 4);
  }
  pen.beginPath();
  pen.arc(WIDTH / 2, HEIGHT / 2, 224, 0, 2 * Math.PI);
  pen.fill();
  pen.clip();
  columns(pen, BARS, 96, 128, 96, 448);
  columns(pen, ['#000'], 224, 64);
  for (const [band, pairs] of [2, 4, 7, 14].entries())
    columns(pen, Array(pairs).fill(['#000', '#fff']).flat(), 288, 64, 96 + 112 * band, 112);
  columns(pen, greys(8), 352, 64, 96, 448);
}

export const PAINTERS: Record<keyof typeof PATTERNS, (pen: Pen) => void> = {
  dusk,
  card,
  bars(pen) {
    columns(pen, BARS, 0, HEIGHT);
    columns(pen, greys(16), 0.8 * HEIGHT, HEIGHT);
  },
  steps: (pen) => columns(pen, greys(16), 0, HEIGHT),
};
