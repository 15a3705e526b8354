import { BlockBuffer, type Decoder, GapCounter, inTurn, type KeptSignal, median, type Steps, toDb } from 'skywave/sdk';
import type { AptContext, Settings } from './declarations.ts';
import { develop } from './develop.ts';
import { Display } from './display.ts';
import { Doppler } from './doppler.ts';
import { enhance } from './enhance.ts';
import { MAX_LINES, RATE_HZ } from './format.ts';
import { firstLine, Pass } from './pass.ts';
import { LINE, Subcarrier, VIDEO_RATE_HZ } from './subcarrier.ts';
import { acquire, type Lock } from './sync.ts';

const FRAME = Math.round(RATE_HZ / 2);
const HISTORY = 120 * LINE;
/** An antenna's nulls can take the signal for many seconds. */
const PATIENCE_LINES = 90;
const MIN_LINES = 4;
/** A retune further than this is to another satellite. */
const SAME_SATELLITE_HZ = 15_000;
const DUMP_GAIN = 0.8;
const ADJUSTABLE = ['palette', 'contrast', 'gamma', 'reverse', 'denoise', 'sync', 'slantPpm', 'shiftPixels'];

interface Shown {
  pass: Pass;
  display: Display;
}

const toAudioSample = (position: number): number => Math.round((position * RATE_HZ) / VIDEO_RATE_HZ);

/** Frees an array without waiting for a collection, by transferring it to a closed port. A whole pass takes 20 MB. */
function freeNow({ buffer }: Float32Array): void {
  const { port1 } = new MessageChannel();
  port1.close();
  port1.postMessage(null, [buffer as ArrayBuffer]);
}

/** Decides when passes begin and end, and reports them. Positions count samples of video. */
export class AptDecoder implements Decoder<Settings> {
  private settings: Settings;
  private readonly subcarrier = new Subcarrier();
  private readonly blockBuffer = new BlockBuffer(FRAME, (frame) => this.take(frame));
  private readonly gaps = new GapCounter();
  private readonly doppler: Doppler;
  private current: Shown | undefined;
  private doneUpTo = 0;
  /** Where the passes begin that are yet to be drawn. */
  private readonly undrawn: number[] = [];
  private held = false;
  private tunedHz: number;

  constructor(private readonly context: AptContext) {
    const { panel, settings, frequenciesHz } = context;
    this.settings = settings;
    this.doppler = new Doppler(frequenciesHz, (hz) => context.tune(hz));
    [this.tunedHz] = frequenciesHz;
    panel.startNow.onPress(() => this.startNow());
    panel.stop.onPress(() => {
      this.held = true;
      this.finish();
      panel.state.set('stopped');
    });
    panel.save.onPress(() => this.current && this.save(this.current, this.current.pass.lines.length));
    panel.reset.onPress(() => {
      this.current = undefined;
      this.held = false;
      this.finish();
      panel.picture.set(null);
    });
    panel.state.set('waiting');
    if (settings.start === 'now') this.startNow();
  }

  process(block: Float32Array): void {
    this.blockBuffer.push(block);
  }

  /** Silence stands in for what was lost, so that the lines after it keep their place. */
  gap(lostSamples: number): void {
    const filled = Math.min(lostSamples, (PATIENCE_LINES + 4) * FRAME);
    this.gaps.add(this.subcarrier.audio.end + this.blockBuffer.partial.length, filled);
    this.blockBuffer.push(new Float32Array(filled));
  }

  retuned(frequencyHz: number): void {
    if (Math.abs(frequencyHz - this.tunedHz) > SAME_SATELLITE_HZ) this.finish();
    this.tunedHz = frequencyHz;
  }

  configure(settings: Settings): void {
    if (this.settings.keepSound && !settings.keepSound) this.context.defer(inTurn(() => this.context.emit.endAudio()));
    if (this.settings.start !== 'now' && settings.start === 'now') this.startNow();
    this.settings = settings;
    this.current?.display.clear();
  }

  stop(): void {
    this.hear(this.blockBuffer.partial);
    const end = (this.subcarrier.audio.end * VIDEO_RATE_HZ) / RATE_HZ;
    this.subcarrier.push(new Float32Array(RATE_HZ / 20));
    this.search();
    while (this.current?.pass.takeLine(end + LINE / 50));
    this.finish();
  }

  private hear(sound: Float32Array): void {
    const { audio } = this.subcarrier;
    const from = audio.end;
    this.subcarrier.push(sound);
    if (!this.settings.keepSound || sound.length === 0) return;
    const samples = audio.read(from, audio.end).map((value) => DUMP_GAIN * value);
    const { emit, defer } = this.context;
    defer(inTurn(() => emit.audio(samples, { rateHz: RATE_HZ }, { sample: this.gaps.sampleAt(from) })));
  }

