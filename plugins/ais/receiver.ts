/** The running plugin: each channel's bursts become tracks, messages and NMEA. */
import { type Decoder, NmeaFeed } from 'skywave/sdk';
import { type Burst, Channel } from './channel.ts';
import type { AisContext, Settings } from './declarations.ts';
import { Display } from './display.ts';
import { CHANNELS_HZ, RATE_HZ, WIDTH_HZ } from './gmsk.ts';
import { Merger } from './merger.ts';
import { parseMessage } from './message.ts';
import { sentencesOf } from './nmea.ts';
import { kindOf, lineOf, trackOf } from './track.ts';

const UPDATE_SAMPLES = RATE_HZ / 2;

const letterOf = (frequencyHz: number): string | undefined =>
  Object.entries(CHANNELS_HZ).find(([, hz]) => Math.abs(hz - frequencyHz) < WIDTH_HZ)?.[0];

export class AisReceiver implements Decoder<Settings> {
  private readonly channels: Channel[];
  /** Each channel's letter. It changes only once the bursts from before a retune have been reported. */
  private readonly letters: (string | undefined)[];
  private readonly display: Display;
  private readonly feeds: NmeaFeed;
  private readonly merger = new Merger((burst, channel) => this.take(burst, channel));
  private sequence = 0;
  private nextUpdate = 0;

  constructor(private readonly context: AisContext) {
    this.letters = context.frequenciesHz.map(letterOf);
    this.channels = this.letters.map((_, at) => new Channel(context.input.kind, (burst) => this.merger.add(burst, at)));
    this.display = new Display(context);
    this.feeds = new NmeaFeed(context.source);
  }

  process(block: Float32Array, channel: number): void {
    this.channels[channel].push(block);
    this.merger.release(Math.min(...this.channels.map(({ searched }) => searched)));
    if (this.channels[0].samples >= this.nextUpdate) this.updatePanel();
  }

  gap(): void {
    for (const channel of this.channels) channel.flush();
    this.merger.release(Infinity);
  }

  retuned(frequencyHz: number, channel: number): void {
    this.channels[channel].flush();
    this.merger.release(Infinity);
    this.letters[channel] = letterOf(frequencyHz);
  }

  configure(settings: Settings): Promise<void> {
    return this.feeds.configure(settings);
  }

  stop(): Promise<void> {
    this.gap();
    this.updatePanel();
    return this.feeds.close();
  }

  private updatePanel(): void {
    const { samples } = this.channels[0];
    this.nextUpdate = samples + UPDATE_SAMPLES;
    this.display.update(this.context.clock.secondsAt(samples));
  }

  private take(burst: Burst, channel: number): void {
    const { emit, clock } = this.context;
    const { bytes, repairedBits, sample, offsetHz, snrDb } = burst;
    const origin = { sample, channel, offsetHz, snrDb };
    const message = parseMessage(bytes);
    const { mmsi } = message;
    const known = this.display.senders.get(mmsi);
    const kind = known && known.kind !== 'ship' ? known.kind : kindOf(message);
    const news = trackOf(message);
    if (!emit.track(mmsi, kind, news, origin)) return;
    const fields = { ...known?.fields, ...news };
    this.display.add({ mmsi, kind, fields }, burst, clock.secondsAt(sample));

    const letter = this.letters[channel];
    const nmea = sentencesOf(bytes, letter ?? 'A', this.sequence);
    if (nmea.length > 1) this.sequence = (this.sequence + 1) % 10;
    this.feeds.send(nmea);
    const all = { station: mmsi, ...message, channel: letter, repairedBits, nmea };
    emit.message(lineOf(message, fields.name), all, { ...origin, routine: !message.text, about: mmsi });
  }
}
