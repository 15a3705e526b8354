import type { Context } from './plugin.ts';
import { TcpOutput } from './tcp-output.ts';
import { UdpSender } from './udp.ts';

/** The two digits after a sentence's `*`. `fields` is what stands between its first character and the `*`. */
export const nmeaChecksum = (fields: string): string =>
  Buffer.from(fields, 'latin1')
    .reduce((sum, byte) => sum ^ byte, 0)
    .toString(16)
    .toUpperCase()
    .padStart(2, '0');

/** NMEA over UDP and TCP, as the settings of `commonSetting.nmea` ask. */
export class NmeaFeed {
  private udpAddress = '';
  private sender: UdpSender | undefined;
  private readonly server = new TcpOutput('NMEA');
  /** Changes wait for one another, so that the last one holds. */
  private changing = Promise.resolve();

  constructor(private readonly source: Context<unknown, unknown>['source']) {}

  configure({ udp, udpRecordings, tcp }: { udp: string; udpRecordings: boolean; tcp: string }): Promise<void> {
    // Whoever gets the datagrams takes them for what is on the air now.
    const isAllowed = this.source === 'live' || (this.source === 'recording' && udpRecordings);
    if (udp && !isAllowed)
      console.log(`no NMEA goes to ${udp}: only a radio's is sent, or a recording's with udpRecordings=on`);
    this.changing = this.changing.then(() => this.sendTo(isAllowed ? udp : '')).then(() => this.server.serveOn(tcp));
    return this.changing;
  }

  send(sentences: readonly string[]): void {
    const lines = sentences.map((sentence) => `${sentence}\r\n`);
    this.sender?.send(...lines.map((line) => Buffer.from(line)));
    this.server.send(lines.join(''));
  }

  close(): Promise<void> {
    return this.configure({ udp: '', udpRecordings: false, tcp: '' });
  }

  private async sendTo(address: string): Promise<void> {
    if (address === this.udpAddress) return;
    const old = this.sender;
    this.udpAddress = address;
    this.sender = address ? new UdpSender(address, 'NMEA') : undefined;
    await old?.close();
  }
}
