import { TAU } from 'skywave/sdk';
import { type Baseband, CENTER_HZ, RATE_HZ, SAMPLES_PER_MS } from './baseband.ts';

/** Sync at 1200 Hz, mistuned by up to 350 Hz. */
const TONES_HZ = [900, 1000, 1100, 1200, 1300, 1400, 1500];
const WINDOW_MS = 5;
const [ON_SHARE, OFF_SHARE] = [0.33, 0.2];
const LONGEST_MS = 32;
const KEPT_SAMPLES = 14 * RATE_HZ;
/** Every tone repeats after this many samples. */
const TABLE = RATE_HZ / 100;

export interface Pulses {
  hz: number;
  /** The middle of each, oldest first. */
  times: number[];
}

class TonePulses implements Pulses {
  readonly times: number[] = [];
  private readonly table: Float32Array;
  private readonly blocks = new Float64Array(2 * WINDOW_MS);
  private run = { ms: 0, weight: 0, moment: 0 };

  constructor(readonly hz: number) {
    const turn = (-TAU * (hz - CENTER_HZ)) / RATE_HZ;
    this.table = new Float32Array(2 * TABLE).map((_, at) => (at & 1 ? Math.sin : Math.cos)(turn * (at >> 1)));
  }

  /** Takes the millisecond `ms`, which lies at `from` in `signal`. True if a pulse has just ended. */
  take(signal: Float32Array, from: number, ms: number, energy: number): boolean {
    const { table, blocks, run } = this;
    let re = 0;
    let im = 0;
    for (
      let at = from, phase = 2 * ((ms * SAMPLES_PER_MS) % TABLE);
      at < from + 2 * SAMPLES_PER_MS;
      at += 2, phase += 2
    ) {
      re += signal[at] * table[phase] - signal[at + 1] * table[phase + 1];
      im += signal[at] * table[phase + 1] + signal[at + 1] * table[phase];
    }
    blocks[2 * (ms % WINDOW_MS)] = re;
    blocks[2 * (ms % WINDOW_MS) + 1] = im;
    re = im = 0;
    for (let at = 0; at < blocks.length; at += 2) {
      re += blocks[at];
      im += blocks[at + 1];
    }
    const share = (re * re + im * im) / (energy * WINDOW_MS * SAMPLES_PER_MS);
    if (share > (run.ms > 0 ? OFF_SHARE : ON_SHARE)) {
      run.ms++;
      run.weight += share;
      run.moment += share * (ms + 1 - WINDOW_MS / 2);
      return false;
    }
    if (run.ms === 0) return false;
    this.run = { ms: 0, weight: 0, moment: 0 };
    if (run.ms < 2 || run.ms > LONGEST_MS) return false;
    const time = (run.moment / run.weight) * SAMPLES_PER_MS;
    this.times.push(time);
    while (this.times[0] < time - KEPT_SAMPLES) this.times.shift();
    return true;
  }
}

/** Lists the short tones that might be sync pulses, at each tuning. */
export class PulseFinder {
  private readonly watches = TONES_HZ.map((hz) => new TonePulses(hz));
  private readonly energies = new Float64Array(WINDOW_MS);
  private ms = 0;

  constructor(private readonly baseband: Baseband) {
    this.skip();
  }

  /** Skips the sound so far without searching it. */
  skip(): void {
    this.ms = Math.floor(this.baseband.end / SAMPLES_PER_MS);
  }

  /** Gives the lists that have grown, lowest tone first. */
  advance(): Pulses[] {
    const { energies, watches } = this;
    const end = Math.floor(this.baseband.end / SAMPLES_PER_MS);
    const signal = this.baseband.narrow.read(this.ms * SAMPLES_PER_MS, end * SAMPLES_PER_MS);
    let grown = 0;
    for (let from = 0; this.ms < end; this.ms++, from += 2 * SAMPLES_PER_MS) {
      let energy = 1e-20;
      for (let at = from; at < from + 2 * SAMPLES_PER_MS; at++) energy += signal[at] * signal[at];
      energies[this.ms % WINDOW_MS] = energy;
      energy = 0;
      for (let at = 0; at < WINDOW_MS; at++) energy += energies[at];
      for (let at = 0; at < watches.length; at++) if (watches[at].take(signal, from, this.ms, energy)) grown |= 1 << at;
    }
    return watches.filter((_, at) => grown & (1 << at));
  }
}
