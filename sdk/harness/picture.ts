import type { KeptSignal, Picture } from '../events.ts';

/** Whether a plugin's picture has a size that can be, and exactly the bytes for it. */
export function isWholePicture({ width, height, channels, pixels }: Picture): boolean {
  const sized = [width, height].every((side) => Number.isInteger(side) && side > 0) && [1, 3].includes(channels);
  return sized && pixels?.length === width * height * channels;
}

/** A checked copy in 16 bits, scaled to fill them: a picture does not depend on its signal's level. */
export function packSignal(signal: KeptSignal<Float32Array | (() => Iterable<Float32Array>)>): KeptSignal<Int16Array> {
  const { kind, rateHz, samples, settings, adjustable } = signal;
  const pieces = typeof samples === 'function' ? samples : () => (samples ? [samples] : []);
  let [peak, length] = [1e-20, 0];
  for (const piece of pieces()) {
    for (let at = 0; at < piece.length; at++) if (Math.abs(piece[at]) > peak) peak = Math.abs(piece[at]);
    length += piece.length;
  }
  const framed = kind === 'audio' || (kind === 'iq' && length % 2 === 0);
  if (!framed || !(length > 0) || !(Number.isInteger(rateHz) && rateHz >= 1 && rateHz <= 1e7)) {
    throw new RangeError("emit.picture: a signal needs a kind, a whole rateHz and that kind's samples");
  }
  const packed = new Int16Array(length);
  const gain = 32_000 / peak;
  let filled = 0;
  // `Math.round` would take most of the time.
  for (const piece of pieces())
    for (let at = 0; at < piece.length; at++) packed[filled++] = Math.floor(piece[at] * gain + 0.5);
  return { kind, rateHz, samples: packed, settings: { ...settings }, adjustable: Array.from(adjustable, String) };
}
