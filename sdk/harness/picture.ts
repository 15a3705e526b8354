import type { KeptSignal, Picture } from '../events.ts';

/** Whether a plugin's picture has a size that can be, and exactly the bytes for it. */
export function isWholePicture({ width, height, channels, pixels }: Picture): boolean {
  const sized = [width, height].every((side) => Number.isInteger(side) && side > 0) && [1, 3].includes(channels);
  return sized && pixels?.length === width * height * channels;
}

/** A checked copy in 16 bits, scaled to fill them: a picture does not depend on its signal's level. */
export function packSignal({ kind, rateHz, samples, settings, adjustable }: KeptSignal): KeptSignal<Int16Array> {
  const framed = kind === 'audio' || (kind === 'iq' && samples?.length % 2 === 0);
  if (!framed || !(samples?.length > 0) || !(Number.isInteger(rateHz) && rateHz >= 1 && rateHz <= 1e7)) {
    throw new RangeError("emit.picture: a signal needs a kind, a whole rateHz and that kind's samples");
  }
  let peak = 1e-20;
  for (let at = 0; at < samples.length; at++) if (Math.abs(samples[at]) > peak) peak = Math.abs(samples[at]);
  const packed = new Int16Array(samples.length);
  const gain = 32_000 / peak;
  // `Math.round` would take most of the time.
  for (let at = 0; at < samples.length; at++) packed[at] = Math.floor(samples[at] * gain + 0.5);
  return { kind, rateHz, samples: packed, settings: { ...settings }, adjustable: Array.from(adjustable, String) };
}
