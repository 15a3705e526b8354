/** Telling from the samples what two channels hold. */
import { PowerSpectrum } from '../../../sdk/dsp/power-spectrum.ts';
import { asComplex } from '../../../sdk/dsp/samples.ts';

/** I and Q; one signal on both sides, in the same or opposite phase, or on one side; or two signals. */
export type StereoLayout = 'iq' | 'same' | 'opposite' | 'left' | 'right' | 'separate';

/** A side with less than this share of the other's power is unconnected. */
const SILENT_SHARE = 1e-3;
const ALIKE_CORRELATION = 0.5;
/** I and Q of a radio with a gain error of 2 dB differ by less than this. */
const UNLIKE_SPECTRA = 0.3;

function centred(samples: Float32Array): Float32Array {
  const mean = samples.reduce((sum, value) => sum + value, 0) / samples.length;
  return samples.map((value) => value - mean);
}

function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let n = 0; n < a.length; n++) sum += a[n] * b[n];
  return sum;
}

/** From 0 for the same power at every frequency, to 1 for nothing in common. */
function spectralDistance(left: Float32Array, right: Float32Array): number {
  const [a, b] = [left, right].map((side) => {
    const spectrum = new PowerSpectrum({ rateHz: 256, binHz: 1 });
    spectrum.push(asComplex(side));
    return spectrum.power;
  });
  const total = a.reduce((sum, power, k) => sum + power + b[k], 0);
  return a.reduce((sum, power, k) => sum + Math.abs(power - b[k]), 0) / total;
}

/** I and Q are uncorrelated, and yet have the same spectrum. */
export function guessStereo(leftSide: Float32Array, rightSide: Float32Array): StereoLayout {
  const [left, right] = [leftSide, rightSide].map(centred);
  const leftPower = dot(left, left);
  const rightPower = dot(right, right);
  if (!(leftPower + rightPower > 0)) return 'same';
  if (rightPower < SILENT_SHARE * leftPower) return 'left';
  if (leftPower < SILENT_SHARE * rightPower) return 'right';
  const correlation = dot(left, right) / Math.sqrt(leftPower * rightPower);
  if (Math.abs(correlation) > ALIKE_CORRELATION) return correlation > 0 ? 'same' : 'opposite';
  return spectralDistance(left, right) > UNLIKE_SPECTRA ? 'separate' : 'iq';
}
