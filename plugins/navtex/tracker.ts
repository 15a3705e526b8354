/** Reads one station from its lock on: samples to slots, slots to readings, and the loops that keep it in step. */
import { BitClock, clamp, FskSnrMeter, gardnerError, type Iq } from 'skywave/sdk';
import { Carrier } from './carrier.ts';
import { BAUD, REPEAT_SLOTS, repeatOf, WORD_BITS, WORDS } from './ccir476.ts';
import { Correlator } from './correlator.ts';
import { PAIR_BITS } from './framing.ts';
import { Levels, measureSnr } from './levels.ts';
import { KEPT_SLOTS, PathModels } from './path-models.ts';
import type { Lock } from './probe.ts';
import { type Copy, combine, type HeardReading, type Reading } from './sitor.ts';
import { SlipWatch } from './slip-watch.ts';
import { likeliest, Slot } from './slot.ts';
import { EDGE_PAIRS, PairSquelch } from './squelch.ts';
import { RATE_HZ, SAMPLES_PER_STEP, Tuner } from './tuner.ts';

/** A pair is read once this many more slots have shown where the phase went. */
const LOOK_AHEAD_SLOTS = 2;
/** The clock's memory, in bits: short on a strong signal, long on a weak one. */
const clockMemory = (bitSnr: number): number => Math.min(1200, 150 + 3000 / bitSnr);
const KEPT_STEPS = 512;
/** The frequency loop acts once a piece, so a replay must go in pieces as short as live frames. */
const PIECE_SAMPLES = 250;
/** The loops slow down once this many pairs are in doubt, so that noise does not carry them off. */
const COAST_PAIRS = 4;
/** Noise seldom gives a pair this much evidence. */
const MEASURED_EVIDENCE = 2;
const SETTLING_SAMPLES = 0.04 * RATE_HZ;

export class Tracker {
  readonly reversed: boolean;
  /** The centre frequency is kept within this range. */
  rangeHz: readonly [number, number] = [-Infinity, Infinity];
  private readonly tuner: Tuner;
  private readonly correlator: Correlator;
  private readonly clock: BitClock;
  private readonly carrier: Carrier;
  private readonly levels: Levels;
  private readonly squelch: PairSquelch;
  private readonly paths = new PathModels();
  private readonly slipWatch = new SlipWatch();
  private readonly copies = Array.from({ length: KEPT_SLOTS }, () => ({
    slot: new Slot(),
    probabilities: new Float64Array(WORDS.length),
  }));
  private readonly nothing = { slot: new Slot(), probabilities: new Float64Array(WORDS.length).fill(1 / WORDS.length) };
  private readonly snr = new FskSnrMeter(BAUD);
  /** Through the squelch, and yet to be given their SNR. */
  private readonly passed: Reading[] = [];
  private slotCount = 0;
  private nextFirstCopy = 0;
  private lastBit = 0;

  /** The sample from which a tracker should be fed. */
  static startOf({ timing }: Lock): number {
    return Math.floor(timing.position - EDGE_PAIRS * PAIR_BITS * timing.samplesPerBit - SETTLING_SAMPLES);
  }

  constructor(
    lock: Lock,
    firstSample: number,
    private readonly onReading: (reading: HeardReading) => void,
  ) {
    const { centerHz, reversed, timing, knownBits, evidence } = lock;
    const samplesPerBit = timing.samplesPerBit / SAMPLES_PER_STEP;
    this.reversed = reversed;
    this.tuner = new Tuner(centerHz, firstSample, KEPT_STEPS);
    this.correlator = new Correlator(this.tuner.filters, reversed);
    const position = this.tuner.stepAt(timing.position) - EDGE_PAIRS * PAIR_BITS * samplesPerBit;
    // Phasing has few edges to time by, so the first measure is trusted less than its length would suggest.
    this.clock = new BitClock({ position, samplesPerBit, knownBits: knownBits / 4, memoryBits: knownBits });
    this.carrier = new Carrier(centerHz, reversed);
    this.levels = new Levels(lock.signal, lock.noise);
    this.squelch = new PairSquelch((evidence * PAIR_BITS) / knownBits, (reading) => this.passed.push(reading));
    for (const tone of [this.nothing.slot.mark, this.nothing.slot.space]) tone.noise = 1;
  }

