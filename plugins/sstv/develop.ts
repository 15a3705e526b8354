/** The finished picture: every line drawn again with all that is known by the end. */
import { fromDb, median, type Picture } from 'skywave/sdk';
import { Canvas } from './canvas.ts';
import { rangeOf } from './colour.ts';
import type { Settings } from './declarations.ts';
import { isScan } from './layout.ts';
import type { Reception } from './reception.ts';
import { timeLines } from './timing.ts';

/** Above this SNR, noise reduction would remove only detail. */
const CLEAN_SNR = fromDb(30);

/** `count` lines are drawn. If they are the picture's last ones, `atBottom` puts them there. */
export function develop(reception: Reception, count: number, atBottom: boolean, settings: Settings): Picture {
  const { mode, lines, ...timing } = timeLines(reception, count);
  const cycle = mode.cycle.length;
  const spare = mode.lines - 1 - lines[count - 1].line;
  const firstLine = atBottom ? cycle * Math.floor(spare / cycle) : 0;
  const snr = median(reception.lines.slice(0, count).map((line) => line.snr));
  const slant = settings.slantPpm / 1e6;
  const pixel = ((mode.cycle[0].find(isScan)?.ms ?? 0) * timing.period) / mode.lineMs / mode.width;

  const canvas = new Canvas(mode);
  for (const [at, { anchor, offsetHz, line }] of lines.entries()) {
    const moved = anchor + at * timing.period * slant - settings.shiftPixels * pixel;
    canvas.draw(
      reception.video,
      { anchor: moved, offsetHz, line: firstLine + line },
      timing.period * (1 + slant),
      snr > CLEAN_SNR,
      timing.toneScale,
    );
  }
  canvas.repair(settings.repair);
  if (settings.denoise && snr < CLEAN_SNR) canvas.denoise();
  const { y } = canvas.planes;
  canvas.paint(settings.range === 'auto' ? (y ? rangeOf(y, canvas.top, canvas.bottom) : 'full') : settings.range);
  return canvas.picture;
}
