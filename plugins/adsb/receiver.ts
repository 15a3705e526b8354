/** From frames to tracks, messages, the feeds and the panel. */
import type { Decoder, Position, TrackFields } from 'skywave/sdk';
import { Aircraft } from './aircraft.ts';
import type { AdsbContext, Settings } from './declarations.ts';
import { Demodulator, type Frame } from './demodulator.ts';
import { lineOf, showPanel } from './display.ts';
import { Feeds, utcMsAt } from './feeds.ts';
import { hasOverlaidAddress } from './formats.ts';
import { readFrame, senderOf } from './frame.ts';
import type { Report } from './report.ts';

const KEPT_SECONDS = 60;
const PANEL_SECONDS = 1;
/** Near 2 MS/s, a pulse that falls between two samples is hard to read. */
const GOOD_RATE_HZ = 2_300_000;

export class AdsbReceiver implements Decoder<Settings> {
  private readonly demodulator: Demodulator;
  private readonly feeds: Feeds;
  /** This map needs no size limit, since the channel has room for only so many frames in a minute. */
  private readonly aircraft = new Map<number, Aircraft>();
  private samples = 0;
  private frames = 0;
  private shown: { seconds: number; frames: number };

  private constructor(private readonly context: AdsbContext) {
    this.demodulator = new Demodulator(context.input.rateHz, (frame) => this.take(frame));
    this.feeds = new Feeds(context);
    this.shown = { seconds: this.seconds, frames: 0 };
  }

  static async start(context: AdsbContext): Promise<AdsbReceiver> {
    const receiver = new AdsbReceiver(context);
    await receiver.feeds.open(() => ({
      aircraft: [...receiver.aircraft.values()],
      frames: receiver.frames,
      seconds: receiver.seconds,
      utcMs: utcMsAt(context, receiver.samples),
    }));
    showPanel(context, [], 0);
    return receiver;
  }

  process(block: Float32Array): void {
    this.samples += block.length / 2;
    this.demodulator.process(block);
    this.feeds.send();
    if (this.seconds >= this.shown.seconds + PANEL_SECONDS) this.show();
  }

  gap(): void {
    this.demodulator.flush();
  }

  stop(): Promise<void> {
    this.demodulator.flush();
    this.show();
    return this.feeds.close();
  }

  private get seconds(): number {
    return this.context.clock.secondsAt(this.samples);
  }

  private take(frame: Frame): void {
    const { bytes, sample, repairedBits } = frame;
    const { emit, clock } = this.context;
    const seconds = clock.secondsAt(sample);
    const sender = senderOf(bytes, frame.address);
    if (sender === undefined) {
      this.feeds.addFrame(frame);
      return;
    }
    const report = readFrame(bytes);
    const aircraft = this.aircraft.get(sender) ?? new Aircraft(sender);
    if (repairedBits > 0 || hasOverlaidAddress(bytes[0] >> 3)) {
      if (!aircraft.canBeAt(report.readings, seconds)) return;
      aircraft.withholdUnconfirmed(report.readings);
    }
    this.aircraft.set(sender, aircraft);
    if (this.frames++ === 0) this.adviseOnRate();
    const levelDb = Math.round(10 * frame.levelDb) / 10;
    aircraft.heardSeconds = seconds;
    aircraft.levelDb = levelDb;
    const position = this.track(aircraft, report, sample, seconds);
    const { id } = aircraft;
    const fields = { station: id, frame: bytes.toString('hex').toUpperCase(), levelDb, repairedBits };
    emit.message(lineOf(id, report, position), fields, { sample, routine: true, about: id });
    this.feeds.addFrame(frame);
    this.feeds.addReport(aircraft, report, position, sample);
  }

  /** Gives the frame's position, if it has one that can be believed. */
  private track(aircraft: Aircraft, { readings, cpr }: Report, sample: number, seconds: number): Position | undefined {
    const { emit, station } = this.context;
    const { id, positions } = aircraft;
    const changes = aircraft.update(readings, seconds);
    const position = cpr && positions.solve(cpr, seconds, station.position);
    if (position) {
      if (emit.track(id, 'aircraft', Object.assign({}, position, changes) as TrackFields, { sample })) {
        positions.believe(position, seconds);
        return position;
      }
      positions.doubt();
    }
    emit.track(id, 'aircraft', changes, { sample });
    return undefined;
  }

  private adviseOnRate(): void {
    const { source, input } = this.context;
    if (source === 'live' && input.rateHz < GOOD_RATE_HZ)
      console.log('more aircraft are heard at 2.4 MS/s: --rate 2.4M');
  }

  private show(): void {
    const { seconds, frames, shown } = this;
    for (const [sender, { heardSeconds }] of this.aircraft)
      if (seconds > heardSeconds + KEPT_SECONDS) this.aircraft.delete(sender);
    // Stopping may bring a last frame with no more samples.
    const framesPerSecond = seconds > shown.seconds ? (frames - shown.frames) / (seconds - shown.seconds) : 0;
    showPanel(this.context, [...this.aircraft.values()], Math.round(framesPerSecond));
    this.shown = { seconds, frames };
  }
}
