/** Samples to frames of equalised cells, following the signal's frequency, clock and echoes. */
import { clamp, type Iq } from 'skywave/sdk';
import type { CellMap, Cells } from '../cells.ts';
import { symbolSeconds } from '../modes.ts';
import { Equalizer } from './equalizer.ts';
import { Ofdm, RATE_HZ, type SignalPlace } from './ofdm.ts';
import { correlate, soundings } from './pilots.ts';

/** Pilots that agree less than this with those before them are taken for noise. */
const MIN_COHERENCE = 0.25;
const FREQUENCY_GAIN = 0.35;
const DRIFT_GAIN = 0.06;
const CLOCK_GAIN = 0.04;
const MAX_CLOCK_ERROR = 2e-3;
/** Pushes the last samples through the channel filter. */
const FLUSH_SECONDS = 0.02;

export interface Frame extends Cells {
  /** The timing and tuning of the frame's first symbol. */
  fix: SignalPlace;
  /** True if the frame's pilots were there. */
  present: boolean;
}

interface RawFrame {
  cells: Float32Array;
  sounded: Float32Array;
  fix: SignalPlace;
  present: boolean;
}

export class Demodulator {
  readonly ofdm: Ofdm;
  readonly equalizer: Equalizer;
  private before: RawFrame | undefined;
  /** Waits for the pilots of the frame after it. */
  private waiting: RawFrame | undefined;
  private filling: Pick<RawFrame, 'cells' | 'fix'> | undefined;
  private symbol = 0;
  private ended = false;
  private tracked = 0;
  private driftHzPerFrame = 0;

  /** `fix` is the place of a frame's first symbol. */
  constructor(
    readonly map: CellMap,
    fix: SignalPlace,
    startSeconds: number,
  ) {
    this.ofdm = new Ofdm(map, fix, startSeconds);
    this.equalizer = new Equalizer(map);
  }

  push(iq: Iq): void {
    this.ofdm.push(iq);
  }

  /** No more samples will come: the last frame is given without waiting. */
  end(): void {
    this.push(new Float32Array(2 * FLUSH_SECONDS * RATE_HZ));
    this.ended = true;
  }

  next(): Frame | undefined {
    this.waiting ??= this.readFrame();
    const { before, waiting, equalizer, ofdm } = this;
    const after = waiting && this.readFrame();
    if (!waiting || !(after || this.ended)) return undefined;
    [this.before, this.waiting] = [waiting, after];
    // Noise or silence next door would only drag the estimate down.
    const neighbours = [before, waiting, after].filter((frame) => frame === waiting || frame?.present) as RawFrame[];
    const sounded = neighbours.map((frame) => frame.sounded);
    const cells = equalizer.process(waiting.cells, sounded, neighbours.indexOf(waiting), waiting.present);
    ofdm.delaySeconds = equalizer.echoes.delaySeconds;
    ofdm.spareSeconds = equalizer.echoes.spareSeconds;
    const { offsetHz, clock } = ofdm.fix;
    const fix = { ...waiting.fix, offsetHz, clock, seconds: waiting.fix.seconds + ofdm.delaySeconds };
    return { ...cells, fix, present: waiting.present };
  }

  private readFrame(): RawFrame | undefined {
    const { map, ofdm } = this;
    this.filling ??= { cells: new Float32Array(2 * map.count), fix: { ...ofdm.fix } };
    const { cells, fix } = this.filling;
    for (; this.symbol < map.mode.symbols; this.symbol++) {
      if (!ofdm.read(cells.subarray(2 * this.symbol * map.width))) return undefined;
    }
    [this.filling, this.symbol] = [undefined, 0];
    const sounded = soundings(map, cells);
    return { cells, sounded, fix, present: this.track(sounded) };
  }

  /** Pilots turn from one to the next: all alike for a frequency error, and in step with frequency for a clock's. */
  private track(sounded: Float32Array): boolean {
    const { map } = this;
    const { fix } = this.ofdm;
    const columns = map.firstPilotSymbols.length;
    const [all, low, high] = [
      correlate(sounded, map),
      correlate(sounded, map, 0, columns >> 1),
      correlate(sounded, map, columns >> 1),
    ];
    if (all.coherence < MIN_COHERENCE) return false;
    const lagSeconds = map.mode.gain.y * symbolSeconds(map.mode);
    const apart = high.turns - low.turns;
    const bothThere = Math.min(low.coherence, high.coherence) > MIN_COHERENCE;
    const fast = bothThere ? (apart - Math.round(apart)) / lagSeconds / (map.widthHz / 2) : 0;
    const clockStep = fast * Math.max(CLOCK_GAIN, 1 / ++this.tracked);
    fix.clock = clamp(fix.clock - clockStep, 1 - MAX_CLOCK_ERROR, 1 + MAX_CLOCK_ERROR);
    const errorHz = all.turns / lagSeconds;
    if (this.tracked > 1) this.driftHzPerFrame += DRIFT_GAIN * errorHz;
    // The clock turns the carriers about carrier zero, which need not be their middle.
    fix.offsetHz +=
      errorHz * Math.max(FREQUENCY_GAIN, 1 / this.tracked) + this.driftHzPerFrame - clockStep * map.middleHz;
    return true;
  }
}
