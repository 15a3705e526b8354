import { BlockBuffer } from '../block-buffer.ts';
import { clamp } from '../math.ts';
import type { Iq } from '../samples.ts';
import { ToneFrequencies } from './afc.ts';
import { ChannelFilter } from './channel-filter.ts';
import { FskSnrMeter } from './snr-meter.ts';
import { type FskTone, HIGH_TONE, LOW_TONE, ToneFilters } from './tone-filters.ts';
import { ToneLevels } from './tone-levels.ts';

export interface FskOptions {
  rateHz: number;
  centerHz: number;
  shiftHz: number;
  baud: number;
  /** An even number. Default: 16. */
  stepsPerBit?: number;
  /** Whether the filters follow the measured tones. Default: true. */
  afc?: boolean;
  /** Steps can be read until they are this many bits old. Default: 200. */
  keptBits?: number;
  /** What `sampleAt` calls the first sample pushed. Default: 0. */
  firstSample?: number;
  /** Called whenever `steps` has grown, every few bits, at sample counts that do not depend on block size. */
  onSteps?(): void;
}

const FRAME_BITS = 4;
const NOISE_BITS = 64;
/** The channel filter passes this many times the baud rate beyond each tone. */
const SKIRT_BAUDS = 1.5;
/** Beyond this ratio of signal to noise in a bit, its errors come from things other than the noise. */
const MAX_BIT_SNR = 30;
/** Two neighbouring soft bits whose product passes this are surely the same tone. */
const STEADY_PRODUCT = 0.2;
/** A tone next to an edge reads too near the other, so the AFC goes mostly by steady ones. */
const STEADY_WEIGHT = 1.5;
const EDGE_WEIGHT = 0.3;
const TINY = 1e-30;

/** ln I₀(x), the log-likelihood of a tone of unknown phase, to within 0.04. */
export function logBesselI0(x: number): number {
  if (x >= 2) return x - 0.5 * Math.log(2 * Math.PI * x) + 0.14 / x;
  const quarter = (x * x) / 4;
  return quarter * (1 - quarter * (0.235 - 0.06 * quarter));
}

/**
 * Two-tone FSK to soft bits: channel filter, matched filters, threshold correction, AFC and SNR.
 *
 * It has no bit clock, since each mode keeps time in its own way. Time goes in steps, `stepsPerBit` to a bit.
 * A decoder reads `soft(step)` for each new step below `steps` to find the bits, and then calls `decide(step)`
 * once for each bit, which feeds the AFC and the SNR.
 */
export class FskDemodulator {
  readonly stepsPerBit: number;
  readonly filters: ToneFilters;
  readonly levels: ToneLevels;
  readonly snr: FskSnrMeter;
  /** The noise power in one tone's filter, as `decide` has found it. */
  noisePower = 0;
  private decided = 0;
  private readonly afc: boolean;
  private readonly channel: ChannelFilter;
  private readonly blockBuffer: BlockBuffer;
  private readonly measured: ToneFrequencies;
  /** The centre and shift that each step was filtered with. */
  private readonly tunings: Float32Array;
  private readonly scratch = new Float64Array(4);

  constructor(private readonly options: FskOptions) {
    const { rateHz, centerHz, shiftHz, baud, stepsPerBit = 16, afc = true, keptBits = 200 } = options;
    const capacity = 2 ** Math.ceil(Math.log2((keptBits + 32) * stepsPerBit));
    this.stepsPerBit = stepsPerBit;
    this.afc = afc;
    this.channel = new ChannelFilter(rateHz, centerHz, 0.6 * shiftHz + SKIRT_BAUDS * baud);
    this.filters = new ToneFilters(this.channel.outputRateHz, shiftHz, baud, stepsPerBit, capacity);
    this.levels = new ToneLevels(this.filters);
    this.snr = new FskSnrMeter(baud);
    this.measured = new ToneFrequencies(centerHz, shiftHz);
    this.tunings = new Float32Array(2 * capacity);
    this.blockBuffer = new BlockBuffer(2 * Math.ceil((FRAME_BITS * rateHz) / baud), (frame) => this.take(frame, false));
  }

  /** The count of steps that can be read. It trails the input by about a dozen bits. */
  get steps(): number {
    return this.levels.steps;
  }

  /** The centre as measured, whether or not the filters follow. */
  get centerHz(): number {
    return this.measured.centerHz;
  }

  get shiftHz(): number {
    return this.measured.shiftHz;
  }

  push(input: Iq): void {
    this.blockBuffer.push(input);
  }

