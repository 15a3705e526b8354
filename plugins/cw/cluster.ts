/** Spots for logging programs, as a DX cluster serves them over telnet. */
import { createServer, type Server, type Socket } from 'node:net';

const MAX_CLIENTS = 16;
/** A client that has left this much unread is dropped. */
const MAX_UNSENT_BYTES = 1 << 16;
const LONGEST_LINE = 200;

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

export class Cluster {
  private readonly server: Server;
  private readonly connected = new Set<Socket>();
  private readonly loggedIn = new Set<Socket>();

  constructor(private readonly spotter: string) {
    this.server = createServer((socket) => this.greet(socket));
    this.server.maxConnections = MAX_CLIENTS;
  }

  listen(port: number, address: string): Promise<void> {
    return new Promise((resolve, reject) => this.server.on('error', reject).listen(port, address, resolve));
  }

  send(spot: Spot): void {
    for (const socket of this.loggedIn) this.write(socket, spotLine(this.spotter, spot));
  }

  close(): Promise<void> {
    for (const socket of this.connected) socket.destroySoon();
    const late = setTimeout(() => {
      for (const socket of this.connected) socket.destroy();
    }, 1000);
    return new Promise((resolve) => this.server.close(() => resolve(clearTimeout(late))));
  }

  private write(socket: Socket, text: string): void {
    if (socket.writableLength > MAX_UNSENT_BYTES) socket.destroy();
    else if (socket.writable) socket.write(text);
  }

  /** Any call logs in. Commands are answered with the prompt, which is all that loggers wait for. */
  private greet(socket: Socket): void {
    let pending = '';
    this.connected.add(socket);
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      this.connected.delete(socket);
      this.loggedIn.delete(socket);
    });
    socket.setEncoding('latin1').on('data', (text: string) => {
      const lines = (pending + text).split('\n');
      pending = (lines.pop() ?? '').slice(-LONGEST_LINE);
      for (const line of lines) {
        this.loggedIn.add(socket);
        if (/^\s*(bye|quit|exit)\s*$/i.test(line)) socket.end();
        else this.write(socket, `${this.spotter}-# de Skywave >\r\n`);
      }
    });
    this.write(socket, 'Skywave CW skimmer\r\nPlease enter your call: ');
  }
}
