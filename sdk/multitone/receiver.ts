import { type Band, centredBand, type Detection, reachOf } from '../detection.ts';
import { Blanker } from '../dsp/blanker.ts';
import { BlockBuffer } from '../dsp/block-buffer.ts';
import type { Iq } from '../dsp/samples.ts';
import { GapCounter, Tape } from '../dsp/tape.ts';
import type { Origin } from '../events.ts';
import type { Panel } from '../panel.ts';
import type { Context } from '../plugin.ts';
import { type SettingValues, unlessAuto } from '../settings.ts';
import { INPUT, MAX_REACH_HZ, NAMED_REACH_HZ, PANEL, SETTINGS } from './declarations.ts';
import { MultitoneDemodulator } from './demodulator.ts';
import type { MultitoneKeying } from './keying.ts';
import { type MultitoneLock, type MultitoneMode, MultitoneSearch, type MultitoneSignal } from './search.ts';

/** A mode's decoder for one signal. */
export interface MultitoneReader {
  readonly copying: boolean;
  /** Whether the receiver should look for another signal. Default: while it is not copying. */
  readonly searching?: boolean;
  /** Where on the tape the last thing that it has read ends. No later reader is given what lies before. */
  readonly readTo: number;
  /** From 0 to 1: how much of a clean signal's evidence its code has had lately. */
  readonly quality: number;
  /** Reads what the demodulator has. Gives false once the signal is gone for good. */
  advance(): boolean;
  /** Reads what is left. `nextAt` is about where the signal that takes its place was found. */
  finish(nextAt?: number): void;
}

/** The signal that is being read. */
export interface MultitoneStation<Lock> {
  readonly lock: Lock;
  /** Its position starts as far in the past as the tape reaches. */
  readonly demodulator: MultitoneDemodulator;
  /** For an event about what was heard at this place on the tape. */
  originAt(position: number): Origin;
  /** Emits text. Before a station's first, it ends the last one's line and emits a status. */
  print(text: string, position: number): void;
}

const { rateHz } = INPUT;
const FRAME_SECONDS = 0.05;
const TAPE_SECONDS = 40;
const SEARCH_SECONDS = 2;
const FRAME_SYMBOLS = 64;
/** A shorter gap is filled with silence, which the code bridges and which keeps a picture in its place. */
const MAX_FILLED_SECONDS = 5;

/** The `Decoder` of a coded multitone mode: it finds one signal at a time, and has the mode's reader read it from its start. */
export class MultitoneReceiver<Keying extends MultitoneKeying, Lock extends MultitoneLock> {
  /** The plugin declares this input, and these among its settings and in its panel. */
  static readonly input = INPUT;
  static readonly settings = SETTINGS;
  static readonly panel = PANEL;

  private current: { station: MultitoneStation<Lock>; reader: MultitoneReader } | undefined;
  private readonly tape = new Tape(2);
  private readonly gaps = new GapCounter();
  private readonly frames = new BlockBuffer(2 * Math.round(FRAME_SECONDS * rateHz), (frame) => this.take(frame));
  private readonly blanker = new Blanker(rateHz);
  private readonly search: MultitoneSearch<Keying, Lock>;
  private searchedAt = 0;
  private printed: MultitoneStation<Lock> | undefined;
  private lineIsOpen = false;

  constructor(
    private readonly context: Pick<
      Context<SettingValues<typeof SETTINGS>, Panel<typeof PANEL>>,
      'settings' | 'panel' | 'emit' | 'searching' | 'frequenciesHz'
    >,
    private readonly mode: MultitoneMode<Keying, Lock>,
    private readonly read: (station: MultitoneStation<Lock>) => MultitoneReader,
  ) {
    const { settings, searching } = context;
    const nearest = !searching && !settings.strongest;
    const reachHz = unlessAuto(settings.rangeHz) ?? (nearest ? NAMED_REACH_HZ : MAX_REACH_HZ);
    this.search = new MultitoneSearch(mode, { reachHz, nearest });
  }

  /** For the plugin's `detect`. */
  static detect<Keying extends MultitoneKeying, Lock extends MultitoneLock>(
    samples: Iq,
    mode: MultitoneMode<Keying, Lock>,
    noticed: Band,
  ): Omit<Detection<object>, 'settings'> | undefined {
    const tape = new Tape(2);
    tape.push(samples);
    const signal = new MultitoneSearch(mode, { reachHz: reachOf(noticed), nearest: false }).find(tape, 0, tape.end);
    if (!signal) return undefined;
    const { tones, baud } = signal.keying;
    const reason = `the code of ${mode.describe(signal.lock).variant}`;
    return { confidence: 0.99, offsetHz: signal.centerHz, band: centredBand((tones + 1) * baud), reason };
  }