  /** The signal has ended: makes the last steps readable. Nothing may be pushed afterwards. */
  flush(): void {
    this.blockBuffer.push(
      new Float32Array(2 * Math.ceil(this.channel.delaySamples + this.options.rateHz / this.filters.baud)),
    );
    this.take(this.blockBuffer.partial, true);
    this.blockBuffer.reset();
  }

  /** About +1 if the bit centred on this step is the high tone, and −1 if the low, at any level. */
  soft(step: number): number {
    return this.levels.soft[step & this.filters.mask];
  }

  /** What a tone's matched filter reads at this step. */
  amplitude(step: number, tone: FskTone): number {
    return this.filters.amplitudes[2 * (step & this.filters.mask) + tone];
  }

  /** The input sample in the middle of this step's bit. */
  sampleAt(step: number): number {
    const { firstSample = 0 } = this.options;
    return firstSample + Math.max(0, Math.round(this.channel.inputSampleAt(this.filters.positionOf(step))));
  }

  /** The frequency that this step's phases are measured against. */
  tunedHzAt(step: number): number {
    return this.tunings[2 * (step & this.filters.mask)];
  }

  /** Takes this step as the middle of a bit: learns noise, SNR and tuning from it. */
  decide(step: number): void {
    const tone = this.soft(step) > 0 ? HIGH_TONE : LOW_TONE;
    const power = this.amplitude(step, tone) ** 2;
    const stray = this.strayPower(step, tone);
    this.noisePower += (stray - this.noisePower) / Math.min(++this.decided, NOISE_BITS);
    this.snr.add(power, stray);
    const weight = clamp((power / (this.noisePower + TINY) - 3) / 6, 0, 1);
    if (step >= this.stepsPerBit && this.soft(step) * this.soft(step - this.stepsPerBit) > STEADY_PRODUCT) {
      const between = step - this.stepsPerBit / 2;
      this.snr.addSteady(this.strayPower(between, tone));
      this.measureFrequency(between, tone, STEADY_WEIGHT * weight);
    } else {
      this.measureFrequency(step, tone, EDGE_WEIGHT * weight);
    }
  }

  /** A tone's amplitude around this step, less the noise's share in it. */
  cleanLevel(step: number, tone: FskTone): number {
    const power = this.levels.level(step, tone) ** 2;
    return Math.sqrt(Math.max(power - this.noisePower, power / 8));
  }

  /** The noise power to weigh this step's bit by: never so low that one bit could outvote many. */
  workingNoise(step: number): number {
    const strongest = Math.max(this.levels.level(step, LOW_TONE), this.levels.level(step, HIGH_TONE));
    return Math.max(this.noisePower, (strongest * strongest) / MAX_BIT_SNR, TINY);
  }

  /** The power in the other tone's filter that `keyed` does not account for: noise, if it was the tone sent. */
  strayPower(step: number, keyed: FskTone): number {
    const { filters, scratch } = this;
    const angle = (Math.PI * filters.shiftHz) / filters.baud;
    const overlap = Math.sin(angle) / angle;
    filters.phasors(step, scratch);
    const re = scratch[2 - 2 * keyed] - overlap * scratch[2 * keyed];
    const im = scratch[3 - 2 * keyed] - overlap * scratch[2 * keyed + 1];
    return (re * re + im * im) / (1 - overlap * overlap);
  }

  private measureFrequency(step: number, tone: FskTone, weight: number): void {
    const { filters, scratch, tunings } = this;
    if (!(weight > 0)) return;
    filters.halfBitTurn(step, tone, scratch);
    const errorHz = (Math.atan2(scratch[1], scratch[0]) * filters.baud) / Math.PI;
    const slot = 2 * (step & filters.mask);
    this.measured.add(tone, tunings[slot] + (tone - 0.5) * tunings[slot + 1] + errorHz, weight);
  }

  private take(frame: Iq, end: boolean): void {
    const { channel, filters, tunings } = this;
    if (this.afc) {
      channel.centerHz = this.measured.centerHz;
      filters.shiftHz = this.measured.shiftHz;
    }
    const first = filters.steps;
    filters.push(channel.process(frame));
    for (let step = first; step < filters.steps; step++) {
      tunings[2 * (step & filters.mask)] = channel.centerHz;
      tunings[2 * (step & filters.mask) + 1] = filters.shiftHz;
    }
    const ready = this.steps;
    this.levels.update(end);
    if (this.steps > ready) this.options.onSteps?.();
  }
}