  private take(frame: Float32Array): void {
    const { subcarrier } = this;
    this.hear(frame);
    this.search();
    while (this.current?.pass.takeLine()) {
      const { pass, display } = this.current;
      display.update(this.settings);
      const lost = !pass.forced && pass.lines.length - pass.liveLines > PATIENCE_LINES;
      if (lost || pass.lines.length >= MAX_LINES) this.finish(pass.end);
    }
    if (this.settings.doppler && this.current?.pass.locked) this.doppler.follow(frame);
    const keepFrom = Math.min(this.current?.pass.first.time ?? Infinity, ...this.undrawn);
    subcarrier.forget(Math.min(subcarrier.video.end - HISTORY, keepFrom - LINE));
  }

  /** A pass that was started by hand, and has seen no sync yet, gives way to one that sync starts. */
  private search(): void {
    const { subcarrier, current } = this;
    const blind = current?.pass.forced && current.pass.liveLines < 20 && !current.pass.locked;
    if (this.held || (current && !blind)) return;
    const notBefore = Math.max(this.doneUpTo, subcarrier.video.start);
    const lock = acquire(subcarrier, notBefore);
    if (lock) this.begin(firstLine(subcarrier, lock, notBefore), false);
  }

  private startNow(): void {
    const { end } = this.subcarrier.video;
    if (this.held) this.doneUpTo = end;
    this.held = false;
    if (!this.current) this.begin({ time: end, period: LINE }, true);
  }

  private begin(first: Lock, forced: boolean): void {
    const { panel, emit, defer } = this.context;
    const pass = new Pass(this.subcarrier, first, forced);
    this.current = { pass, display: new Display(panel, pass) };
    panel.state.set('receiving');
    const fields = { state: 'receiving', startedBy: forced ? 'user' : 'sync' };
    defer(inTurn(() => emit.status(fields, { sample: this.sampleAt(first.time) })));
  }

  private finish(end = this.subcarrier.video.end): void {
    const { current } = this;
    const { panel } = this.context;
    this.current = undefined;
    this.doneUpTo = end;
    panel.locked.set(false);
    panel.state.set('waiting');
    if (current) this.save(current, current.pass.forced ? current.pass.lines.length : current.pass.liveLines);
  }

  private save(shown: Shown, count: number): void {
    if (count < MIN_LINES) return;
    this.undrawn.push(shown.pass.first.time);
    this.context.defer(this.draw(shown, count, this.settings, shown !== this.current));
  }

  private *draw({ pass, display }: Shown, count: number, settings: Settings, ended: boolean): Steps {
    const { panel, emit } = this.context;
    const { counts, telemetry } = yield* develop(pass, count, settings);
    yield;
    const picture = enhance(counts, telemetry, settings);
    freeNow(counts.values);
    yield;
    const [channelA, channelB] = telemetry?.sides.map(({ sensor }) => sensor) ?? [];
    const lines = pass.lines.slice(0, count);
    const end = lines[count - 1].time + lines[count - 1].period;
    const origin = { sample: this.sampleAt(pass.first.time), snrDb: toDb(median(lines.map(({ snr }) => snr))) };
    emit.picture(picture, 'NOAA APT', origin, this.keptSignal(pass, end, settings));
    this.undrawn.shift();
    if (!ended) return;
    if (!this.current) {
      display.name(telemetry);
      panel.picture.set(picture);
    }
    const synced = lines.filter(({ seenAt }) => !Number.isNaN(seenAt)).length;
    const fields = { state: 'done', lines: count, synced, calibrated: telemetry !== undefined, channelA, channelB };
    emit.status(fields, { sample: this.sampleAt(end) });
  }

  private keptSignal(
    { first, forced }: Pass,
    end: number,
    settings: Settings,
  ): KeptSignal<() => Iterable<Float32Array>> | undefined {
    const { audio } = this.subcarrier;
    if (!settings.keepSignal) return undefined;
    const [from, to] = [first.time - (forced ? 0 : LINE / 10), end + LINE / 10].map(toAudioSample);
    return {
      kind: 'audio',
      rateHz: RATE_HZ,
      samples: () => audio.pieces(Math.max(audio.start, from), Math.min(audio.end, to)),
      settings: { ...settings, start: forced ? 'now' : 'sync', keepSound: false, doppler: false },
      adjustable: ADJUSTABLE,
    };
  }

  private sampleAt(position: number): number {
    return this.gaps.sampleAt(toAudioSample(position));
  }
}
