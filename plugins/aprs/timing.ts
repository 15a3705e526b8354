import { OutputBuffer, TAU, Tape } from 'skywave/sdk';

/** The timing is judged anew after so many bits. */
export const GROUP_BITS = 8;
/** A rate's power is averaged over about so many groups. */
const POWER_GROUPS = 8;

/** The spectral line at one bit rate, followed through two stages of smoothing. */
class ClockLine {
  power = 0;
  private readonly turnRe: number;
  private readonly turnIm: number;
  private roughRe = 0;
  private roughIm = 0;
  private re = 0;
  private im = 0;

  /** `slowShare` is how much longer its bits are than they should be. */
  constructor(
    readonly slowShare: number,
    private readonly memoryBits: number,
  ) {
    const kept = memoryBits / (memoryBits + 2 * GROUP_BITS);
    this.turnRe = kept * Math.cos(TAU * GROUP_BITS * slowShare);
    this.turnIm = kept * Math.sin(TAU * GROUP_BITS * slowShare);
  }

  add(groupRe: number, groupIm: number): void {
    const { turnRe, turnIm, roughRe, roughIm, re, im } = this;
    this.roughRe = roughRe * turnRe - roughIm * turnIm + groupRe;
    this.roughIm = roughRe * turnIm + roughIm * turnRe + groupIm;
    this.re = re * turnRe - im * turnIm + this.roughRe;
    this.im = re * turnIm + im * turnRe + this.roughIm;
    this.power += (this.re * this.re + this.im * this.im - this.power) / POWER_GROUPS;
  }

  /** Where in a bit the peak lay at the start of the group that is `memoryBits` old. */
  get peakBits(): number {
    return Math.atan2(this.im, this.re) / TAU - this.slowShare * (this.memoryBits + GROUP_BITS / 2);
  }
}

export interface SamplerOptions {
  samplesPerBit: number;
  /** How many bits the timing is averaged over, a multiple of eight. The bits come out this late. */
  memoryBits: number;
  /** How far the sender's clock may be off, as a share. */
  tolerance: number;
}

/**
 * Takes one sample from each bit, where a measure of the signal's strength peaks (Oerder and Meyr, 1988). Bits are held
 * back while that is averaged. Unlike a loop, it has nothing to pull in when a packet rises out of the noise.
 */
export class BitSampler {
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;
  private readonly lines: ClockLine[];
  private readonly tape = new Tape();
  private readonly output = new OutputBuffer();
  /** Of the next bit, on the tape. */
  private position: number;

  constructor(private readonly options: SamplerOptions) {
    const { samplesPerBit, memoryBits, tolerance } = options;
    const angles = new Float64Array(GROUP_BITS * samplesPerBit).map((_, at) => (TAU * at) / samplesPerBit);
    this.cosines = angles.map(Math.cos);
    this.sines = angles.map(Math.sin);
    const step = 1 / (3 * memoryBits);
    const reach = Math.round(tolerance / step);
    this.lines = Array.from({ length: 2 * reach + 1 }, (_, at) => new ClockLine((at - reach) * step, memoryBits));
    this.tape.extend(memoryBits * samplesPerBit);
    this.position = 2 * samplesPerBit;
  }

  /** The two are of one length, which is a whole number of groups. The sign of `strength` does not count. */
  process(soft: Float32Array, strength: Float32Array): Float32Array {
    const { cosines, sines, lines, tape } = this;
    const { samplesPerBit, memoryBits } = this.options;
    const heldStart = tape.end - memoryBits * samplesPerBit - tape.start;
    tape.extend(soft.length).set(soft);
    const held = tape.read(tape.start, tape.end);
    const output = this.output.take((2 * soft.length) / samplesPerBit);
    let position = this.position - tape.start;
    let count = 0;
    for (let first = 0; first < soft.length; first += cosines.length) {
      let re = 0;
      let im = 0;
      for (let at = 0; at < cosines.length; at++) {
        const power = strength[first + at] * strength[first + at];
        re += power * cosines[at];
        im += power * sines[at];
      }
      let best = lines[0];
      for (let at = 0; at < lines.length; at++) {
        const line = lines[at];
        line.add(re, im);
        if (line.power > best.power) best = line;
      }
      const earlyBits = best.peakBits - (position - heldStart - first) / samplesPerBit;
      position += (earlyBits - Math.round(earlyBits)) * samplesPerBit;
      const step = samplesPerBit * (1 + best.slowShare);
      for (const end = heldStart + first + cosines.length; position < end; position += step) {
        const at = Math.floor(position);
        output[count++] = held[at] + (position - at) * (held[at + 1] - held[at]);
      }
    }
    this.position = tape.start + position;
    tape.forget(this.position - 2 * samplesPerBit);
    return output.subarray(0, count);
  }
}
