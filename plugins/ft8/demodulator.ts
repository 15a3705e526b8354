/**
 * From a signal's baseband to the likelihood of each tone.
 *
 * Every tone makes whole cycles in a symbol, so the carrier's phase runs on through all of them. A trellis over that
 * phase lets each symbol be judged against what all the others say of it: coherently on a steady path, and by its
 * magnitude alone on a disturbed one. The trellis also gives the likelihood of the frame as a whole, which picks the
 * frequency, the delay and the kind of path, and in the end judges each codeword.
 */
import { clamp, TAU } from 'skywave/sdk';
import { climb } from './climb.ts';
import { Levels } from './levels.ts';
import type { Mode } from './modes.ts';
import { Floats, kernels, phasorRows } from './native.ts';
import { PER_SYMBOL, type Place, type SlotSpectrum } from './spectrum.ts';

const PHASES = 16;
/** Delays are tried in steps of a baseband sample over this. */
const FRACTIONS = 4;

/** How far the phase wanders in a symbol on each kind of path, in radians. */
const WANDERS = [0.05, 0.2, 0.5, 1.1, 10];
const TYPICAL_PATH = 1;
const FADING_PATH = 2;
const DISTURBED_PATH = 3;
/** Few signals drift, so a drift must gain this much to be believed. */
const MIN_DRIFT_NATS = 1.5;
/** No model fits a strong signal to within its noise, and being too sure of a wrong tone costs more than doubt does. */
const MAX_SNR = 4;

/** How a candidate is looked at. */
export interface DemodulatorParams {
  /** The noise's tails are those of Student's distribution with 2 ^ `squarings` − 1 degrees of freedom. */
  squarings: number;
  /** The signal's strength is averaged over this many symbols either side. */
  fadeSymbols: number;
}

/** How much better the sync symbols fit their own tones than any, and how much the data symbols seem to carry. */
export interface Clarity {
  syncNats: number;
  dataNats: number;
}

/** The chance of each step of the phase: a random walk on a ring, and now and then a jump. */
function movesOf(wander: number): Floats {
  const variance = (wander / (TAU / PHASES)) ** 2;
  const jump = Math.min(0.01, 0.03 * wander);
  const chances = Array.from({ length: PHASES }, (_, step) => {
    let sum = 0;
    for (let m = 0; m < PHASES; m++) {
      sum += Math.exp(variance * (Math.cos((TAU * m) / PHASES) - 1)) * Math.cos((TAU * m * step) / PHASES);
    }
    return ((1 - jump) * sum + jump) / PHASES;
  });
  return Floats.of(chances.flatMap((_, from) => chances.map((_, to) => chances[(to - from + PHASES) % PHASES])));
}

export class Demodulator {
  /** The likelihoods by symbol and tone, each symbol's summing to 1. */
  readonly likelihoods: Floats;
  /** The kinds of path, the likeliest first. */
  paths: number[] = [];
  private readonly correlators: Floats[];
  private readonly moves = WANDERS.map(movesOf);
  private readonly phasors = phasorRows(1, PHASES, (_, phase) => phase / PHASES);
  private readonly tones: Floats;
  private readonly gains: Floats;
  private readonly spreads: Floats;
  private readonly emitted: Floats;
  private readonly beliefs: Floats;
  /** Sync symbols are known, and data symbols are any tone alike. */
  private readonly openPriors: Floats;
  private readonly givenPriors: Floats;
  private readonly shares: Float32Array;
  private readonly present: Uint8Array;
  private readonly levels: Levels;
  private params: DemodulatorParams = { squarings: 3, fadeSymbols: 6 };
  private anyPath = true;
  private bin = 0;
  private start = 0;
  /** What is left of the frequency's error, and its change from the middle to the end, in tones. */
  private shift = 0;
  private drift = 0;

  constructor(
    private readonly mode: Mode,
    private readonly spectrum: SlotSpectrum,
  ) {
    const { symbols, tones, syncTones } = mode;
    const cells = symbols * tones;
    this.correlators = Array.from({ length: FRACTIONS }, (_, fraction) =>
      phasorRows(PER_SYMBOL, tones, (n, tone) => (-tone * (n + fraction / FRACTIONS)) / PER_SYMBOL),
    );
    this.tones = new Floats(2 * cells);
    this.gains = new Floats(2 * symbols);
    this.spreads = new Floats(cells);
    this.likelihoods = new Floats(cells);
    this.emitted = new Floats(cells * PHASES);
    this.beliefs = new Floats((symbols + 1) * PHASES);
    this.openPriors = Floats.of(
      syncTones.flatMap((sync) => mode.gray.map((_, tone) => (sync < 0 ? 1 / tones : +(tone === sync)))),
    );
    this.givenPriors = new Floats(cells);
    this.shares = new Float32Array(cells);
    this.present = new Uint8Array(symbols);
    this.levels = new Levels(mode, this.present);
  }

  get place(): Place {
    return { bin: this.bin + Math.round(this.shift * this.mode.windowSymbols), start: this.start };
  }

  /** Takes a first look at a candidate. Unless `anyPath` is set, its path is taken to be a disturbed one. */
  open({ bin, start }: Place, params: DemodulatorParams, anyPath: boolean): Clarity {
    const { spectrum, present } = this;
    spectrum.narrow(bin);
    [this.bin, this.start, this.shift, this.drift, this.params] = [bin, start, 0, 0, params];
    for (let symbol = 0; symbol < present.length; symbol++) {
      present[symbol] = spectrum.present[Math.round(start + (symbol + 0.5) * PER_SYMBOL)];
    }
    this.measure();
    this.levels.guess(this.tones.values);
    this.spread();
    this.emit();
    this.paths = [anyPath ? FADING_PATH : DISTURBED_PATH];
    this.anyPath = anyPath;
    return this.weigh(this.paths[0]);
  }

