/** The running plugin: every channel's blocks become messages, for the host, the panel and the outputs. */
import { type Decoder, rounded } from 'skywave/sdk';
import { parseBlock } from './block.ts';
import type { Burst } from './burst.ts';
import { Channel } from './channel.ts';
import type { AcarsContext, Settings } from './declarations.ts';
import { Display } from './display.ts';
import { Flights } from './flights.ts';
import { Joiner, type Message } from './joiner.ts';
import { meaningOf } from './labels.ts';
import { RATE_HZ } from './msk.ts';
import { readOooi } from './oooi.ts';
import { Outputs } from './outputs.ts';
import { trackFieldsOf } from './track.ts';
import { render } from './views.ts';

export class AcarsReceiver implements Decoder<Settings> {
  private readonly channels: Channel[];
  /** Our own copy: what is held at a retune was heard on the frequency before. */
  private readonly frequenciesHz: number[];
  private readonly joiner = new Joiner((message) => this.deliver(message));
  private readonly flights = new Flights();
  private readonly display: Display;
  private readonly outputs: Outputs;
  private settings: Settings;
  private nextExpiry = RATE_HZ;

  constructor(private readonly context: AcarsContext) {
    this.settings = context.settings;
    this.frequenciesHz = [...context.frequenciesHz];
    this.channels = this.frequenciesHz.map((_, at) => new Channel((burst, sample) => this.take(burst, sample, at)));
    this.display = new Display(context);
    this.outputs = new Outputs(context);
    this.outputs.configure(this.settings);
  }

  process(block: Float32Array, channel: number): void {
    this.channels[channel].push(block);
    for (; this.channels[0].samples >= this.nextExpiry; this.nextExpiry += RATE_HZ) {
      const seconds = this.context.clock.secondsAt(this.nextExpiry);
      this.joiner.expire(seconds);
      if (this.flights.expire(seconds)) this.display.showFlights(this.flights.latestFirst);
    }
  }

  gap(): void {
    for (const channel of this.channels) channel.flush();
  }

  retuned(frequencyHz: number, channel: number): void {
    this.channels[channel].flush();
    this.frequenciesHz[channel] = frequencyHz;
    this.display.dropLabel(channel);
  }

  configure(settings: Settings): void {
    this.settings = settings;
    this.outputs.configure(settings);
  }

  async stop(): Promise<void> {
    this.gap();
    this.joiner.expire(Infinity);
    await this.outputs.close();
  }

  private take({ bytes, flippedBits, levelDb, snrDb }: Burst, sample: number, channel: number): void {
    const { clock } = this.context;
    const where = { channel, frequencyHz: this.frequenciesHz[channel] };
    const when = { sample, seconds: clock.secondsAt(sample), utcMs: clock.utcMsAt(sample) };
    const heard = { ...parseBlock(bytes), ...where, ...when, flippedBits, levelDb, snrDb };
    this.outputs.block(heard);
    this.joiner.add(heard);
  }

  private deliver(message: Message): void {
    const { registration, downlink, label, text, sample, channel, snrDb } = message;
    const oooi = downlink ? readOooi(label, text) : {};
    const flight = this.flights.add(message, oooi);
    const shown = render(this.settings.view, message, oooi, flight);
    const fields = {
      station: registration || undefined,
      flight: message.flight,
      direction: downlink ? 'down' : 'up',
      mode: message.mode,
      label,
      meaning: meaningOf(label),
      blockId: message.blockId,
      ack: message.ack,
      number: message.number,
      text,
      ...oooi,
      blocks: message.blocks,
      complete: message.complete,
      repairedBits: message.flippedBits,
      levelDb: rounded(message.levelDb, 1),
    };
    const origin = { sample, channel, snrDb };
    if (flight) this.context.emit.track(registration, 'aircraft', trackFieldsOf(flight), origin);
    this.context.emit.message(shown, fields, { ...origin, about: flight && registration });
    this.outputs.message(message, shown);
    this.display.showMessage(message, shown);
    this.display.showFlights(this.flights.latestFirst);
  }
}
