import { clamp, FskDemodulator, HIGH_TONE, type Iq, LOW_TONE } from 'skywave/sdk';
import { CharacterClock } from './clock.ts';
import { BaudMeter } from './edges.ts';
import { CharacterMeter, clarityOf, PRESENT_CLARITY, unframedEvidence } from './evidence.ts';
import type { Frame, Keying } from './frame.ts';
import { CharacterReader } from './reader.ts';
import type { Finding } from './search.ts';
import { type Character, CharacterSquelch } from './squelch.ts';

export interface StationOptions {
  rateHz: number;
  frame: Frame;
  afc: boolean;
  squelch: boolean;
  firstSample: number;
  onCharacter(character: Character): void;
}

const STEPS_PER_BIT = 16;
const KEPT_BITS = 200;
/** The clock believes no bit more than this, so that one crash of static cannot move it. */
const MAX_CLOCK_ODDS = 9;
const CLEAR_BIT_ODDS = 24;
const NOISE_CHARACTERS = 24;
/** What a character that is lost in noise, or blurred, counts against the signal. */
const LOST_EVIDENCE = -1.3;
/** The log-odds at which a character is believed as a whole, and what it then counts for. */
const VOUCHING_ODDS_OVER_NOISE = 10;
const VOUCHING_ODDS_OVER_IDLE = 6;
const VOUCHED_EVIDENCE = 1;
const IDLE_EVIDENCE = 1;
/** Stray power beyond this many times the noise, and this share of the keyed power, is not this station's. */
const BLUR_OVER_NOISE = 3;
const BLUR_SHARE = 0.04;

/** One station being copied: from samples, through clock, reader and squelch, to characters. */
export class RttyStation {
  readonly demodulator: FskDemodulator;
  /** The sample up to which the station is known to have been on the air, be it idle. */
  heardUntil: number;
  private readonly clock: CharacterClock;
  private readonly characterMeter: CharacterMeter;
  private readonly reader: CharacterReader;
  private readonly squelch: CharacterSquelch;
  private readonly baudMeter: BaudMeter;
  private noisePower: number;
  private clockedSteps = 0;
  /** The log-odds of a bit, at the step that the clock is being given. */
  private bitOdds = 0;
  /** The middle of the first bit that is not yet part of a character or a pause. */
  private nextStep = 0;

  constructor(
    private readonly finding: Finding,
    private readonly options: StationOptions,
  ) {
    const { rateHz, frame, afc, firstSample } = options;
    const { centerHz, shiftHz, baud, reversed } = finding.keying;
    this.demodulator = new FskDemodulator({
      rateHz,
      centerHz,
      shiftHz,
      baud,
      stepsPerBit: STEPS_PER_BIT,
      keptBits: KEPT_BITS,
      afc,
      firstSample,
      onSteps: () => this.advance(false),
    });
    this.heardUntil = firstSample;
    this.noisePower = finding.noisePower;
    this.demodulator.noisePower = finding.noisePower;
    this.reader = new CharacterReader(this.demodulator, frame, reversed);
    this.clock = new CharacterClock(frame, STEPS_PER_BIT, KEPT_BITS, (start) => this.closerLook(start));
    for (const bits of finding.spacingsBits) this.clock.learn(Math.round(bits * STEPS_PER_BIT), 0.5);
    this.characterMeter = new CharacterMeter(this.demodulator, this.clock, frame, reversed);
    this.baudMeter = new BaudMeter(this.demodulator);
    this.squelch = new CharacterSquelch((character) => {
      this.heardUntil = character.lastSample;
      if (options.squelch) options.onCharacter(character);
    });
  }

  /** With the tones as they are now. */
  get keying(): Keying {
    const { centerHz, shiftHz } = this.demodulator;
    return { ...this.finding.keying, centerHz, shiftHz };
  }

  get measuredBaud(): number {
    return this.baudMeter.baud;
  }

  get breaks(): number {
    return this.squelch.breaks;
  }

  get copying(): boolean {
    return this.squelch.open;
  }

  /** Learns the sender's rhythm and phase from a first pass, so that the first characters are read as well as later ones. */
  rehearse(samples: Iq): void {
    const firstPass = new RttyStation(this.finding, { ...this.options, onCharacter: () => {} });
    firstPass.push(samples);
    firstPass.finish();
    this.clock.adopt(firstPass.clock);
    this.reader.adopt(firstPass.reader);
  }

  push(samples: Iq): void {
    this.demodulator.push(samples);
  }