  process(block: Iq): void {
    this.frames.push(block);
  }

  gap(lostSamples: number): void {
    if (lostSamples > MAX_FILLED_SECONDS * rateHz) {
      this.stop();
      return;
    }
    this.gaps.add(this.tape.end + this.frames.partial.length / 2, lostSamples);
    this.frames.push(new Float32Array(2 * lostSamples));
  }

  retuned(): void {
    this.stop();
  }

  /** Reads what is pending, and forgets the signal. */
  stop(): void {
    this.tape.push(this.frames.partial);
    this.frames.reset();
    if (this.isSearching) this.look();
    this.endReader();
    this.tape.forget(this.tape.end);
  }

  private get isSearching(): boolean {
    return this.current?.reader.searching ?? !this.current?.reader.copying;
  }

  private take(frame: Iq): void {
    const { tape } = this;
    this.blanker.clean(frame);
    tape.push(frame);
    tape.forget(tape.end - TAPE_SECONDS * rateHz);
    if (this.current?.reader.advance() === false) this.endReader();
    if (this.isSearching && tape.end >= this.searchedAt + SEARCH_SECONDS * rateHz) this.look();
    this.show();
  }

  private look(): void {
    const { tape } = this;
    this.searchedAt = tape.end;
    const from = Math.min(tape.end, Math.max(tape.start, Math.ceil(this.current?.reader.readTo ?? 0)));
    const signal = this.search.find(tape, from, tape.end);
    if (!signal) return;
    // Only a signal in its own place can show that a reader which is still copying has gone wrong.
    const copied = this.current?.reader.copying ? this.current.station.demodulator : undefined;
    if (copied && Math.abs(signal.centerHz - copied.centerHz) > (copied.keying.tones * copied.keying.baud) / 2) return;
    this.endReader(signal.position);
    const station = this.stationFor(signal);
    this.current = { station, reader: this.read(station) };
    this.current.reader.advance();
  }

  private stationFor({ keying, lock, centerHz, position }: MultitoneSignal<Keying, Lock>): MultitoneStation<Lock> {
    const { tape } = this;
    const frameSamples = (FRAME_SYMBOLS * rateHz) / keying.baud;
    const start = position - frameSamples * Math.ceil((position - tape.start) / frameSamples);
    const tracking = { afc: this.context.settings.afc, steadyUntil: tape.end - frameSamples };
    const demodulator = new MultitoneDemodulator(tape, rateHz, keying, centerHz, start, tracking);
    const station: MultitoneStation<Lock> = {
      lock,
      demodulator,
      originAt: (at) => ({ sample: this.gaps.sampleAt(at), offsetHz: demodulator.centerHz, snrDb: demodulator.snrDb }),
      print: (text, at) => this.print(station, text, at),
    };
    return station;
  }

  private endReader(nextAt?: number): void {
    this.current?.reader.finish(nextAt);
    this.tape.forget(this.current?.reader.readTo ?? 0);
    this.current = undefined;
  }

  private print(station: MultitoneStation<Lock>, text: string, position: number): void {
    const isNew = station !== this.printed;
    if (!text || (isNew && text.trim() === '')) return;
    const { emit, frequenciesHz } = this.context;
    const origin = station.originAt(position);
    if (isNew) {
      const { reversed, ...names } = this.mode.describe(station.lock);
      const centerHz = Math.round(frequenciesHz[0] + station.demodulator.centerHz);
      const polarity = reversed ? { polarity: 'reverse', mirrored: true } : { polarity: 'normal' };
      emit.status({ centerHz, ...names, ...polarity }, origin);
    }
    emit.text(isNew && this.lineIsOpen && !text.startsWith('\n') ? `\n${text}` : text, origin);
    this.printed = station;
    this.lineIsOpen = !text.endsWith('\n');
  }

  private show(): void {
    const { panel } = this.context;
    const copied = this.current?.reader.copying ? this.current : undefined;
    panel.locked.set(copied !== undefined);
    panel.variant.set(copied ? this.mode.describe(copied.station.lock).variant : null);
    panel.offset.set(copied?.station.demodulator.centerHz ?? null);
    panel.snr.set(copied?.station.demodulator.snrDb ?? null);
    panel.quality.set(copied ? 100 * copied.reader.quality : null);
  }
}
