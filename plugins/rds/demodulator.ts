/**
 * From the multiplex to soft levels, one for each bit. Clock and carrier are measured afresh in each half second, from
 * both sides of the bits that they serve: no loop has to pull in, at the start or after a fade.
 */
import {
  asComplex,
  BlockBuffer,
  clamp,
  Fft,
  FirFilter,
  findBitTiming,
  type Iq,
  Mixer,
  peakOffset,
  Resampler,
  rootRaisedCosine,
  TAU,
} from 'skywave/sdk';

export const RATE_HZ = 144_000;
const SUBCARRIER_HZ = 57_000;
export const BIT_RATE_HZ = SUBCARRIER_HZ / 48;
const SAMPLES_PER_BIT = 8;
const BASEBAND_RATE_HZ = SAMPLES_PER_BIT * BIT_RATE_HZ;
/** A frame is three hops long, and the middle hop is read. */
const HOP_SAMPLES = 208 * SAMPLES_PER_BIT;
/** The standard allows 105 ppm, and the receiver's clock adds its own. */
const CLOCK_TOLERANCE = 5e-4;
const FFT_SIZE = 2048;
/** Phase, level and noise are averaged this far to each side of a bit. */
const REACH_BITS = 32;
/** Clicks make any level less sure than Gaussian noise would. */
const MAX_LOG_ODDS = 12;

/** A pulse less the same pulse half a bit later. */
function biphaseTaps(): Float32Array {
  const half = SAMPLES_PER_BIT / 2;
  const pulse = rootRaisedCosine(half, 1, 8);
  return Float32Array.from({ length: pulse.length + half }, (_, at) => (pulse[at] ?? 0) - (pulse[at - half] ?? 0));
}

/** A Hann window with a sum of 1. */
const WINDOW = Float32Array.from(
  { length: 2 * REACH_BITS + 1 },
  (_, at) => Math.sin((Math.PI * at) / (2 * REACH_BITS)) ** 2 / REACH_BITS,
);

/** What was read of one hop. The arrays are valid only during the call. */
export interface Demodulated {
  /** The logarithm of the odds that each level is high. Only their changes mean anything. */
  levels: Float32Array;
  /** The same bits as points, which lie about ±0.6 on the real axis. */
  points: Iq;
  ebN0: number;
  /** How many samples of the multiplex lie before its end. */
  endSample: number;
}

function sizesOf(iq: Iq): Float32Array {
  const sizes = new Float32Array(iq.length / 2);
  for (let n = 0; n < sizes.length; n++) sizes[n] = Math.sqrt(iq[2 * n] ** 2 + iq[2 * n + 1] ** 2);
  return sizes;
}

/** One sample at each bit's peak, and where the first lies. */
function symbolsIn(frame: Iq): { symbols: Iq; first: number; step: number } {
  const sizes = sizesOf(frame);
  // The filter peaks twice in a bit, but between two bits only if they are alike.
  const { position, samplesPerBit: halfStep } = findBitTiming(sizes, SAMPLES_PER_BIT / 2, CLOCK_TOLERANCE);
  const step = 2 * halfStep;
  const [one, other] = [position, position + halfStep].map((first) => {
    const symbols = new Float32Array(2 * Math.floor((sizes.length - 1 - first) / step));
    let energy = 0;
    for (let at = 0; at < symbols.length; at++) {
      const place = first + (at >> 1) * step;
      const before = 2 * Math.floor(place) + (at & 1);
      symbols[at] = frame[before] + (place % 1) * (frame[before + 2] - frame[before]);
      energy += symbols[at] ** 2;
    }
    return { symbols, first, step, energy };
  });
  return one.energy > other.energy ? one : other;
}

/** Squaring takes the data off BPSK, and leaves a line at twice the carrier's offset. */
function squared(symbols: Iq): Iq {
  const squares = new Float32Array(2 * FFT_SIZE);
  for (let at = 0; at < symbols.length; at += 2) {
    squares[at] = symbols[at] ** 2 - symbols[at + 1] ** 2;
    squares[at + 1] = 2 * symbols[at] * symbols[at + 1];
  }
  return squares;
}

