/** The running plugin: each channel's frames become tracks, messages and KISS. */
import type { Decoder, Fields, MessageOrigin, Origin } from 'skywave/sdk';
import { type Ax25, monitorLineOf, parseFrame, printable } from './ax25.ts';
import { Channel, type Frame } from './channel.ts';
import type { AprsContext, Settings } from './declarations.ts';
import { Display } from './display.ts';
import { KissServer } from './kiss.ts';
import { RATE_HZ } from './modem.ts';
import { innermost, parseReport, type Report } from './report.ts';
import { Stations } from './stations.ts';

const UPDATE_SAMPLES = RATE_HZ / 2;
const BEACONS: Report['type'][] = ['position', 'object', 'item', 'weather', 'telemetry', 'definition'];

export class AprsReceiver implements Decoder<Settings> {
  private readonly channels: Channel[];
  private readonly stations: Stations;
  private readonly display: Display;
  private readonly kiss = new KissServer();
  private nextUpdate = 0;

  constructor(private readonly context: AprsContext) {
    const { input, frequenciesHz, emit } = context;
    this.channels = frequenciesHz.map((_, at) => new Channel(input.kind, (frame) => this.take(frame, at)));
    this.stations = new Stations(emit);
    this.display = new Display(context, this.stations);
  }

  process(block: Float32Array, channel: number): void {
    this.channels[channel].push(block);
    if (this.channels[0].samples >= this.nextUpdate) this.updatePanel();
  }

  gap(): void {
    for (const channel of this.channels) channel.flush();
  }

  retuned(_: number, channel: number): void {
    this.channels[channel].retuned();
  }

  configure({ kiss }: Settings): Promise<void> {
    return this.kiss.serveOn(kiss);
  }

  stop(): Promise<void> {
    this.gap();
    this.updatePanel();
    return this.kiss.serveOn('');
  }

  private updatePanel(): void {
    const { samples } = this.channels[0];
    this.display.update(this.context.clock.secondsAt(samples));
    this.nextUpdate = samples + UPDATE_SAMPLES;
  }

  private take(heard: Frame, channel: number): void {
    const { bytes, baud, repairedBits, sample, offsetHz } = heard;
    const origin = { sample, channel, offsetHz };
    const frame = parseFrame(bytes);
    const line = frame ? monitorLineOf(frame) : printable(Buffer.from(bytes).toString('latin1'));
    const [fields, marks] = frame ? this.interpret(frame, origin) : [{}, {}];
    const hex = Buffer.from(bytes).toString('hex').toUpperCase();
    this.context.emit.message(line, { ...fields, baud, repairedBits, hex }, { ...origin, ...marks });
    this.display.add(line, heard);
    // A client may be a gateway to the internet, and those must not pass on guesses.
    if (repairedBits === 0 && fields.ignored !== 'impossible') this.kiss.send(bytes);
  }

  /** Updates the frame's station, and gives the fields and marks of its message. */
  private interpret(frame: Ax25, origin: Origin & { sample: number }): [Fields, MessageOrigin] {
    const { source, destination, path, control } = frame;
    const header = { station: source, source, destination, path, control };
    const packet = innermost(frame);
    const report = frame.isPlain ? parseReport(packet) : undefined;
    const id = report?.name ?? packet.source;
    // A source of six spaces names no station.
    if (!report || !id) return [header, {}];
    const isOldStatus = report.type === 'status' && this.stations.table.get(id)?.fields.status === report.status;
    const seconds = this.context.clock.secondsAt(origin.sample);
    const ignored = this.stations.update(id, { frame, packet, report, origin, seconds });
    const thirdParty = packet === frame ? undefined : packet.source;
    return [
      { ...header, station: id, thirdParty, ...report, ignored },
      { about: id, routine: isOldStatus || BEACONS.includes(report.type) },
    ];
  }
}
