/** Some programs write floats on the scale of their integers; anything beyond that is damage. */
const MAX_FLOAT = 2 ** 32;

/** One NaN would spread through every filter behind it, for good. */
export const sane = (value: number): number => (Math.abs(value) <= MAX_FLOAT ? value : 0);

/** A copy only if one of them is damaged. */
export function allSane(values: Float32Array): Float32Array {
  for (let n = 0; n < values.length; n++) if (sane(values[n]) !== values[n]) return values.map(sane);
  return values;
}
