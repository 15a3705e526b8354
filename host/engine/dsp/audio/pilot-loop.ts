import { clamp, TAU } from '../../../../sdk/dsp/math.ts';
import { OutputBuffer } from '../../../../sdk/dsp/samples.ts';

export const PILOT_HZ = 19_000;
/** The loop is steered once in this time, which holds whole cycles of the pilot and so little of the sound. */
const STEP_SECONDS = 0.001;
const NATURAL_RADIANS = TAU * 6 * STEP_SECONDS;
const DAMPING = 0.8;
/** The transmitter may be 2 Hz off, and the radio's clock 500 ppm. */
const REACH_HZ = 12;
/** Shares of full deviation. */
const NOMINAL_PILOT = 0.09;
const MIN_PILOT = 0.03;
const LEVEL_STEPS = 100;

/**
 * Locks to the pilot of an FM multiplex, and mixes the subcarrier down with twice its phase. Unlike the SDK's `Pll`, it
 * takes no sine for each sample.
 */
export class PilotLoop {
  private readonly pairs = new OutputBuffer();
  private readonly quadrature = new OutputBuffer();
  private readonly stepSamples: number;
  /** The phase at the start of the present step, and the pilot's offset, in radians a step. */
  private phase = 0;
  private offset = 0;
  private stepDone = 0;
  private inPhase = 0;
  private across = 0;
  /** The means of those two sums, as shares of full deviation. */
  private level = 0;
  private error = 0;

  constructor(private readonly rateHz: number) {
    this.stepSamples = Math.round(STEP_SECONDS * rateHz);
  }

  get locked(): boolean {
    return this.level > MIN_PILOT && Math.abs(this.error) < this.level / 10;
  }

  /** Gives M and S in pairs, and what is in quadrature to S, all yet to be filtered. They are valid until the next call. */
  process(multiplex: Float32Array): { sumAndDifference: Float32Array; quadrature: Float32Array } {
    const pairs = this.pairs.take(2 * multiplex.length);
    const quadrature = this.quadrature.take(multiplex.length);
    for (let at = 0; at < multiplex.length; ) {
      const end = Math.min(multiplex.length, at + this.stepSamples - this.stepDone);
      const radians = (TAU * PILOT_HZ) / this.rateHz + this.offset / this.stepSamples;
      this.mix(multiplex, pairs, quadrature, at, end, radians);
      this.stepDone += end - at;
      if (this.stepDone === this.stepSamples) this.steer(radians);
      at = end;
    }
    return { sumAndDifference: pairs, quadrature };
  }

  private mix(
    input: Float32Array,
    pairs: Float32Array,
    quadrature: Float32Array,
    from: number,
    to: number,
    radians: number,
  ): void {
    const stepCos = Math.cos(radians);
    const stepSin = Math.sin(radians);
    let cos = Math.cos(this.phase + this.stepDone * radians);
    let sin = Math.sin(this.phase + this.stepDone * radians);
    let { inPhase, across } = this;
    for (let n = from; n < to; n++) {
      const value = input[n];
      inPhase += value * sin;
      across += value * cos;
      pairs[2 * n] = value;
      pairs[2 * n + 1] = 4 * value * sin * cos;
      quadrature[n] = value * (2 - 4 * sin * sin);
      const nextCos = cos * stepCos - sin * stepSin;
      sin = sin * stepCos + cos * stepSin;
      cos = nextCos;
    }
    this.inPhase = inPhase;
    this.across = across;
  }

  private steer(radians: number): void {
    const across = (2 * this.across) / this.stepSamples;
    this.level += ((2 * this.inPhase) / this.stepSamples - this.level) / LEVEL_STEPS;
    this.error += (across - this.error) / LEVEL_STEPS;
    const reach = TAU * REACH_HZ * STEP_SECONDS;
    const lead = across / NOMINAL_PILOT;
    this.offset = clamp(this.offset + NATURAL_RADIANS ** 2 * lead, -reach, reach);
    this.phase = (this.phase + this.stepSamples * radians + 2 * DAMPING * NATURAL_RADIANS * lead) % TAU;
    this.stepDone = this.inPhase = this.across = 0;
  }
}