  /** Estimates the levels afresh from the last weighing, and uses these parameters from now on. */
  relevel(params: DemodulatorParams): Clarity {
    this.levels.update(this.tones.values, this.shares, params.fadeSymbols);
    this.params = params;
    this.spread();
    this.emit();
    if (this.anyPath) {
      const evidences = WANDERS.map((_, path) => this.evidence(path));
      this.paths = [...evidences.keys()].sort((a, b) => evidences[b] - evidences[a]);
    }
    return this.weigh(this.paths[0]);
  }

  /** Moves the frequency, the delay and the drift to where the whole frame is likeliest. */
  settle(): Clarity {
    const path = clamp(this.paths[0], TYPICAL_PATH, FADING_PATH);
    const step = WANDERS[path] * 0.1;
    this.climb('shift', step, path);
    this.climb('start', 1, path);
    this.climb('drift', 2 * step, path, MIN_DRIFT_NATS);
    if (this.drift !== 0) {
      this.climb('shift', step, path);
      this.climb('drift', step, path);
    }
    this.weigh(this.paths[0]);
    const clarity = this.relevel(this.params);
    if (this.paths[0] > TYPICAL_PATH) return clarity;
    this.climb('shift', 0.006, 0);
    this.climb('start', 0.5, 0);
    this.weigh(this.paths[0]);
    return this.relevel(this.params);
  }

  /** Works out `likelihoods` for a kind of path. */
  weigh(path: number): Clarity {
    const { mode, likelihoods, beliefs, emitted, shares } = this;
    const { symbols, tones, syncTones } = mode;
    this.evidence(path);
    const { address } = this.openPriors;
    kernels.backward(
      likelihoods.address,
      beliefs.address,
      emitted.address,
      address,
      this.moves[path].address,
      symbols,
      tones,
    );
    const { values } = likelihoods;
    let [syncNats, dataNats] = [0, 0];
    for (let symbol = 0; symbol < symbols; symbol++) {
      const first = symbol * tones;
      const sync = syncTones[symbol];
      let sum = 0;
      for (let cell = first; cell < first + tones; cell++) sum += values[cell];
      let squares = 0;
      for (let tone = 0; tone < tones; tone++) {
        const share = values[first + tone] / sum + 1e-9;
        values[first + tone] = share;
        shares[first + tone] = sync < 0 ? Math.min(1, share) : +(tone === sync);
        squares += share * share;
      }
      if (sync < 0) dataNats += Math.log(tones * squares);
      else syncNats += Math.log(tones * values[first + sync] * 0.95 + 0.05);
    }
    return { syncNats, dataNats };
  }

  /** Takes these symbols for lost, and no others, until the next `relevel`. */
  forget(first: number, end: number): void {
    const floats = this.mode.tones * PHASES;
    this.emit();
    this.emitted.values.fill(1, first * floats, end * floats);
  }

  /** The log-likelihood of the frame over that of noise, given each tone's probability; by default, of any message. */
  evidence(path: number, priors?: Float32Array): number {
    const { beliefs, emitted, mode } = this;
    if (priors) this.givenPriors.values.set(priors);
    const { address } = priors ? this.givenPriors : this.openPriors;
    return kernels.forward(
      beliefs.address,
      emitted.address,
      address,
      this.moves[path].address,
      mode.symbols,
      mode.tones,
    );
  }

  /** Moves one parameter uphill, if that gains `minNats`. */
  private climb(key: 'shift' | 'start' | 'drift', step: number, path: number, minNats = 0): void {
    const from = this[key];
    const go = (steps: number): void => {
      this[key] = from + steps * step;
      if (key === 'start') this.measure();
      this.emit();
    };
    const top = climb(this.evidence(path), (steps) => {
      go(steps);
      return this.evidence(path);
    });
    go(top.gain >= minNats ? top.steps : 0);
  }

  private measure(): void {
    const { symbols, tones } = this.mode;
    const steps = Math.round(this.start * FRACTIONS);
    const first = Math.ceil(steps / FRACTIONS);
    const { address } = this.correlators[first * FRACTIONS - steps];
    kernels.toneBank(
      this.tones.address,
      this.spectrum.baseband.addressOf(2 * first),
      symbols,
      PER_SYMBOL,
      address,
      PER_SYMBOL,
      tones,
    );
  }

  private spread(): void {
    const { amplitudes, noise } = this.levels;
    const { symbols, tones } = this.mode;
    const { values } = this.spreads;
    const freedom = 2 ** this.params.squarings - 1;
    for (let symbol = 0, cell = 0; symbol < symbols; symbol++) {
      const misfit = amplitudes[symbol] ** 2 / MAX_SNR;
      for (let tone = 0; tone < tones; tone++, cell++) values[cell] = freedom * Math.max(noise[cell], misfit);
    }
  }

  private emit(): void {
    const { emitted, gains, spreads, phasors, shift, drift } = this;
    const { symbols, tones } = this.mode;
    const { amplitudes } = this.levels;
    const { values } = gains;
    for (let symbol = 0; symbol < symbols; symbol++) {
      const time = symbol - symbols / 2;
      const angle = TAU * time * (shift + (drift * time) / symbols);
      values[2 * symbol] = amplitudes[symbol] * Math.cos(angle);
      values[2 * symbol + 1] = amplitudes[symbol] * Math.sin(angle);
    }
    kernels.emissions(
      emitted.address,
      this.tones.address,
      gains.address,
      spreads.address,
      phasors.address,
      symbols,
      tones,
      this.params.squarings,
    );
  }
}
