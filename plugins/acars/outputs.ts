/** The file and the UDP feed. */
import { UdpSender } from 'skywave/sdk';
import { acarsdecJson } from './acarsdec-json.ts';
import type { AcarsContext, Settings } from './declarations.ts';
import type { Heard, Message } from './joiner.ts';
import { stamped } from './views.ts';

export class Outputs {
  private settings: Settings;
  private address = '';
  private sender: UdpSender | undefined;
  private closing: Promise<unknown> = Promise.resolve();

  constructor(private readonly context: AcarsContext) {
    this.settings = context.settings;
  }

  configure(settings: Settings): void {
    const { source } = this.context;
    this.settings = settings;
    // A feeder passes on what it gets as if it were on the air now.
    const allowed = source === 'live' || (source === 'recording' && settings.udpRecordings);
    if (settings.udp && !allowed) {
      const advice = source === 'recording' ? '; udpRecordings=on sends it all the same' : '';
      console.log(`nothing goes to ${settings.udp}, since this source is no radio${advice}`);
    }
    const address = allowed ? settings.udp : '';
    if (address === this.address) return;
    this.close();
    this.address = address;
    if (address) this.sender = new UdpSender(address, 'ACARS messages');
  }

  block(block: Heard): void {
    const json = acarsdecJson(block, this.settings.stationId);
    this.sender?.send(Buffer.from(json));
    if (this.fileIsJson) this.context.appendTo(this.settings.file, json);
  }

  message(message: Message, text: string): void {
    if (!this.settings.file || this.fileIsJson) return;
    const date = message.utcMs === undefined ? '' : `${new Date(message.utcMs).toISOString().slice(0, 10)} `;
    this.context.appendTo(this.settings.file, `${date}${stamped(message, text)}\n`);
  }

  close(): Promise<unknown> {
    this.closing = Promise.all([this.closing, this.sender?.close()]).then(() => {});
    this.sender = undefined;
    return this.closing;
  }

  private get fileIsJson(): boolean {
    return /\.jsonl?$/i.test(this.settings.file);
  }
}
