import type { Channelizer } from '../../sdk/channel/channelizer.ts';
import type { Spectrum } from '../../sdk/dsp/power-spectrum.ts';
import { allocateFloats, floats, kernels } from '../../sdk/dsp/simd.ts';
import type { Tap } from './engine.ts';

/** The sum of the squares of the kernel's window taps. */
const WINDOW_POWER = 2.021233;

/** The source's spectrum, averaged from the channelizer's own FFT. Frequencies are offsets from the source's centre. */
export class BandSpectrum implements Tap {
  /** Blocks in the present average. */
  frames = 0;
  private readonly sum: number;
  private readonly power: Float32Array;
  private readonly stride: number;

  /** It looks at about `framesPerSecond` of the blocks, or all of them if they are fewer. */
  constructor(
    private readonly source: Channelizer,
    framesPerSecond: number,
  ) {
    this.power = new Float32Array(source.kind === 'iq' ? source.size : source.size / 2);
    this.sum = allocateFloats(this, this.power.length);
    this.stride = Math.max(1, Math.floor(1 / (framesPerSecond * source.blockSeconds)));
  }

  take(): void {
    if ((this.source.blocks - 1) % this.stride !== 0) return;
    kernels.addWindowedPower(this.sum, this.source.bins, this.power.length);
    this.frames++;
  }

  /** The average since the last call, valid until the next. */
  collect(): Spectrum {
    const { power } = this;
    const { kind, size, binHz, rateHz } = this.source;
    const sum = floats(this.sum, power.length);
    const negative = kind === 'iq' ? size / 2 : 0;
    power.set(sum.subarray(power.length - negative));
    power.set(sum.subarray(0, power.length - negative), negative);
    // For audio, a full-scale sine reads as 1, as a full-scale carrier does in IQ.
    const scale = (kind === 'iq' ? 1 : 4) / (WINDOW_POWER * size * size * Math.max(1, this.frames));
    for (let k = 0; k < power.length; k++) power[k] *= scale;
    sum.fill(0);
    this.frames = 0;
    return { power, startHz: kind === 'iq' ? -rateHz / 2 : 0, binHz };
  }
}
