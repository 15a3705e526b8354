/**
 * Looks for the 120 phasing bits that open every call, at every frequency and fraction of a bit and in both polarities.
 * Each place has a shift register of hard bits, so a look costs a few bit counts.
 */
import { BlockBuffer, Fft, fftSize, type Iq, TAU } from 'skywave/sdk';
import type { Modem } from './bands.ts';
import { PHASING_BITS } from './symbols.ts';

export interface PhasingMatch {
  /** Where the first phasing bit begins. */
  sample: number;
  centerHz: number;
  reversed: boolean;
  /** Soft correlation; only for comparing matches. */
  strength: number;
}

const BINS_PER_SHIFT = 4;
/** A Hann window this long has about the noise of one bit, and keeps neighbours out. */
const WINDOW_BITS = 1.75;
const BITS = PHASING_BITS.length;
const PART_BITS = 30;
const PART_MASK = 2 ** PART_BITS - 1;
const PARTS = BITS / PART_BITS;
/** Noise comes this close about once in five million looks. */
const MAX_ERRORS = 32;
/** The same for the latest half alone, which spares most looks the rest. */
const MAX_HALF_ERRORS = 20;

/** The latest bits first. */
const PATTERN = Int32Array.from({ length: PARTS }, (_, part) =>
  PHASING_BITS.slice(BITS - (part + 1) * PART_BITS, BITS - part * PART_BITS).reduce((word, bit) => 2 * word + bit),
);

/** The set bits of two words. */
function countBits(first: number, second: number): number {
  const a = first - ((first >> 1) & 0x55555555);
  const b = second - ((second >> 1) & 0x55555555);
  const nibbles = ((a & 0x33333333) + ((a >> 2) & 0x33333333) + (b & 0x33333333) + ((b >> 2) & 0x33333333)) | 0;
  return Math.imul((nibbles & 0x0f0f0f0f) + ((nibbles >> 4) & 0x0f0f0f0f), 0x01010101) >> 24;
}

export class PhasingSearch {
  private readonly fft: Fft;
  private readonly blockBuffer: BlockBuffer;
  private readonly window: Float32Array;
  private readonly spectrum: Iq;
  private readonly binHz: number;
  private readonly hopSamples: number;
  private readonly lowestBin: number;
  private readonly binCount: number;
  private readonly powers: Float32Array;
  private readonly registers: Int32Array;
  private readonly stepsPerBit: number;
  private steps = 0;

  /** `rateHz` is a multiple of four times the baud rate. Centres are tried up to `reachHz` either side of zero. */
  constructor(
    modem: Modem,
    rateHz: number,
    reachHz: number,
    private readonly onMatch: (match: PhasingMatch) => void,
  ) {
    const size = fftSize((BINS_PER_SHIFT * rateHz) / modem.shiftHz);
    const length = Math.round((WINDOW_BITS * rateHz) / modem.baud);
    this.stepsPerBit = modem.looksPerBit;
    this.fft = new Fft(size);
    this.spectrum = new Float32Array(2 * size);
    this.binHz = rateHz / size;
    this.hopSamples = rateHz / modem.baud / this.stepsPerBit;
    // Alternating signs move zero hertz to the middle bin.
    this.window = new Float32Array(2 * length).map(
      (_, at) => (at & 2 ? -1 : 1) * (1 - Math.cos((TAU * ((at >> 1) + 0.5)) / length)),
    );
    const reachBins = Math.round(reachHz / this.binHz) + BINS_PER_SHIFT / 2;
    this.lowestBin = size / 2 - reachBins;
    this.binCount = 2 * reachBins + 1;
    this.powers = new Float32Array(BITS * this.stepsPerBit * this.binCount);
    this.registers = new Int32Array(this.stepsPerBit * this.binCount * PARTS);
    this.blockBuffer = new BlockBuffer(2 * length, (frame) => this.step(frame), 2 * this.hopSamples);
  }

  push(input: Iq): void {
    this.blockBuffer.push(input);
  }

  private step(frame: Iq): void {
    const { spectrum, window, powers, registers, binCount } = this;
    for (let at = 0; at < frame.length; at++) spectrum[at] = frame[at] * window[at];
    spectrum.fill(0, frame.length);
    this.fft.forward(spectrum);
    const row = (this.steps % (BITS * this.stepsPerBit)) * binCount;
    for (let bin = 0, at = 2 * this.lowestBin; bin < binCount; bin++, at += 2) {
      powers[row + bin] = spectrum[at] * spectrum[at] + spectrum[at + 1] * spectrum[at + 1];
    }
    let at = (this.steps % this.stepsPerBit) * binCount * PARTS;
    for (let bin = 0; bin + BINS_PER_SHIFT < binCount; bin++, at += PARTS) {
      const bit = Number(powers[row + bin] > powers[row + bin + BINS_PER_SHIFT]);
      const a = (registers[at] << 1) | bit;
      const b = (registers[at + 1] << 1) | (a >> PART_BITS);
      const c = (registers[at + 2] << 1) | (b >> PART_BITS);
      const d = (registers[at + 3] << 1) | (c >> PART_BITS);
      registers[at] = a & PART_MASK;
      registers[at + 1] = b & PART_MASK;
      registers[at + 2] = c & PART_MASK;
      registers[at + 3] = d & PART_MASK;
      const latest = countBits((a ^ PATTERN[0]) & PART_MASK, (b ^ PATTERN[1]) & PART_MASK);
      if (Math.abs(latest - PART_BITS) < PART_BITS - MAX_HALF_ERRORS) continue;
      const errors = latest + countBits((c ^ PATTERN[2]) & PART_MASK, (d ^ PATTERN[3]) & PART_MASK);
      if (errors <= MAX_ERRORS || errors >= BITS - MAX_ERRORS) this.report(bin, errors > MAX_ERRORS);
    }
    this.steps++;
  }

  private report(lowerBin: number, reversed: boolean): void {
    const { powers, binCount } = this;
    const firstStep = this.steps - (BITS - 1) * this.stepsPerBit;
    let sum = 0;
    for (let bit = 0; bit < BITS; bit++) {
      const at =
        ((firstStep + bit * this.stepsPerBit + BITS * this.stepsPerBit) % (BITS * this.stepsPerBit)) * binCount +
        lowerBin;
      sum += (2 * PHASING_BITS[bit] - 1) * (Math.sqrt(powers[at]) - Math.sqrt(powers[at + BINS_PER_SHIFT]));
    }
    this.onMatch({
      sample: (firstStep - this.stepsPerBit / 2) * this.hopSamples + this.window.length / 4,
      centerHz: (this.lowestBin + lowerBin + (BINS_PER_SHIFT - this.fft.size) / 2) * this.binHz,
      reversed,
      strength: reversed ? -sum : sum,
    });
  }
}
