/** Spots for logging programs, as a DX cluster serves them over telnet. */
import { TcpFeed } from 'skywave/sdk';

export interface Spot {
  call: string;
  frequencyHz: number;
  snrDb: number;
  wpm: number;
  calling: boolean;
  utcMs: number;
}

/** Loggers read by column: the frequency ends at 24, the call begins at 27, the remark at 40 and the time at 71. */
export function spotLine(spotter: string, { call, frequencyHz, snrDb, wpm, calling, utcMs }: Spot): string {
  const from = `DX de ${spotter}-#:`;
  const kilohertz = ` ${(frequencyHz / 1000).toFixed(1)}`.padStart(24 - from.length);
  const remark = `CW ${`${Math.round(snrDb)}`.padStart(3)} dB  ${Math.round(wpm)} WPM  ${calling ? 'CQ' : ''}`;
  const time = new Date(utcMs).toISOString().slice(11, 16).replace(':', '');
  return `${`${from}${kilohertz}  ${call.padEnd(12)} ${remark}`.padEnd(69)} ${time}Z\r\n`;
}

export class Cluster extends TcpFeed {
  /** Any call logs in. Commands are answered with the prompt, which is all that loggers wait for. */
  constructor(private readonly spotter: string) {
    super({
      onConnect(client) {
        client.subscribed = false;
        client.write('Skywave CW skimmer\r\nPlease enter your call: ');
      },
      onLine(line, client) {
        client.subscribed = true;
        if (/^\s*(bye|quit|exit)\s*$/i.test(line)) client.end();
        else client.write(`${spotter}-# de Skywave >\r\n`);
      },
    });
  }

  spot(spot: Spot): void {
    this.send(spotLine(this.spotter, spot));
  }
}
