/** Reads IQ between its samples. What matters in it must lie within a quarter of the rate of zero. */

export const REACH = 4;
const TAPS = 2 * REACH;
const PHASES = 512;

const TABLE = new Float32Array((PHASES + 1) * TAPS).map((_, at) => {
  const time = (at % TAPS) - (REACH - 1) - Math.floor(at / TAPS) / PHASES;
  const sinc = time === 0 ? 1 : Math.sin(Math.PI * time) / (Math.PI * time);
  return sinc * Math.exp(6.2 * (Math.sqrt(1 - (time / REACH) ** 2) - 1));
});

/** Fills `to` from position `start` on, `step` apart. `from` must reach `REACH` samples beyond, on each side. */
export function interpolate(from: Float32Array, start: number, step: number, to: Float32Array): void {
  for (let n = 0; 2 * n < to.length; n++) {
    const position = start + n * step;
    const whole = Math.floor(position);
    const row = TAPS * Math.floor((position - whole) * PHASES + 0.5);
    let re = 0;
    let im = 0;
    for (let tap = 0, at = 2 * (whole - REACH + 1); tap < TAPS; tap++, at += 2) {
      re += TABLE[row + tap] * from[at];
      im += TABLE[row + tap] * from[at + 1];
    }
    to[2 * n] = re;
    to[2 * n + 1] = im;
  }
}
