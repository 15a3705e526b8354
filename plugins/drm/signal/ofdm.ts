/**
 * Samples to symbols. Each symbol is read between the samples, at the transmitter's own clock, so that no FFT needs
 * the standard's odd sizes and a clock error costs nothing.
 */
import { Fft, fftSize, type Iq, Mixer, OutputBuffer, Resampler, TAU, Tape } from 'skywave/sdk';
import type { CellMap } from '../cells.ts';
import { BASE_RATE_HZ, type Mode, symbolSeconds } from '../modes.ts';
import { interpolate, REACH } from './interpolate.ts';

export const RATE_HZ = 48_000;
/** The channel filter is flat this far beyond the outer carriers, and closed this much further out. */
export const MARGIN_HZ = 100;
const SLOPE_HZ = 700;
/** Silence before the first sample, so that a window may begin there. */
const LEAD_SECONDS = 0.05;

/** Where a signal is. With `inverted`, the rest describes its mirror image. */
export interface SignalPlace {
  mode: Mode;
  inverted: boolean;
  /** The offset of carrier zero. */
  offsetHz: number;
  /** How long one of the transmitter's seconds lasts here. */
  clock: number;
  /** When a symbol's guard begins. */
  seconds: number;
}

/** Where carrier zero lies in the input, whichever way round the signal is. */
export const inputOffsetHz = ({ inverted, offsetHz }: SignalPlace): number => (inverted ? -offsetHz : offsetHz);

/** Cuts a band out of the input, moves its middle to zero and lowers the rate. */
export class BandFilter {
  private readonly mixer: Mixer;
  private readonly filters: Resampler[];
  private readonly mirror = new OutputBuffer();

  constructor(
    private readonly inverted: boolean,
    middleHz: number,
    widthHz: number,
    outputRateHz: number,
  ) {
    const passHz = widthHz / 2 + MARGIN_HZ;
    const stopHz = passHz + SLOPE_HZ;
    this.mixer = new Mixer(RATE_HZ, -middleHz);
    const band = { kind: 'iq', passHz, outputRateHz } as const;
    // The steep filter is cheaper after the rate has come down.
    this.filters = [
      ...(outputRateHz < RATE_HZ
        ? [new Resampler({ ...band, inputRateHz: RATE_HZ, stopHz: outputRateHz - stopHz })]
        : []),
      new Resampler({ ...band, inputRateHz: outputRateHz, stopHz }),
    ];
  }

  /** The result is valid until the next call. */
  process(input: Iq): Iq {
    let iq = input;
    if (this.inverted) {
      iq = this.mirror.take(input.length);
      for (let at = 0; at < input.length; at++) iq[at] = at & 1 ? -input[at] : input[at];
    }
    return this.filters.reduce((block, filter) => filter.process(block), this.mixer.process(iq));
  }
}

export class Ofdm {
  /** The timing and tuning of the next symbol. A tracker may change its frequency and clock. */
  readonly fix: SignalPlace;
  /** The middle of the echoes, from `fix.seconds`. The window follows it, and the cells' phases do not. */
  delaySeconds = 0;
  /** How much of the guard is free of echoes. Fading the window in and out over it keeps out noise and whistles. */
  spareSeconds = 0;
  private readonly rateHz: number;
  private readonly middleHz: number;
  private readonly filter: BandFilter;
  private readonly backlog: Tape;
  private readonly fft: Fft;
  private readonly bins: Iq;
  private readonly window: Iq;
  /** What has to be mixed out at the beginning of the next symbol, in turns. */
  private turns = 0;

  /** The first sample that is pushed was taken at `startSeconds`. */
  constructor(
    readonly map: CellMap,
    fix: SignalPlace,
    private readonly startSeconds: number,
  ) {
    this.fix = { ...fix };
    this.rateHz = BASE_RATE_HZ * 2 ** Math.ceil(Math.log2((2.2 * map.widthHz) / BASE_RATE_HZ));
    this.middleHz = fix.offsetHz + map.middleHz;
    this.filter = new BandFilter(fix.inverted, this.middleHz, map.widthHz, this.rateHz);
    this.backlog = new Tape(2, -LEAD_SECONDS * this.rateHz);
    this.backlog.push(new Float32Array(2 * LEAD_SECONDS * this.rateHz));
    this.fft = new Fft(fftSize(1.2 * map.width));
    this.bins = new Float32Array(2 * this.fft.size);
    this.window = new Float32Array(4 * this.fft.size);
  }

  /** How far the signal has moved within the filter. */
  get driftHz(): number {
    return this.fix.offsetHz + this.map.middleHz - this.middleHz;
  }

  push(iq: Iq): void {
    this.backlog.push(this.filter.process(iq));
  }

  /** Fills `cells` with the next symbol; false if its samples are not all here yet. */
  read(cells: Float32Array): boolean {
    const { fix, map, backlog, rateHz, bins } = this;
    const { size } = this.fft;
    const guardSeconds = (fix.clock * fix.mode.guard) / BASE_RATE_HZ;
    const stepSeconds = (fix.clock * fix.mode.useful) / BASE_RATE_HZ / size;
    const taper = Math.floor(this.spareSeconds / stepSeconds);
    // In steps from the end of the guard, which is the phases' reference.
    const first = Math.round((this.delaySeconds - guardSeconds / 2) / stepSeconds - taper / 2);
    const leadSeconds = guardSeconds + first * stepSeconds;
    const start = (fix.seconds + leadSeconds - this.startSeconds) * rateHz;
    if (start + (size + taper) * stepSeconds * rateHz + REACH >= backlog.end) return false;

    const window = this.window.subarray(0, 2 * (size + taper));
    if (start - REACH < backlog.start) window.fill(0);
    else interpolate(backlog.read(backlog.start, backlog.end), start - backlog.start, stepSeconds * rateHz, window);
    backlog.forget(start - REACH);

    const shiftHz = this.middleHz - fix.offsetHz;
    const angle = TAU * (this.turns + shiftHz * leadSeconds);
    const [stepRe, stepIm] = [Math.cos(TAU * shiftHz * stepSeconds), Math.sin(TAU * shiftHz * stepSeconds)];
    let [re, im] = [Math.cos(angle) / size, Math.sin(angle) / size];
    bins.fill(0);
    for (let n = 0, bin = ((first % size) + size) % size; n < size + taper; n++, bin = bin + 1 < size ? bin + 1 : 0) {
      const fromEdge = Math.min(n, size + taper - 1 - n);
      const gain = fromEdge < taper ? (fromEdge + 0.5) / taper : 1;
      bins[2 * bin] += gain * (window[2 * n] * re - window[2 * n + 1] * im);
      bins[2 * bin + 1] += gain * (window[2 * n] * im + window[2 * n + 1] * re);
      const nextRe = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = nextRe;
    }
    this.fft.forward(bins);
    for (let column = 0; column < map.width; column++) {
      const bin = (map.lowest + column + size) % size;
      cells[2 * column] = bins[2 * bin];
      cells[2 * column + 1] = bins[2 * bin + 1];
    }
    const lengthSeconds = fix.clock * symbolSeconds(fix.mode);
    fix.seconds += lengthSeconds;
    this.turns = (this.turns + shiftHz * lengthSeconds) % 1;
    return true;
  }
}
