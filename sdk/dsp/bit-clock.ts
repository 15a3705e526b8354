/**
 * Bit timing for synchronous modes: `findBitTiming` measures it in a stretch of signal, and `BitClock` follows it
 * from there. Both read a soft waveform: a matched filter's output, above zero for a one and below for a zero.
 */
import { clamp, peakOffset, TAU } from './math.ts';

export interface BitTiming {
  /** Where the soft waveform peaks for some bit, in samples. */
  position: number;
  samplesPerBit: number;
}

/** The clock line is summed over this many bits before the rates are tried. */
const BLOCK_BITS = 8;
const TRIALS_PER_LOBE = 3;

/** The squared waveform, less its mean, shifted down by the nominal bit rate and summed in blocks. */
function clockLine(soft: Float32Array, samplesPerBit: number, blockSamples: number): Float64Array {
  const blocks = new Float64Array(2 * Math.floor(soft.length / blockSamples));
  const stepRe = Math.cos(TAU / samplesPerBit);
  const stepIm = -Math.sin(TAU / samplesPerBit);
  let re = 1;
  let im = 0;
  for (let at = 0, start = 0; at < blocks.length; at += 2, start += blockSamples) {
    let sumRe = 0;
    let sumIm = 0;
    let energy = 0;
    let biasRe = 0;
    let biasIm = 0;
    for (let n = start; n < start + blockSamples; n++) {
      const square = soft[n] * soft[n];
      sumRe += square * re;
      sumIm += square * im;
      energy += square;
      biasRe += re;
      biasIm += im;
      const nextRe = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = nextRe;
    }
    blocks[at] = sumRe - (biasRe * energy) / blockSamples;
    blocks[at + 1] = sumIm - (biasIm * energy) / blockSamples;
  }
  return blocks;
}

function sumTurned(blocks: Float64Array, turnsPerBlock: number): { size: number; turns: number } {
  const stepRe = Math.cos(TAU * turnsPerBlock);
  const stepIm = Math.sin(TAU * turnsPerBlock);
  let re = 0;
  let im = 0;
  for (let at = 0; at < blocks.length; at += 2) {
    const nextRe = re * stepRe - im * stepIm + blocks[at];
    im = re * stepIm + im * stepRe + blocks[at + 1];
    re = nextRe;
  }
  return { size: Math.sqrt(re * re + im * im), turns: Math.atan2(im, re) / TAU };
}

/**
 * The timing of the first whole bit, from the line that squaring leaves at the bit rate (Oerder and Meyr).
 * Every rate within `tolerance` (a share, at most 0.03) is tried, so a wrong clock costs no pull-in.
 * It needs three or more samples a bit, and only that `soft` is largest in size at mid-bit: for FSK in noise, the
 * greater of the two tones' amplitudes does better than their difference.
 */
export function findBitTiming(soft: Float32Array, nominalSamplesPerBit: number, tolerance: number): BitTiming {
  const blockSamples = Math.round(BLOCK_BITS * nominalSamplesPerBit);
  const blocks = clockLine(soft, nominalSamplesPerBit, blockSamples);
  const count = blocks.length / 2;
  if (count < 2) return { position: 0, samplesPerBit: nominalSamplesPerBit };
  const step = 1 / (TRIALS_PER_LOBE * count);
  const reach = Math.ceil((tolerance * BLOCK_BITS) / step);
  const sizeAt = (trial: number): number => sumTurned(blocks, trial * step).size;
  let best = 0;
  let bestSize = sizeAt(0);
  for (let trial = -reach; trial <= reach; trial++) {
    const size = sizeAt(trial);
    if (size <= bestSize) continue;
    best = trial;
    bestSize = size;
  }
  const turnsPerBlock = (best + peakOffset(sizeAt(best - 1), bestSize, sizeAt(best + 1))) * step;
  const samplesPerBit = 1 / (1 / nominalSamplesPerBit + turnsPerBlock / blockSamples);
  // The sum's phase is that of the middle of the last block.
  const lastMiddle = count * blockSamples - (blockSamples + 1) / 2;
  const turns = sumTurned(blocks, turnsPerBlock).turns + lastMiddle / nominalSamplesPerBit;
  const peak = lastMiddle - turns * samplesPerBit;
  return { position: peak - Math.floor(peak / samplesPerBit) * samplesPerBit, samplesPerBit };
}

/**
 * Gardner's detector: by how many bits the clock is late, on average over random data. It takes the soft waveform,
 * scaled to ±1, at two neighbouring bits and halfway between them. Decisions may stand in for the two bits.
 */
export const gardnerError = (before: number, between: number, after: number): number =>
  0.5 * between * (after - before);

export interface BitClockOptions extends BitTiming {
  /** The loop settles to the weight of a straight line fitted through this many bits. */
  memoryBits: number;
  /** How many bits the starting timing was measured over. */
  knownBits: number;
  /** How far the rate may move from where it starts, as a share. Default: 0.02. */
  tolerance?: number;
}

/**
 * A second-order timing loop, which follows a clock that is off without lagging. Its gains are those of a
 * least-squares line through all bits so far, so it starts quick and grows steady.
 */
export class BitClock implements BitTiming {
  /** The position of the next bit. */
  position: number;
  samplesPerBit: number;
  /** May be changed at any time: a strong signal allows a short memory. */
  memoryBits: number;
  private bits: number;
  private readonly shortest: number;
  private readonly longest: number;

  constructor({ position, samplesPerBit, memoryBits, knownBits, tolerance = 0.02 }: BitClockOptions) {
    this.position = position;
    this.samplesPerBit = samplesPerBit;
    this.memoryBits = memoryBits;
    this.bits = knownBits;
    this.shortest = samplesPerBit * (1 - tolerance);
    this.longest = samplesPerBit * (1 + tolerance);
  }

  /** Moves on by one bit. With no error given, the clock coasts. */
  advance(lateBits = 0): void {
    this.bits = Math.min(this.bits + 1, this.memoryBits);
    const { bits, samplesPerBit } = this;
    const late = clamp(lateBits, -1, 1) * samplesPerBit;
    this.position += samplesPerBit - (4 / (bits + 3)) * late;
    this.samplesPerBit = clamp(samplesPerBit - (6 / (bits * (bits + 5))) * late, this.shortest, this.longest);
  }
}
