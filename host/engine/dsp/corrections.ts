/** Mending a radio's faults, in the same way for every source. */

import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../../sdk/channel/span.ts';
import { floatsPerSample, OutputBuffer } from '../../../sdk/dsp/samples.ts';
import { isBreak } from '../../common/sample-stream.ts';
import type { Chunk, Source } from '../../common/source.ts';
import type { Corrections } from '../../common/source-options.ts';
import { scaleOf } from '../../files/formats/pcm.ts';

/** The notch is then a sixth of a hertz wide. */
const DC_SECONDS = 1;

/** Between what a device says and what is true. One crystal sets both the rate and the centre of IQ. */
export class Scale {
  private readonly clock: number;
  private readonly oscillator: number;
  private readonly converterHz: number;

  constructor({ ppm = 0, converterHz = 0 }: Corrections, kind: Sampling['kind']) {
    this.clock = 1 + ppm / 1e6;
    this.oscillator = kind === 'iq' ? this.clock : 1;
    this.converterHz = converterHz;
  }

  trueRate(rateHz: number): number {
    return rateHz * this.clock;
  }

  toAir(deviceHz: number): number {
    return deviceHz * this.oscillator + this.converterHz;
  }

  toDevice(airHz: number): number {
    return Math.round((airHz - this.converterHz) / this.oscillator);
  }
}

function swap(samples: RawSamples): RawSamples {
  for (let n = 0; n < samples.length; n += 2) {
    const first = samples[n];
    samples[n] = samples[n + 1];
    samples[n + 1] = first;
  }
  return samples;
}

function dcRemover({ kind, rateHz }: Sampling): (samples: RawSamples) => Float32Array {
  const width = floatsPerSample(kind);
  const means = new Float64Array(width);
  const buffer = new OutputBuffer();
  const longest = DC_SECONDS * rateHz;
  let seen = 0;
  return (samples) => {
    const output = buffer.take(samples.length);
    const { scale } = scaleOf(samples);
    for (let part = 0; part < width; part++) {
      let mean = means[part];
      // A plain mean at first, so that it needs no time to settle.
      for (let n = part, count = seen; n < samples.length; n += width) {
        mean += (samples[n] - mean) / (count < longest ? ++count : longest);
        output[n] = (samples[n] - mean) * scale;
      }
      means[part] = mean;
    }
    seen += samples.length / width;
    return output;
  };
}

/** The source with its samples mended. Its frequencies are a `Scale`'s matter. */
export function corrected<Given extends Source>(source: Given, { removeDc, swapIq }: Corrections): Given {
  if (!removeDc && !swapIq) return source;
  const swapping = swapIq && source.kind === 'iq';
  const removers = Array.from({ length: removeDc ? source.tracks : 0 }, () => dcRemover(source));
  const mend = (track: RawSamples, at: number): RawSamples => {
    const samples = removers[at]?.(track) ?? track;
    return swapping ? swap(samples) : samples;
  };
  async function* chunks(): AsyncGenerator<Chunk> {
    for await (const chunk of source.chunks) yield isBreak(chunk) ? chunk : chunk.map(mend);
  }
  const useless = swapIq && !swapping ? ['it is sound, and has no I and Q to swap'] : [];
  return { ...source, notes: [...source.notes, ...useless], chunks: chunks() };
}
