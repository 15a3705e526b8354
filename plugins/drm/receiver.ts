/** Finds a signal, holds it through fades, and finds it again when it has moved. */
import { Blanker, BlockBuffer, type Iq, Tape } from 'skywave/sdk';
import { cellMap, pickCells } from './cells.ts';
import { FRAME_SECONDS, narrowest } from './modes.ts';
import { type Fac, facBytes, readFac } from './service/fac.ts';
import { type MultiplexFrame, Transport } from './service/transport.ts';
import { acquire } from './signal/acquire.ts';
import { Demodulator, type Frame } from './signal/demodulator.ts';
import { MARGIN_HZ, RATE_HZ, type SignalPlace } from './signal/ofdm.ts';

const STEP_SECONDS = 0.05;
/** A search looks at this much of the past, and at the start at less. */
export const SEARCH_SECONDS = 2;
const FIRST_SEARCH_SECONDS = 1.2;
const SEARCH_EVERY_SECONDS = 0.8;
/** After this long with nothing found, the searches only just overlap. */
const PATIENT_AFTER_SECONDS = 10;
const PATIENT_SEARCH_SECONDS = 1.8;
/** With no good FAC for this long the search runs beside the demodulator, and after this long alone. */
const DOUBT_SECONDS = 0.7;
const LOST_SECONDS = 10;
/** A demodulator that starts afresh is given the samples from this long before its first frame. */
const RUN_UP_SECONDS = 0.02;

export interface Reception {
  frame: Frame;
  fac: Fac | undefined;
  multiplexFrames: MultiplexFrame[];
  demodulator: Demodulator;
  transport: Transport;
}

export interface Listener {
  take(reception: Reception): void;
  lost(): void;
}

const facOf = ({ map }: Demodulator, frame: Frame): Fac | undefined =>
  frame.present ? readFac(facBytes(pickCells(frame, map.fac)), map.mode) : undefined;

/** The first frame after `afterSeconds` whose FAC is good. The samples begin at `startSeconds`. */
export function search(
  iq: Iq,
  reachHz: number,
  startSeconds = 0,
  afterSeconds = -Infinity,
): { fix: SignalPlace; fac: Fac } | undefined {
  for (const fix of acquire(iq, reachHz)) {
    const map = cellMap(fix.mode, narrowest(fix.mode));
    const demodulator = new Demodulator(map, { ...fix, seconds: startSeconds + fix.seconds }, startSeconds);
    demodulator.push(iq);
    demodulator.end();
    for (let frame = demodulator.next(); frame; frame = demodulator.next()) {
      const fac = frame.fix.seconds > afterSeconds ? facOf(demodulator, frame) : undefined;
      // A narrow band says little of the clock, and the whole one soon will.
      if (fac) return { fix: { ...frame.fix, clock: 1 }, fac };
    }
  }
  return undefined;
}

export class DrmReceiver {
  private readonly past = new Tape(2);
  private readonly blanker = new Blanker(RATE_HZ);
  private readonly steps = new BlockBuffer(2 * STEP_SECONDS * RATE_HZ, (iq) => this.step(iq));
  private demodulator: Demodulator | undefined;
  private transport = new Transport();
  private searchSeconds = FIRST_SEARCH_SECONDS;
  /** When the last frame began, and the last whose FAC was good. */
  private lastSeconds = -Infinity;
  private goodSeconds = -Infinity;

  /** Carrier zero is looked for within `reachHz`. */
  constructor(
    private readonly reachHz: number,
    private readonly listener: Listener,
  ) {}

  push(iq: Iq): void {
    this.steps.push(iq);
  }

  end(): void {
    this.demodulator?.push(this.steps.partial);
    this.demodulator?.end();
    this.drain();
  }

  private step(iq: Iq): void {
    const { past } = this;
    this.blanker.clean(iq);
    past.push(iq);
    past.forget(past.end - SEARCH_SECONDS * RATE_HZ);
    this.demodulator?.push(iq);
    this.drain();
    const failedSeconds = this.demodulator ? this.lastSeconds - this.goodSeconds : Infinity;
    if (this.demodulator && failedSeconds > LOST_SECONDS) {
      [this.demodulator, this.transport] = [undefined, new Transport()];
      this.listener.lost();
    }
    if (failedSeconds < DOUBT_SECONDS || past.end / RATE_HZ < this.searchSeconds) return;
    const isPatient = past.end / RATE_HZ > Math.max(0, this.lastSeconds) + PATIENT_AFTER_SECONDS;
    this.searchSeconds = past.end / RATE_HZ + (isPatient ? PATIENT_SEARCH_SECONDS : SEARCH_EVERY_SECONDS);
    // What has been read already would only be found again.
    const afterSeconds = this.goodSeconds + FRAME_SECONDS / 2;
    const first = Math.max(
      past.start,
      Math.floor(Math.min(afterSeconds * RATE_HZ, past.end - FIRST_SEARCH_SECONDS * RATE_HZ)),
    );
    const found = search(past.read(first, past.end), this.reachHz, first / RATE_HZ, afterSeconds);
    // The demodulator keeps its place until it has had the same frame, and failed.
    if (!found || (this.demodulator && found.fix.seconds > this.lastSeconds + FRAME_SECONDS / 2)) return;
    this.transport.interrupt();
    this.goodSeconds = found.fix.seconds;
    this.restart(found.fix, found.fac.channel.occupancy);
    this.drain();
  }

  private restart(fix: SignalPlace, occupancy: number): void {
    const first = Math.max(this.past.start, Math.floor((fix.seconds - RUN_UP_SECONDS) * RATE_HZ));
    this.demodulator = new Demodulator(cellMap(fix.mode, occupancy), fix, first / RATE_HZ);
    this.demodulator.push(this.past.read(first, this.past.end));
  }

  private drain(): void {
    for (let frame = this.demodulator?.next(); frame; frame = this.demodulator?.next()) {
      const { transport } = this;
      const demodulator = this.demodulator as Demodulator;
      const { map, ofdm, equalizer } = demodulator;
      const read = facOf(demodulator, frame);
      const fac = read && transport.believes(read) ? read : undefined;
      if (fac && (fac.channel.occupancy !== map.occupancy || Math.abs(ofdm.driftHz) > MARGIN_HZ)) {
        this.restart(frame.fix, fac.channel.occupancy);
        continue;
      }
      this.lastSeconds = frame.fix.seconds;
      if (fac) [this.goodSeconds, equalizer.levels] = [this.lastSeconds, fac.channel.mscQam === 16 ? 4 : 8];
      this.listener.take({ frame, fac, multiplexFrames: transport.push(map, frame, fac), demodulator, transport });
    }
  }
}