/** The window as complex taps, which turn against that line. */
function carrierTaps(squares: Iq): Iq {
  const bins = new Fft(FFT_SIZE).forward(squares.slice());
  const sizeAt = (bin: number): number => Math.hypot(bins.at(2 * bin) ?? 0, bins.at(2 * bin + 1) ?? 0);
  const reach = Math.ceil((2 * CLOCK_TOLERANCE * SUBCARRIER_HZ * FFT_SIZE) / BIT_RATE_HZ);
  let best = 0;
  for (let bin = -reach; bin <= reach; bin++) if (sizeAt(bin) > sizeAt(best)) best = bin;
  const turn = (TAU * (best + peakOffset(sizeAt(best - 1), sizeAt(best), sizeAt(best + 1)))) / FFT_SIZE;
  return new Float32Array(2 * WINDOW.length).map(
    (_, at) => WINDOW[at >> 1] * (at & 1 ? Math.sin : Math.cos)(turn * (REACH_BITS - (at >> 1))),
  );
}

export class Demodulator {
  private readonly mixer = new Mixer(RATE_HZ, -SUBCARRIER_HZ);
  private readonly resampler = new Resampler({
    kind: 'iq',
    inputRateHz: RATE_HZ,
    outputRateHz: BASEBAND_RATE_HZ,
    passHz: 2 * BIT_RATE_HZ,
  });
  private readonly matchedFilter = new FirFilter('iq', biphaseTaps());
  private readonly frames = new BlockBuffer(6 * HOP_SAMPLES, (frame) => this.read(frame), 2 * HOP_SAMPLES);
  private hops = 0;
  /** About where the next bit lies in the next frame. */
  private nextPosition = HOP_SAMPLES;
  /** The carrier's phase at the last bit. It resolves the half turn that squaring leaves ambiguous. */
  private phase = 0;

  constructor(private readonly onRead: (read: Demodulated) => void) {
    this.frames.push(new Float32Array(2 * HOP_SAMPLES));
  }

  push(multiplex: Float32Array): void {
    this.frames.push(this.matchedFilter.process(this.resampler.process(this.mixer.process(asComplex(multiplex)))));
  }

  /** Reads the last bits. Nothing may be pushed after it. */
  flush(): void {
    this.push(new Float32Array(Math.ceil((2.1 * HOP_SAMPLES * RATE_HZ) / BASEBAND_RATE_HZ)));
  }

  private read(frame: Iq): void {
    const endSample = (++this.hops * HOP_SAMPLES * RATE_HZ) / BASEBAND_RATE_HZ;
    const { symbols, first, step } = symbolsIn(frame.every(Number.isFinite) ? frame : new Float32Array(frame.length));
    const [squares, sizes] = [squared(symbols), sizesOf(symbols)];
    const taps = carrierTaps(squares);
    const [from, to] = [this.nextPosition, 2 * HOP_SAMPLES].map((position) => Math.round((position - first) / step));
    this.nextPosition = first + to * step - HOP_SAMPLES;
    const levels = new Float32Array(to - from);
    const points = new Float32Array(2 * levels.length);
    let [allSignal, allNoise] = [0, 0];
    for (let n = 0; n < levels.length; n++) {
      const middle = 2 * (from + n);
      let [re, im, power, size] = [0, 0, 0, 0];
      for (let tap = 0, at = middle - 2 * REACH_BITS; tap < taps.length; tap += 2, at += 2) {
        re += squares[at] * taps[tap] - squares[at + 1] * taps[tap + 1];
        im += squares[at] * taps[tap + 1] + squares[at + 1] * taps[tap];
        power += WINDOW[tap >> 1] * sizes[at >> 1] ** 2;
        size += WINDOW[tap >> 1] * sizes[at >> 1];
      }
      const phase = Math.atan2(im, re) / 2;
      this.phase = (phase + Math.PI * Math.round((this.phase - phase) / Math.PI)) % TAU;
      const [cos, sin] = [Math.cos(this.phase), Math.sin(this.phase)];
      const inPhase = symbols[middle] * cos + symbols[middle + 1] * sin;
      // Noise shows in the symbols' phases and in their sizes, and not always alike.
      const noise = Math.min(
        power,
        Math.max(power - Math.sqrt(re * re + im * im), 2 * (power - size * size), 1e-6 * power),
      );
      const signal = power - noise;
      levels[n] = clamp((4 * Math.sqrt(signal) * inPhase) / noise, -MAX_LOG_ODDS, MAX_LOG_ODDS) || 0;
      const scale = power > 0 ? 0.6 / Math.sqrt(power) : 0;
      points[2 * n] = scale * inPhase;
      points[2 * n + 1] = scale * (symbols[middle + 1] * cos - symbols[middle] * sin);
      allSignal += signal;
      allNoise += noise;
    }
    this.onRead({ levels, points, ebN0: allSignal / allNoise || 0, endSample });
  }
}
