/** Samples to readings: searches while there is no station, and replays the history to one that it finds. */
import { Blanker, BlockBuffer, clamp, EchoFreeSnr, type Iq, IqHistory } from 'skywave/sdk';
import { BAUD, SHIFT_HZ } from './ccir476.ts';
import type { Settings } from './declarations.ts';
import { PAIR_BITS } from './framing.ts';
import { Notches } from './notches.ts';
import { type Lock, PROBE_SECONDS } from './probe.ts';
import { Search, type SearchRange } from './search.ts';
import type { HeardReading } from './sitor.ts';
import { Tracker } from './tracker.ts';
import { RATE_HZ } from './tuner.ts';

export interface Tuning extends SearchRange {
  /** Follow a signal that moves. */
  afc: boolean;
  /** Where the user says that the signal is. */
  expectedHz?: number;
}

export interface LockedSignal {
  centerHz: number;
  baud: number;
  reversed: boolean;
}

export interface ReceiverListener {
  locked(station: LockedSignal, sample: number): void;
  reading(reading: HeardReading): void;
  /** Nothing has been read since `sample`, and the station is given up. */
  lost(sample: number): void;
}

const FRAME_SAMPLES = 250;
export const PAIR_SAMPLES = (PAIR_BITS * RATE_HZ) / BAUD;
const LOOK_EVERY_SAMPLES = RATE_HZ / 2;
/** Once the code has failed for this long, a search runs beside the tracker. */
const SEARCH_AFTER_PAIRS = 8;
/** The longest fade that is waited out. */
const PATIENCE_SAMPLES = PROBE_SECONDS * RATE_HZ;
/** With AFC off, the signal's phase is still followed this far. */
const HELD_REACH_HZ = 10;
const AFC_REACH_HZ = 110;

export function tuningFor({ afc, polarity }: Settings, searching: boolean): Tuning {
  const tunedReachHz = afc ? AFC_REACH_HZ : HELD_REACH_HZ;
  const reachHz = searching ? RATE_HZ / 2 : tunedReachHz;
  const reversed = polarity === 'auto' ? undefined : polarity === 'reverse';
  return { afc, rangeHz: [-reachHz, reachHz], reversed, expectedHz: searching ? undefined : 0 };
}

export class NavtexReceiver {
  private readonly history = new IqHistory((PROBE_SECONDS + 1) * RATE_HZ);
  private readonly snr = new EchoFreeSnr(this.history, RATE_HZ);
  private readonly blanker = new Blanker(RATE_HZ);
  private readonly notches = new Notches(RATE_HZ);
  private readonly blockBuffer = new BlockBuffer(2 * FRAME_SAMPLES, (frame) => this.take(frame));
  private search: Search | undefined;
  private tracker: Tracker | undefined;
  /** The end of the last pair read. No stretch is read twice. */
  private readUntil = -Infinity;
  /** Where the last station was: the next one will be there too. */
  private lastStationHz: number | undefined;
  private nextLook = 3 * LOOK_EVERY_SAMPLES;
  /** When the present station is given up, if there is one. */
  private deadline = Infinity;

  constructor(
    private tuning: Tuning,
    private readonly listener: ReceiverListener,
  ) {}

  /** A station is being read now, and is not in a fade. */
  get receiving(): boolean {
    return this.heardWithin(SEARCH_AFTER_PAIRS);
  }

  push(input: Iq): void {
    this.blockBuffer.push(input);
  }

  /** Samples were lost. The station must be found again, but a short gap does not end its bulletin. */
  gap(lostSamples: number): void {
    this.flush();
    this.deadline -= lostSamples;
    if (this.history.end >= this.deadline) this.lose();
  }

  /** What follows, if anything, is another signal. */
  end(): void {
    this.flush();
    this.lose();
    this.lastStationHz = undefined;
  }

  retune(tuning: Tuning): void {
    this.tuning = tuning;
    const { tracker } = this;
    if (!tracker) return;
    if (tracker.reversed === (tuning.reversed ?? tracker.reversed)) this.limit(tracker);
    else this.lose();
  }

  private take(frame: Iq): void {
    this.blanker.clean(frame);
    this.notches.takesNew = !this.receiving;
    this.notches.clean(frame);
    this.history.push(frame);
    this.tracker?.push(frame);
    if (this.history.end >= this.nextLook) {
      this.nextLook = this.history.end + LOOK_EVERY_SAMPLES;
      this.look(SEARCH_AFTER_PAIRS);
    }
    if (this.history.end >= this.deadline) this.lose();
  }

  /** Whether a station's code has held within the last `pairs`. */
  private heardWithin(pairs: number): boolean {
    return this.tracker !== undefined && this.tracker.doubtPairs < pairs;
  }

  private look(afterPairs: number): void {
    if (this.heardWithin(afterPairs)) return;
    // The last pair before a gap may end after the samples do.
    this.search ??= new Search(this.history, clamp(this.readUntil, 0, this.history.end));
    const lock = this.search.look(this.tuning, this.lastStationHz ?? this.tuning.expectedHz);
    if (lock) this.follow(lock);
  }

  private follow(lock: Lock): void {
    const { history } = this;
    const station = { centerHz: lock.centerHz, reversed: lock.reversed, baud: RATE_HZ / lock.timing.samplesPerBit };
    this.tracker?.end();
    const from = Math.max(history.start, Tracker.startOf(lock));
    let announced = false;
    const tracker = new Tracker(lock, from, (reading) => {
      if (reading.sample < this.readUntil - PAIR_SAMPLES / 4) return;
      if (!announced) this.listener.locked(station, reading.sample);
      announced = true;
      this.readUntil = reading.sample + PAIR_SAMPLES;
      this.deadline = this.readUntil + PATIENCE_SAMPLES;
      this.lastStationHz = reading.offsetHz;
      this.search = undefined;
      reading.snrDb = this.snr.at(reading.sample, reading.offsetHz, 2 * SHIFT_HZ, reading.snrDb);
      this.listener.reading(reading);
    });
    this.tracker = tracker;
    this.limit(tracker);
    // A copy, since the history is read again for each SNR.
    tracker.push(history.read(from).slice());
    if (!announced) this.tracker = undefined;
  }

  private limit(tracker: Tracker): void {
    const reachHz = this.tuning.afc ? Infinity : HELD_REACH_HZ;
    tracker.rangeHz = [tracker.centerHz - reachHz, tracker.centerHz + reachHz];
  }

  /** Reads all that is pending, and forgets the samples. */
  flush(): void {
    this.take(this.blockBuffer.partial);
    this.blockBuffer.reset();
    this.look(SEARCH_AFTER_PAIRS / 2);
    this.tracker?.end();
    this.tracker = undefined;
    this.search = undefined;
    this.history.clear();
    this.notches.reset();
  }

  private lose(): void {
    this.tracker?.end();
    this.tracker = undefined;
    if (this.deadline < Infinity) this.listener.lost(this.readUntil);
    this.deadline = Infinity;
  }
}