  finish(): void {
    this.demodulator.flush();
    this.advance(true);
    this.squelch.flush();
  }

  private advance(end: boolean): void {
    const { demodulator, clock } = this;
    this.feedClock();
    for (const start of clock.settle(end)) this.take(start);
    const pauseSteps = this.options.frame.bits * STEPS_PER_BIT;
    while (this.nextStep + pauseSteps + STEPS_PER_BIT <= clock.settledStep) {
      const last = this.nextStep + pauseSteps - STEPS_PER_BIT;
      const evidence = this.characterMeter.pause(this.nextStep, last) + IDLE_EVIDENCE;
      this.squelch.pause(evidence);
      if (evidence > 0 && this.squelch.open) {
        for (let step = this.nextStep; step <= last; step += STEPS_PER_BIT) demodulator.decide(step);
        this.heardUntil = demodulator.sampleAt(last);
      }
      this.nextStep += pauseSteps;
    }
  }

  private feedClock(): void {
    const { demodulator, clock, noisePower } = this;
    const { steps } = demodulator;
    const markSign = this.finding.keying.reversed ? -1 : 1;
    let scale = 0;
    for (let step = this.clockedSteps; step < steps; step++) {
      if (step === this.clockedSteps || step % STEPS_PER_BIT === 0) {
        const power = (demodulator.cleanLevel(step, LOW_TONE) ** 2 + demodulator.cleanLevel(step, HIGH_TONE) ** 2) / 2;
        this.bitOdds = (0.8 * power) / (noisePower + 1e-30);
        scale = markSign * Math.min(MAX_CLOCK_ODDS, this.bitOdds);
      }
      clock.push(scale * clamp(demodulator.soft(step), -1.5, 1.5));
    }
    this.clockedSteps = steps;
  }

  /** The odds of a character by its phase too, on the clock's scale. A clear signal does without them. */
  private closerLook(start: number): number | undefined {
    const { reader, bitOdds } = this;
    if (bitOdds > CLEAR_BIT_ODDS || !reader.knowsPhase) return undefined;
    return Math.min(1, MAX_CLOCK_ODDS / bitOdds) * reader.oddsOfCharacter(start);
  }

  /** A weak character may look broken bit by bit, and yet be beyond doubt as a whole. */
  private phaseVouchesFor(start: number): boolean {
    const { reader } = this;
    return (
      !this.options.frame.synchronous &&
      reader.oddsOverNoise > VOUCHING_ODDS_OVER_NOISE &&
      reader.oddsOfCharacter(start) > VOUCHING_ODDS_OVER_IDLE
    );
  }

  private take(start: number): void {
    const { demodulator, options, squelch } = this;
    const { bits } = options.frame;
    if (start - STEPS_PER_BIT >= this.nextStep)
      squelch.pause(this.characterMeter.pause(this.nextStep, start - STEPS_PER_BIT));
    this.nextStep = start + bits * STEPS_PER_BIT;

    const measured = this.characterMeter.character(start);
    const { keyedPower, strayPower } = measured;
    const framing = options.frame.synchronous ? unframedEvidence(measured) : measured.framing;
    const clarity = clarityOf(measured, this.noisePower);
    const blurred = strayPower > BLUR_OVER_NOISE * this.noisePower + BLUR_SHARE * keyedPower;
    const presence = blurred ? LOST_EVIDENCE : Math.max(LOST_EVIDENCE, 1.5 * (clarity - PRESENT_CLARITY));
    const readings = this.reader.read(start);
    if (presence > 0 && framing > -1) {
      for (let bit = 0; bit < bits; bit++) demodulator.decide(start + bit * STEPS_PER_BIT);
      this.noisePower += (strayPower - this.noisePower) / NOISE_CHARACTERS;
      this.clock.learn(measured.spacingSteps);
      this.reader.learn();
      this.baudMeter.add(start, bits);
    }
    let evidence = presence < 0 ? presence : Math.min(presence, framing);
    if (evidence < VOUCHED_EVIDENCE && squelch.open && !blurred && this.phaseVouchesFor(start))
      evidence = VOUCHED_EVIDENCE;
    const halfBit = Math.round(options.rateHz / this.finding.keying.baud / 2);
    const character = {
      ...measured,
      readings,
      clarity,
      evidence,
      sample: Math.max(options.firstSample, demodulator.sampleAt(start) - halfBit),
      lastSample: demodulator.sampleAt(this.nextStep - STEPS_PER_BIT),
    };
    squelch.add(character);
    if (!options.squelch) options.onCharacter(character);
  }
}
