/** Brightness sent as frequency, as SSTV and fax send it. */
import { clamp, quantile, TAU } from '../dsp/math.ts';
import { PackedTape } from '../dsp/packed-tape.ts';
import { type Iq, OutputBuffer } from '../dsp/samples.ts';
import { floats, kernels, scratch } from '../dsp/simd.ts';
import type { Tape } from '../dsp/tape.ts';

/** Roughness is kept once for this many samples. */
export const ROUGHNESS_STEP = 16;
/** Behind the filter, neighbouring samples say much the same. */
const ROUGHNESS_STRIDE = 3;
const ROUGHNESS_SECONDS = 0.012;
/** A click is judged against this much signal on either side. */
const SURROUNDING_SECONDS = 0.0012;
/** Below this share of the surrounding power, the phase is trusted less and less. */
const TRUSTED_POWER = 0.45;

/**
 * Signal over noise in `iq`, from how unsteady its envelope is: FM itself has a steady one. It is judged in
 * pieces of `pieceSamples`, so that slow fading is not taken for noise.
 *
 *   S = √(2·E[p]² − E[p²]),  N = E[p] − S,  p = |x|²
 */
export function envelopeSnr(iq: Iq, pieceSamples: number): number {
  const pieces = Math.max(1, Math.round(iq.length / 2 / pieceSamples));
  const count = Math.floor(iq.length / 2 / pieces);
  let unsteadiness = 0;
  for (let piece = 0; piece < pieces; piece++) {
    let sum = 0;
    let squares = 0;
    for (let at = 2 * piece * count, end = at + 2 * count; at < end; at += 2) {
      const power = iq[at] * iq[at] + iq[at + 1] * iq[at + 1];
      sum += power;
      squares += power * power;
    }
    unsteadiness += sum > 1e-20 ? (count * squares) / (sum * sum) - 1 : 1;
  }
  const share = Math.sqrt(clamp(1 - unsteadiness / pieces, 0.01, 0.99999));
  return share / (1 - share);
}

/** How far either side of its centre to listen: the sidebands that carry detail drown first. */
export const listeningWidthHz = (snr: number, deviationHz: number): number => 1.05 * deviationHz + 120 * Math.sqrt(snr);

/**
 * Slips of phase draw every tone towards the filter's centre, and leave this share of the contrast: a fit to
 * measurements in white noise. Making up for more would mostly raise the noise.
 */
const contrastAt = (roughness: number): number => Math.max(0.75, 1 - 11.5 * roughness ** 2);

/** A Hann-windowed sinc of any gain. `input` has `reach` more samples at either end, and `reach` is even. */
function lowPass(input: Iq, cutoff: number, reach: number, output: Iq): void {
  const length = 2 * reach;
  // The kernel takes two rows of taps, to interpolate between. Ours end in a zero, which is left off.
  const table = scratch(2 * length + input.length + output.length);
  const [from, to] = [table + 8 * length, table + 4 * (2 * length + input.length)];
  const taps = floats(table, 2 * length).fill(0);
  for (let k = -reach; k < reach; k++) {
    const sinc = k === 0 ? 1 : Math.sin(TAU * cutoff * k) / (TAU * cutoff * k);
    taps[k + reach] = sinc * Math.cos((Math.PI * k) / length) ** 2;
  }
  floats(from, input.length).set(input);
  kernels.resample(to, output.length / 2, from, true, table, length, 1, 0, 1, 0);
  output.set(floats(to, output.length));
}

/** `Math.atan2` to 0.00001 radians, in a third of its time. */
function angleOf(im: number, re: number): number {
  const steep = Math.abs(im) > Math.abs(re);
  const x = steep ? re / im : re === 0 ? 0 : im / re;
  const s = x * x;
  const angle = x * (0.999866 + s * (-0.3302995 + s * (0.180141 + s * (-0.085133 + s * 0.0208351))));
  if (steep) return (im > 0 ? Math.PI / 2 : -Math.PI / 2) - angle;
  return re >= 0 ? angle : angle + (im >= 0 ? Math.PI : -Math.PI);
}

/**
 * A discriminator behind a filter that may change from one stretch to the next. Where noise nearly cancels the
 * signal, the phase slips a turn and would leave a speck: there the surrounding frequency stands in.
 */
export class FmVideo {
  /** In hertz. Sample n is the frequency from the input's sample n to n + 1. */
  readonly frequency: Tape;
  /** The envelope's variance over its squared mean: near 0 if all is well, 0.27 in pure noise or silence. */
  readonly roughness: Tape;
  private readonly centred = new OutputBuffer();
  private readonly filtered = new OutputBuffer();
  private readonly powers = new OutputBuffer();
  private readonly steps = new OutputBuffer();

  constructor(
    private readonly input: Tape,
    private readonly rateHz: number,
    start: number,
  ) {
    this.roughness = new PackedTape(1, Math.floor(start / ROUGHNESS_STEP));
    this.frequency = new PackedTape(1, this.roughness.start * ROUGHNESS_STEP);
  }

