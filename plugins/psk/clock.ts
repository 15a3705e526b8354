import { clamp, type Iq, TAU } from 'skywave/sdk';
import { SAMPLES_PER_SYMBOL } from './filter.ts';

/** Symbols are taken this many behind the samples that time them. */
export const CLOCK_LOOK_AHEAD = 16;
const RING = 32 * SAMPLES_PER_SYMBOL;
const GAIN = 1 / 48;
/** Some sound cards are over one per cent off. */
const MAX_RATE_ERROR = 0.015;
const TURN = Array.from({ length: SAMPLES_PER_SYMBOL }, (_, n) => (TAU * n) / SAMPLES_PER_SYMBOL);
const [COS, SIN] = [TURN.map(Math.cos), TURN.map(Math.sin)];

/** The envelope dips between symbols, so its square has a line at the symbol rate (Oerder and Meyr, 1988). */
class EnvelopeLine {
  /** The clock line of the latest symbol's worth of samples; the line's phase is where in them the power peaks. */
  re = 0;
  im = 0;
  power = 0;

  measure(samples: Iq): void {
    let [re, im, sum] = [0, 0, 0];
    for (let n = 0; n < SAMPLES_PER_SYMBOL; n++) {
      const power = (samples[2 * n] ** 2 + samples[2 * n + 1] ** 2) / SAMPLES_PER_SYMBOL;
      re += power * COS[n];
      im += power * SIN[n];
      sum += power;
    }
    this.re = re;
    this.im = im;
    this.power = sum;
  }
}

/** Finds the middle of each symbol, and follows a sender whose rate is off. */
export class SymbolClock {
  /** While this is false, the rate is not learnt. */
  hasSignal = false;
  private readonly ring = new Float32Array(2 * RING);
  private readonly line = new EnvelopeLine();
  private count = 0;
  private next = 0;
  private power = 0;
  private re = 0;
  private im = 0;
  /** How far the line turns in a symbol, in radians. */
  private turn: number;

  /** `position` counts symbols of the nominal length since the first sample. */
  constructor(
    private readonly rateError: number,
    private readonly onSymbol: (re: number, im: number, position: number) => void,
  ) {
    this.turn = TAU * rateError;
  }

  push(samples: Iq): void {
    const { ring } = this;
    ring.set(samples, 2 * (this.count % RING));
    this.count += SAMPLES_PER_SYMBOL;
    this.follow(samples);
    const middle = (Math.atan2(this.im, this.re) - this.turn * CLOCK_LOOK_AHEAD) / TAU;
    while (this.next < this.count - CLOCK_LOOK_AHEAD * SAMPLES_PER_SYMBOL) {
      const whole = Math.floor(this.next);
      const share = this.next - whole;
      const [from, to] = [2 * (whole % RING), 2 * ((whole + 1) % RING)];
      const position = this.next / SAMPLES_PER_SYMBOL;
      this.onSymbol(
        ring[from] + share * (ring[to] - ring[from]),
        ring[from + 1] + share * (ring[to + 1] - ring[from + 1]),
        position,
      );
      const error = middle - position - Math.round(middle - position);
      this.next += SAMPLES_PER_SYMBOL * (1 + 0.3 * error + this.turn / TAU);
    }
  }

  private follow(samples: Iq): void {
    const { line, turn } = this;
    line.measure(samples);
    // Scaled by the level of the last seconds, so that a fade counts little and a weak station after a strong one fully.
    this.power = Math.max(this.power + 0.04 * (line.power - this.power), line.power / 3, 1e-30);
    const re = this.re * Math.cos(turn) - this.im * Math.sin(turn);
    const im = this.re * Math.sin(turn) + this.im * Math.cos(turn);
    this.re = re + GAIN * (line.re / this.power - re);
    this.im = im + GAIN * (line.im / this.power - im);
    const moved = clamp(Math.atan2(this.im * re - this.re * im, this.re * re + this.im * im), -0.1, 0.1);
    const most = TAU * MAX_RATE_ERROR;
    this.turn = this.hasSignal
      ? clamp(turn + 0.4 * GAIN * moved, -most, most)
      : turn + 0.002 * (TAU * this.rateError - turn);
  }
}
