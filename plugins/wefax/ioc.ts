/** With no start signal, a chart's round pen tells its IOC: drawn at 576, one of 288 has strokes twice as wide as tall. */
import { quantile } from 'skywave/sdk';
import { DEFAULTS, widthOf } from './format.ts';
import type { Levels, Video } from './video.ts';

const MIN_LINES = 60;
const MIN_STROKES = 200;
/** A stroke is darker than the first somewhere, and ends where it is lighter than the second. Black is 1. */
const [CORE, EDGE] = [0.6, 0.2];
/** Nearer to 2 than to 1, as 576 is far the commoner. */
const MIN_WIDTH_PER_HEIGHT = 1.65;
/** If fewer strokes than this go on in the next line, echoes have smeared them sideways. */
const MIN_STEADY_SHARE = 0.7;

/** How thick each stroke is that `paths` of `length` pixels cross: by its ink, which blurring does not change. */
function thicknesses(ink: Float32Array, paths: number, pathStep: number, length: number, step: number): Float32Array {
  const found: number[] = [];
  for (let path = 0; path < paths; path++) {
    for (let n = 0, sum = 0, darkest = 0; n < length; n++) {
      const value = ink[path * pathStep + n * step];
      if (value > EDGE) {
        sum += value;
        darkest = Math.max(darkest, value);
        continue;
      }
      if (darkest > CORE) found.push(sum);
      sum = darkest = 0;
    }
  }
  return Float32Array.from(found);
}

/** `paperSign` is that of the paper's tone, or 0 for a photograph. */
export function iocByStrokes(
  video: Video,
  starts: number[],
  period: number,
  levels: Levels,
  paperSign: number,
): number {
  if (paperSign === 0 || starts.length < MIN_LINES) return DEFAULTS.ioc;
  const { width, height, values } = video.rows(starts, period, widthOf(DEFAULTS.ioc));
  const heard = values.map((hz) => Math.min(1, 0.5 - (paperSign * (hz - levels.centerHz)) / levels.deviationHz / 2));
  // Noise differs from line to line, and would pass for thin level strokes.
  const ink = heard.map((value, at) => Math.min(value, Math.max(heard[at - width] ?? 0, heard[at + width] ?? 0)));
  const [across, withNoise] = [ink, heard].map((plane) => thicknesses(plane, height, width, width, 1));
  const down = thicknesses(ink, width, 1, height, width);
  if (across.length < Math.max(MIN_STROKES, MIN_STEADY_SHARE * withNoise.length)) return DEFAULTS.ioc;
  const isWide = [0.25, 0.5].every((share) => quantile(across, share) > MIN_WIDTH_PER_HEIGHT * quantile(down, share));
  return isWide ? DEFAULTS.ioc / 2 : DEFAULTS.ioc;
}