  /** The input must reach this many samples past what is demodulated. */
  get margin(): number {
    return Math.ceil((ROUGHNESS_SECONDS * this.rateHz) / 2) + ROUGHNESS_STEP;
  }

  /** Goes on to `end`, or a few samples further, hearing `widthHz` either side of `centerHz`. */
  demodulate(end: number, centerHz: number, widthHz: number): void {
    const from = this.frequency.end;
    const count = ROUGHNESS_STEP * Math.ceil((end - from) / ROUGHNESS_STEP);
    if (count <= 0) return;
    const { margin } = this;
    const signal = this.filter(from - margin, count + 2 * margin, centerHz, widthHz);
    const powers = this.powers.take(signal.length / 2);
    for (let n = 0; n < powers.length; n++) powers[n] = signal[2 * n] ** 2 + signal[2 * n + 1] ** 2;
    const roughness = this.roughness.extend(count / ROUGHNESS_STEP);
    this.measureRoughness(powers, roughness);
    // By the calmer part of the stretch, which a fade in the rest must not overdo.
    const contrast = contrastAt(quantile(roughness, 0.25));
    this.discriminate(signal, powers, centerHz, this.rateHz / TAU / contrast, this.frequency.extend(count));
  }

  forget(before: number): void {
    this.frequency.forget(before);
    this.roughness.forget(before / ROUGHNESS_STEP);
  }

  private filter(from: number, count: number, centerHz: number, widthHz: number): Iq {
    const cutoff = widthHz / this.rateHz;
    const reach = cutoff < 0.3 ? Math.min(24, 2 * Math.ceil(0.75 / cutoff)) : 0;
    const input = this.input.read(from - reach, from + count + reach);
    const centred = this.centred.take(input.length);
    const stepRe = Math.cos((TAU * centerHz) / this.rateHz);
    const stepIm = -Math.sin((TAU * centerHz) / this.rateHz);
    for (let at = 0, re = 1, im = 0; at < input.length; at += 2) {
      centred[at] = input[at] * re - input[at + 1] * im;
      centred[at + 1] = input[at] * im + input[at + 1] * re;
      const next = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = next;
    }
    if (reach === 0) return centred;
    const output = this.filtered.take(2 * count);
    lowPass(centred, cutoff, reach, output);
    return output;
  }

  private discriminate(
    signal: Iq,
    powers: Float32Array,
    centerHz: number,
    hzPerRadian: number,
    output: Float32Array,
  ): void {
    const { margin } = this;
    const steps = this.steps.take(signal.length - 2);
    for (let at = 0; at < steps.length; at += 2) {
      steps[at] = signal[at + 2] * signal[at] + signal[at + 3] * signal[at + 1];
      steps[at + 1] = signal[at + 3] * signal[at] - signal[at + 2] * signal[at + 1];
    }
    const reach = Math.ceil(SURROUNDING_SECONDS * this.rateHz);
    const trusted = TRUSTED_POWER / (2 * reach + 1);
    let re = 0;
    let im = 0;
    let power = 0;
    for (let n = margin - reach; n < margin + output.length + reach; n++) {
      re += steps[2 * n];
      im += steps[2 * n + 1];
      power += powers[n];
      const middle = n - reach;
      if (middle < margin) continue;
      let angle = angleOf(steps[2 * middle + 1], steps[2 * middle]);
      if (powers[middle] < trusted * power || powers[middle + 1] < trusted * power) {
        const trust = Math.min(powers[middle], powers[middle + 1]) / (trusted * power);
        angle = trust * angle + (1 - trust) * angleOf(im, re);
      }
      output[middle - margin] = centerHz + angle * hzPerRadian;
      re -= steps[2 * (middle - reach)];
      im -= steps[2 * (middle - reach) + 1];
      power -= powers[middle - reach];
    }
  }

  private measureRoughness(powers: Float32Array, output: Float32Array): void {
    const reach = this.margin - ROUGHNESS_STEP;
    const count = Math.ceil((2 * reach) / ROUGHNESS_STRIDE);
    for (let at = 0; at < output.length; at++) {
      const middle = this.margin + (at + 0.5) * ROUGHNESS_STEP;
      let sum = 0;
      let squares = 0;
      for (let n = middle - reach; n < middle + reach; n += ROUGHNESS_STRIDE) {
        sum += Math.sqrt(powers[n]);
        squares += powers[n];
      }
      output[at] = sum > 1e-10 ? Math.max(1e-6, (count * squares) / (sum * sum) - 1) : 0.27;
    }
  }
}

/** In place: from each pixel's roughness to its relative noise power, which soars once the phase slips. */
export function noiseFrom(values: Float32Array): Float32Array {
  for (let at = 0; at < values.length; at++) {
    const roughness = Math.max(1e-4, values[at]);
    values[at] = roughness * (1 + 100 * roughness * roughness);
  }
  return values;
}