  get centerHz(): number {
    return this.carrier.centerHz;
  }

  /** For how many pairs the code has not held. */
  get doubtPairs(): number {
    return this.squelch.doubtPairs;
  }

  push(input: Iq): void {
    for (let at = 0; at < input.length; at += 2 * PIECE_SAMPLES) {
      this.tuner.push(input.subarray(at, at + 2 * PIECE_SAMPLES));
      while (this.correlator.holds(this.clock)) {
        this.readSlot();
        if (this.slotCount > this.nextFirstCopy + REPEAT_SLOTS + LOOK_AHEAD_SLOTS) this.readPair();
      }
      if (this.snr.settled) this.deliver();
    }
    this.deliver();
  }

  /** No more samples will come: reads what is pending, down to first copies whose repeats never arrived. */
  end(): void {
    this.push(new Float32Array(2 * Math.ceil(this.tuner.channel.delaySamples + RATE_HZ / BAUD / 2)));
    while (this.nextFirstCopy < this.slotCount) this.readPair();
    this.squelch.end();
    this.deliver();
  }

  private deliver(): void {
    if (this.passed.length === 0) return;
    const { snrDb } = this.snr;
    for (const reading of this.passed.splice(0)) this.onReading(Object.assign(reading, { snrDb }));
  }

  private readSlot(): void {
    const { carrier, clock, correlator, levels, paths } = this;
    const index = this.slotCount++;
    const { slot } = this.copies[index % KEPT_SLOTS];
    slot.sample = this.tuner.sampleAt(clock.position - clock.samplesPerBit / 2);
    correlator.readBits(slot, clock, carrier.markTurn);
    levels.weigh(slot);
    correlator.sumWords(slot, carrier.markTurn);
    const symbol = likeliest(paths.learn(slot, index));
    const started = index >= 2 * EDGE_PAIRS;
    const presence = started ? Math.min(1, (COAST_PAIRS / this.doubtPairs) ** 2) : 0;
    if (started) levels.learn(slot, WORDS[symbol]);
    carrier.learn(slot, WORDS[symbol], symbol, paths.coherent, presence);
    carrier.centerHz = clamp(carrier.centerHz, this.rangeHz[0], this.rangeHz[1]);
    this.tuner.channel.centerHz = carrier.centerHz;
    clock.memoryBits = clockMemory(levels.bitSnr);
    this.advanceClock(slot, WORDS[symbol], presence);
  }

  private advanceClock({ mark, space, boundaries }: Slot, word: number, presence: number): void {
    const scale = (2 * presence) / (mark.signal + space.signal + mark.noise + space.noise);
    for (let bit = 0; bit < WORD_BITS; bit++) {
      const value = (word >> bit) & 1 ? 1 : -1;
      this.clock.advance(gardnerError(this.lastBit, scale * boundaries[bit], value));
      this.lastBit = value;
    }
  }

  private readPair(): void {
    const index = this.nextFirstCopy;
    this.nextFirstCopy += 2;
    const first = this.review(index);
    const repeat = this.review(index + REPEAT_SLOTS);
    const reading = combine(first, repeat, this.centerHz);
    // The squelch then holds the text back, and a search finds the true framing.
    if (this.slipWatch.suspects((place) => this.copyAt(index - 1 + place).slot)) {
      reading.evidence = Math.min(reading.evidence, 0);
    }
    // Unlike the levels, the SNR must not learn from a pause, or from a signal read out of step.
    if (reading.agreedSymbol !== undefined && reading.evidence > MEASURED_EVIDENCE) {
      measureSnr(this.snr, first.slot, WORDS[reading.agreedSymbol]);
      measureSnr(this.snr, repeat.slot, WORDS[repeatOf(reading.agreedSymbol)]);
    }
    this.squelch.push(reading);
  }

  private copyAt(index: number): Copy {
    return index >= 0 && index < this.slotCount ? this.copies[index % KEPT_SLOTS] : this.nothing;
  }

  private review(index: number): Copy {
    const copy = this.copyAt(index);
    if (copy !== this.nothing) this.paths.review(copy.slot, index, this.slotCount - 1, copy.probabilities);
    return copy;
  }
}
