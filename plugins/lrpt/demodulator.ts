/** From samples to soft values, two a symbol: a matched filter, and loops for the carrier and the clock. */
import { clamp, FirFilter, type Iq, Mixer, rootRaisedCosine, TAU } from 'skywave/sdk';
import { BLOCK_SAMPLES, type Carrier } from './acquire.ts';
import { RATE_HZ, ROLL_OFF } from './format.ts';

/** Per symbol. The carrier's loop is about 90 Hz wide at the weakest signal that decodes, and the clock's 30 Hz. */
const PHASE_GAIN = 7e-3;
const FREQUENCY_GAIN = 1.8e-5;
const TIMING_GAIN = 2.5e-4;
const CLOCK_GAIN = 1e-7;
const MAX_CLOCK_ERROR = 5e-4;
/** Samples kept from the block before, for the interpolator. */
const TAIL = 8;
/** The loops start from the phase and the timing that are measured over this many samples. */
const SEED_SAMPLES = 6144;
/** A crash of static counts for no more than this. */
const MAX_VALUE = 2.5;

function interpolate(samples: Iq, at: number, t: number): number {
  const a = samples[at - 2];
  const b = samples[at];
  const c = samples[at + 2];
  const d = samples[at + 4];
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

/** A clamp with no branch, since on noise the processor would often mispredict one. */
const limited = (value: number, most: number): number => 0.5 * (Math.abs(value + most) - Math.abs(value - most));

/** Which arm is which, their signs and, in OQPSK, which values make a pair are left open. */
export class Demodulator {
  private readonly mixer: Mixer;
  private readonly filter: FirFilter;
  private readonly samples = new Float32Array(2 * (TAIL + BLOCK_SAMPLES));
  private readonly values = new Float32Array(BLOCK_SAMPLES);
  private position = Number.NaN;
  private phase = 0;
  /** The last symbol's decisions, and the arms half a symbol after it. */
  private last = [0, 0, 0, 0];

  constructor(
    readonly carrier: Carrier,
    /** The share by which a symbol is longer than it should be. */
    public clockError = 0,
  ) {
    this.mixer = new Mixer(RATE_HZ, -carrier.offsetHz);
    this.filter = new FirFilter('iq', rootRaisedCosine(RATE_HZ / carrier.baud, ROLL_OFF, 8));
  }

  get offsetHz(): number {
    return -this.mixer.shiftHz;
  }

  get samplesPerSymbol(): number {
    return (RATE_HZ / this.carrier.baud) * (1 + this.clockError);
  }

  /** Where the next symbol lies, from the end of the last block. */
  get nextSymbolAt(): number {
    return this.position - TAIL;
  }

  /** Takes `BLOCK_SAMPLES`. The values have a mean power of 1, and are valid until the next call. */
  process(block: Iq): Float32Array {
    const { samples } = this;
    const filtered = this.filter.process(this.mixer.process(block));
    let power = 0;
    for (let at = 0; at < filtered.length; at++) power += filtered[at] * filtered[at];
    const gain = Math.sqrt((filtered.length * (1 - ROLL_OFF / 4)) / power);
    samples.copyWithin(0, 2 * BLOCK_SAMPLES);
    for (let at = 0; at < filtered.length; at++) samples[2 * TAIL + at] = gain * filtered[at] || 0;
    if (Number.isNaN(this.position)) this.seed();
    return this.track();
  }

  /** The lines by which the signal was found also tell its phase and its timing. */
  private seed(): void {
    const { samples, samplesPerSymbol } = this;
    const { staggered } = this.carrier;
    const angleOf = (cyclesPerSymbol: number, term: (re: number, im: number) => [number, number]): number => {
      let [sumRe, sumIm] = [0, 0];
      for (let at = 0; at < SEED_SAMPLES; at++) {
        const [re, im] = term(samples[2 * at], samples[2 * at + 1]);
        const angle = (TAU * cyclesPerSymbol * at) / samplesPerSymbol;
        sumRe += re * Math.cos(angle) + im * Math.sin(angle);
        sumIm += im * Math.cos(angle) - re * Math.sin(angle);
      }
      return Math.atan2(sumIm, sumRe);
    };
    const squared = (re: number, im: number): [number, number] => [re * re - im * im, 2 * re * im];
    const upper = angleOf(1, staggered ? squared : (re, im) => [re * re + im * im, 0]);
    const lower = staggered ? angleOf(-1, squared) : -upper;
    this.phase = (staggered ? upper + lower : angleOf(0, (re, im) => squared(...squared(re, im))) - Math.PI) / 4;
    this.position = (2 + (lower - upper) / (2 * TAU)) * samplesPerSymbol;
  }

  private track(): Float32Array {
    const { samples, values } = this;
    const { staggered, baud } = this.carrier;
    const step = RATE_HZ / baud;
    let { position, phase, clockError } = this;
    let [lastI, lastQ, lastMiddleI, lastMiddleQ] = this.last;
    let [count, frequency] = [0, 0];
    while (position < BLOCK_SAMPLES + TAIL - 5) {
      const cos = Math.cos(phase);
      const sin = Math.sin(phase);
      const later = position + step / 2;
      const at = position | 0;
      const laterAt = later | 0;
      const re = interpolate(samples, 2 * at, position - at);
      const im = interpolate(samples, 2 * at + 1, position - at);
      const laterRe = interpolate(samples, 2 * laterAt, later - laterAt);
      const laterIm = interpolate(samples, 2 * laterAt + 1, later - laterAt);
      const i = limited(re * cos + im * sin, MAX_VALUE);
      const q = limited(im * cos - re * sin, MAX_VALUE);
      const laterI = limited(laterRe * cos + laterIm * sin, MAX_VALUE);
      const laterQ = limited(laterIm * cos - laterRe * sin, MAX_VALUE);
      const second = staggered ? laterQ : q;
      values[count++] = i;
      values[count++] = second;

      const decidedI = limited(2 * i, 1);
      const decidedQ = limited(2 * second, 1);
      const phaseError = decidedI * q - decidedQ * (staggered ? laterI : i);
      const early = lastMiddleI * (lastI - decidedI) + (staggered ? q : lastMiddleQ) * (lastQ - decidedQ);
      frequency += FREQUENCY_GAIN * phaseError;
      phase += frequency + PHASE_GAIN * phaseError;
      clockError += CLOCK_GAIN * early;
      position += step * (1 + clockError + TIMING_GAIN * early);
      lastI = decidedI;
      lastQ = decidedQ;
      lastMiddleI = laterI;
      lastMiddleQ = laterQ;
    }
    this.last = [lastI, lastQ, lastMiddleI, lastMiddleQ];
    this.position = position - BLOCK_SAMPLES;
    this.phase = phase % TAU;
    this.clockError = clamp(clockError, -MAX_CLOCK_ERROR, MAX_CLOCK_ERROR);
    // The mixer takes over what the loop has learnt, which keeps the signal in the middle of the filter.
    this.mixer.shiftHz -= (frequency * baud) / TAU;
    return values.subarray(0, count);
  }
}

/** Es/N0 as a ratio, from the second and fourth moments of soft values. */
export function symbolSnrOf(values: Float32Array): number {
  let [second, fourth] = [0, 0];
  for (let at = 0; at < values.length; at++) {
    const power = values[at] * values[at];
    second += power / values.length;
    fourth += (power * power) / values.length;
  }
  const signal = Math.sqrt(Math.max(0, (3 * second * second - fourth) / 2));
  return clamp(signal / (second - signal) || 0, 0.1, 1000);
}
