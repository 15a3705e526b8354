import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { UsageError } from './errors.ts';

const CONNECT_MS = 5000;

const CAUSES: Record<string, string | undefined> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOTFOUND: 'there is no such host',
  EAI_AGAIN: "the host's name cannot be looked up",
  EHOSTUNREACH: 'the host cannot be reached',
  ENETUNREACH: 'the network cannot be reached',
  ABORT_ERR: `it did not answer in ${CONNECT_MS / 1000} s`,
};

/** Reads `HOST`, `HOST:PORT` or `[IPV6]:PORT`. With no host it is this machine. */
export function parseAddress(address: string, usualPort: number): { host: string; port: number } {
  const [, bracketed, name, port = usualPort] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]*))(?::(\d{1,5}))?\/?$/i.exec(address) ?? [];
  if ((bracketed ?? name) === undefined || !(Number(port) >= 1 && Number(port) <= 65535)) {
    throw new UsageError(`write the address as HOST:PORT, such as 127.0.0.1:${usualPort}`);
  }
  return { host: bracketed ?? (name || '127.0.0.1'), port: Number(port) };
}

/** A TCP connection that is read by the count. Every read rejects once the other side has gone. */
export class Connection {
  private readonly chunks: AsyncIterator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  private constructor(private readonly socket: Socket) {
    this.chunks = socket[Symbol.asyncIterator]();
  }

  /** `advice` says how to start the server, and is shown if nothing is listening. */
  static async open(address: string, usualPort: number, advice: string): Promise<Connection> {
    // An error reaches whoever connects or reads.
    const socket = connect({ ...parseAddress(address, usualPort), noDelay: true }).on('error', () => {});
    try {
      await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_MS) });
    } catch (error) {
      socket.destroy();
      const { code = '', message } = error as NodeJS.ErrnoException;
      throw new Error(`cannot connect: ${CAUSES[code] ?? message}${code === 'ECONNREFUSED' ? `. ${advice}` : ''}`);
    }
    return new Connection(socket);
  }

  /** Exactly this many bytes. */
  async read(count: number): Promise<Buffer> {
    await this.fill(count);
    return this.take(count);
  }

  /** As many whole units as are at hand, and at least one. */
  async readUnits(unitBytes: number): Promise<Buffer> {
    await this.fill(unitBytes);
    return this.take(this.rest.length - (this.rest.length % unitBytes));
  }

  /** Without its ending. */
  async readLine(mostBytes = 1000): Promise<string> {
    while (!this.rest.includes('\n')) {
      if (this.rest.length > mostBytes) throw new Error('the server sends something other than lines of text');
      await this.fill(this.rest.length + 1);
    }
    return this.take(this.rest.indexOf('\n') + 1)
      .toString()
      .trim();
  }

  /** Ends the connection with this error unless `work` is done in time. */
  async within<Result>(seconds: number, complaint: string, work: () => Promise<Result>): Promise<Result> {
    const timer = setTimeout(() => this.socket.destroy(new Error(complaint)), 1000 * seconds);
    return work().finally(() => clearTimeout(timer));
  }

  write(bytes: Uint8Array | string): void {
    this.socket.write(bytes);
  }

  close(): void {
    this.socket.destroy();
  }

  private async fill(count: number): Promise<void> {
    const pieces = this.rest.length > 0 ? [this.rest] : [];
    for (let length = this.rest.length; length < count; length += pieces[pieces.length - 1].length) {
      const next = await this.chunks.next().catch((error) => {
        if (!error.code) throw error;
        return { done: true as const };
      });
      if (next.done) throw new Error('the server closed the connection');
      pieces.push(next.value);
    }
    this.rest = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }

  private take(count: number): Buffer {
    const taken = this.rest.subarray(0, count);
    this.rest = this.rest.subarray(count);
    return taken;
  }
}
