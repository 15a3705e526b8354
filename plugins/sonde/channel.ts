/** From one channel's samples to frames: every half second it looks for carriers, and on each for every family's sync. */
import { type SampleKind, SNR_BANDWIDTH_HZ, Tape, toDb } from 'skywave/sdk';
import { AudioDemodulator } from './audio-demodulator.ts';
import { CarrierFinder, MIN_SPACING_PER_PASS, SNAP_HZ } from './carriers.ts';
import type { Demodulator } from './demodulator.ts';
import { DFM } from './dfm.ts';
import { type Family, type Frame, type FrameDecoder, RATE_HZ, SAMPLES_PER_CHIP, type Telemetry } from './family.ts';
import { IqDemodulator } from './iq-demodulator.ts';
import { M10 } from './m10.ts';
import { RS41 } from './rs41.ts';
import { chipCountOf, type Sync, SyncFinder } from './sync.ts';

const HOP = RATE_HZ / 2;
/** Room for the filters to settle, and for the equalizer. */
const MARGIN = RATE_HZ / 100;
/** The longest frame, an RS41's with an instrument attached, and a margin. */
const AHEAD = 0.9 * RATE_HZ;
/** The spectrum takes in this much of a frame that begins as the hop ends. */
const SPECTRUM_AHEAD = RATE_HZ / 4;
/** A frame this near to a sonde's last one is from that sonde. */
const SAME_CARRIER_HZ = 2500;
/** For how long a silent sonde's frequency is tried whatever the spectrum shows, and its calibration is kept. */
const [TRIED_SECONDS, KEPT_SECONDS] = [20, 900];
/** A filter's noise bandwidth, in its `passHz`. */
const NOISE_WIDTH = 2.4;

/** A sonde whose frames have been read. */
export interface Carrier {
  family: Family;
  offsetHz: number;
  frameCount: number;
  heardSeconds: number;
  decoder: FrameDecoder;
}

interface Path {
  family: Family;
  demodulator: Demodulator;
  syncFinder: SyncFinder;
  /** Samples of the channel in one of the demodulator's. */
  step: number;
}

/** The samples that a frame has taken. */
interface FrameSpan {
  carrier: Carrier;
  from: number;
  to: number;
  bytes: Uint8Array;
}

export class Channel {
  carriers: Carrier[] = [];
  private readonly paths: Path[];
  private readonly finder: CarrierFinder | undefined;
  private tape: Tape;
  /** Where the next hop begins. */
  private position = 0;
  private lostSamples = 0;
  private frameSpans: FrameSpan[] = [];

  /** New sondes are looked for where `isWanted` says. One that has been found is followed wherever it drifts. */
  constructor(
    kind: SampleKind,
    private readonly isWanted: (offsetHz: number) => boolean,
    private readonly onTelemetry: (telemetry: Telemetry) => void,
  ) {
    this.tape = new Tape(kind === 'iq' ? 2 : 1);
    this.finder = kind === 'iq' ? new CarrierFinder() : undefined;
    this.paths = [RS41, DFM, M10].map((family) => {
      const { waveform } = family;
      const demodulator = kind === 'iq' ? new IqDemodulator(waveform) : new AudioDemodulator(waveform);
      const step = RATE_HZ / SAMPLES_PER_CHIP / waveform.chipRateHz;
      return { family, demodulator, syncFinder: new SyncFinder(waveform.sync, demodulator.minScore), step };
    });
  }

  /** How far it has read, with the lost samples. */
  private get seconds(): number {
    return (this.position + this.lostSamples) / RATE_HZ;
  }

  push(block: Float32Array): void {
    this.tape.push(block);
    while (this.tape.end >= this.position + HOP + AHEAD) this.readHop();
  }

  /** Reads what it has. The next samples do not follow on from those. */
  interrupt(lostSamples = 0): void {
    while (this.position < this.tape.end) this.readHop();
    this.position = this.tape.end;
    this.tape = new Tape(this.tape.width, this.position);
    this.frameSpans = [];
    this.lostSamples += lostSamples;
  }

  /** Like `interrupt`, where the next samples are tuned this much higher. */
  retune(shiftHz: number): void {
    this.interrupt();
    for (const carrier of this.carriers) carrier.offsetHz -= shiftHz;
    this.forget(({ offsetHz }) => !this.finder || Math.abs(offsetHz) > RATE_HZ / 2);
  }

  /** Like `interrupt`, and it then reports what its decoders hold back and forgets its sondes. */
  finish(): void {
    this.interrupt();
    this.forget(() => true);
  }

  private forget(isGone: (carrier: Carrier) => boolean): void {
    const gone = this.carriers.filter(isGone);
    this.carriers = this.carriers.filter((carrier) => !gone.includes(carrier));
    for (const { decoder } of gone) decoder.flush?.().forEach(this.onTelemetry);
  }

