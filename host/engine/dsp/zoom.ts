import { Channel } from '../../../sdk/channel/channel.ts';
import type { Channelizer } from '../../../sdk/channel/channelizer.ts';
import { BlockBuffer } from '../../../sdk/dsp/block-buffer.ts';
import { fftSize } from '../../../sdk/dsp/fft.ts';
import { allocateFloats, floats, kernels, transform } from '../../../sdk/dsp/simd.ts';
import { middleOf } from '../../common/view/bands.ts';
import { LINES_PER_SECOND, type View } from '../../common/view/frames.ts';
import type { PowerBins } from './line.ts';

/** The FFT's window is then two seconds long. */
const FINEST_BIN_HZ = 0.5;
/** Bins a point: the window spreads a carrier over two. */
const OVERSAMPLING = 1.5;
const LONG_WINDOW_SECONDS = 0.5;
const MAX_FRAMES_PER_LINE = 6;
/** The window reaches three bins beyond either end. */
const MARGIN_BINS = 4;

const binHzFor = ({ lowHz, highHz, points }: View): number =>
  Math.max(FINEST_BIN_HZ, (highHz - lowHz) / points / OVERSAMPLING);

/** A spectrum finer or quicker than the channelizer's own: a channel around a view, and an FFT that slides along it. */
export class Zoom {
  private readonly channel: Channel;
  private readonly blockBuffer: BlockBuffer;
  private readonly spectrum: PowerBins;
  private readonly frame: number;
  private readonly passHz: number;
  private readonly centerHz: number;
  private frames = 0;

  /** The view is in offsets from the source's centre. */
  constructor(
    source: Channelizer,
    private readonly view: View,
    onSpectrum: (spectrum: PowerBins) => void,
  ) {
    const spanHz = view.highHz - view.lowHz;
    // Half as wide again as the view, so that small pans need no new one; and at a rate that needs no resampler.
    this.passHz = Math.min(0.75 * spanHz, source.rateHz / 2);
    this.centerHz = middleOf(view);
    const rateHz = source.binHz * fftSize((2 * this.passHz) / source.binHz + 64);
    this.channel = new Channel(source, { rateHz, passHz: this.passHz, stopHz: rateHz / 2 }, this.centerHz);

    const size = fftSize(rateHz / binHzFor(view));
    const binHz = rateHz / size;
    const framesPerLine = Math.min(MAX_FRAMES_PER_LINE, Math.ceil(rateHz / LINES_PER_SECOND / (size / 2)));
    const hop = Math.round(rateHz / LINES_PER_SECOND / framesPerLine);
    const bins = size - 2 * MARGIN_BINS;
    this.frame = allocateFloats(this, 2 * size);
    const startHz = this.centerHz - (bins / 2) * binHz;
    this.spectrum = { address: allocateFloats(this, bins), bins, startHz, binHz, scale: 1 / size ** 2 / framesPerLine };

    const add = (samples: Float32Array): void => {
      floats(this.frame, 2 * size).set(samples.subarray(0, 2 * size));
      // Alternating signs move zero hertz to the middle bin.
      kernels.rotate(this.frame, size, 1, 0, -1, 0);
      transform(size, this.frame, this.frame, 'forward');
      kernels.addWindowedPower(this.spectrum.address, this.frame + 8 * MARGIN_BINS, bins);
      if (++this.frames % framesPerLine !== 0) return;
      onSpectrum(this.spectrum);
      floats(this.spectrum.address, bins).fill(0);
    };
    this.blockBuffer = new BlockBuffer(2 * Math.max(size, hop), add, 2 * hop);
    // Under a long window, lines begin at once and sharpen as it fills.
    if (1 / binHz > LONG_WINDOW_SECONDS) this.blockBuffer.push(new Float32Array(2 * (size - hop)));
  }

  /** True if it holds this view too, about as finely as that needs. */
  serves(view: View): boolean {
    const ratio = binHzFor(view) / binHzFor(this.view);
    const within = view.lowHz >= this.centerHz - this.passHz && view.highHz <= this.centerHz + this.passHz;
    return within && ratio > 0.7 && ratio < 1.5;
  }

  /** Call once after each of the source's blocks. */
  take(): void {
    this.blockBuffer.push(this.channel.read());
  }
}
