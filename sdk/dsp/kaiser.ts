/** Low-pass design by Kaiser's window method, for a stop band 90 dB down. */

const ATTENUATION_DB = 90;
const BETA = 0.1102 * (ATTENUATION_DB - 8.7);

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-10 * sum; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

const WINDOW_PEAK = besselI0(BETA);

/** A filter's length times the width of its transition band: seconds × hertz. */
export const LENGTH_TIMES_TRANSITION = (ATTENUATION_DB - 7.95) / 14.36;

/** The impulse response `time` samples from its middle; `cutoff`, the −6 dB point, is in cycles a sample. */
export function lowPassTap(time: number, cutoff: number, halfLength: number): number {
  const position = time / halfLength;
  if (Math.abs(position) > 1) return 0;
  const ideal = time === 0 ? 2 * cutoff : Math.sin(2 * Math.PI * cutoff * time) / (Math.PI * time);
  return (ideal * besselI0(BETA * Math.sqrt(1 - position * position))) / WINDOW_PEAK;
}