  private readHop(): void {
    const { tape, position } = this;
    this.finder?.measure(tape.read(position, position + HOP + SPECTRUM_AHEAD));
    for (const path of this.paths) for (const offsetHz of this.offsetsFor(path.family)) this.readAt(path, offsetHz);
    this.position += HOP;
    tape.forget(this.position - 2 * MARGIN);
    this.frameSpans = this.frameSpans.filter(({ to }) => to > this.position);
    this.forget(({ heardSeconds }) => heardSeconds < this.seconds - KEPT_SECONDS);
  }

  private offsetsFor(family: Family): number[] {
    if (!this.finder) return [0];
    const known = this.carriers
      .filter((one) => one.family === family && one.heardSeconds > this.seconds - TRIED_SECONDS)
      .map(({ offsetHz }) => offsetHz);
    const seen = this.finder.find(family.waveform.passHz, (hz) => this.isWanted(hz) || !!this.carrierAt(family, hz));
    // A sonde's own frequency is better than the spectrum's guess.
    const snapped = seen.map((hz) => known.find((other) => Math.abs(other - hz) < SNAP_HZ) ?? hz);
    return [...new Set([...snapped, ...known])];
  }

  private carrierAt(family: Family, offsetHz: number): Carrier | undefined {
    return this.carriers.find((one) => one.family === family && Math.abs(one.offsetHz - offsetHz) < SAME_CARRIER_HZ);
  }

  private readAt(path: Path, offsetHz: number): void {
    const { family, demodulator, syncFinder, step } = path;
    const { sync, maxSyncs, passHz } = family.waveform;
    const from = this.position - MARGIN;
    const syncLength = Math.ceil(sync.length * SAMPLES_PER_CHIP * step);
    const samples = demodulator.cut(this.tape.read(from, this.position + HOP + syncLength + MARGIN), offsetHz);
    const syncs = syncFinder
      .find(demodulator.levelsOf(samples))
      .map(({ position, score }) => ({ position: from + step * position, score }))
      // Hops overlap a little, so that a sync on the border is in at least one.
      .filter(({ position }) => position > this.position - MARGIN / 8 && position < this.position + HOP);
    // A DFM's round is put together in the order of time.
    for (const found of syncs.slice(0, maxSyncs).sort((a, b) => a.position - b.position)) {
      const middle = found.position + syncLength / 2;
      const covers = ({ carrier, from, to }: FrameSpan): boolean =>
        from < middle &&
        middle < to &&
        Math.abs(carrier.offsetHz - offsetHz) < passHz * (carrier.family === family ? MIN_SPACING_PER_PASS : 1);
      if (!this.frameSpans.some(covers)) this.readFrame(path, offsetHz, found);
    }
  }

  private readFrame({ family, demodulator, step }: Path, cutHz: number, { position, score }: Sync): void {
    const { waveform } = family;
    const lengthOf = (symbolCount: number): number => chipCountOf(waveform, symbolCount) * SAMPLES_PER_CHIP * step;
    const sample = Math.floor(position);
    const input = this.tape.read(sample - MARGIN, sample + Math.ceil(lengthOf(waveform.maxSymbols)) + MARGIN);
    const syncPosition = (MARGIN + position - sample) / step;
    const { soft, errorHz, power } = demodulator.demodulate(
      demodulator.cut(input, cutHz),
      syncPosition,
      Math.sign(score),
    );
    const offsetHz = cutHz + errorHz;
    const seconds = (sample + this.lostSamples) / RATE_HZ;
    const known = this.carrierAt(family, offsetHz);
    const decoder = known?.decoder ?? family.newDecoder();
    const snrDb = power === undefined ? undefined : this.snrDbOf(power, waveform.passHz);
    const frame = decoder.decode(soft, { sample: Math.max(0, sample), seconds, offsetHz, snrDb });
    if (!frame || (!known && this.isRepeat(frame, sample))) return;
    const carrier = known ?? { family, decoder, offsetHz, frameCount: 0, heardSeconds: seconds };
    if (!known) this.carriers.push(carrier);
    Object.assign(carrier, { offsetHz, frameCount: carrier.frameCount + 1, heardSeconds: seconds });
    this.frameSpans.push({ carrier, from: sample, to: sample + lengthOf(frame.symbolCount), bytes: frame.bytes });
    frame.telemetry.forEach(this.onTelemetry);
  }

  /** A strong sonde can be read in its skirts too. */
  private isRepeat({ bytes }: Frame, sample: number): boolean {
    return this.frameSpans.some(
      (one) => Math.abs(one.from - sample) < MARGIN && Buffer.compare(one.bytes, bytes) === 0,
    );
  }

  private snrDbOf(power: number, passHz: number): number {
    const density = this.finder?.noiseDensity ?? 0;
    return toDb(Math.max(0.1, (power / density - NOISE_WIDTH * passHz) / SNR_BANDWIDTH_HZ));
  }
}
