import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';

const MAX_CLIENTS = 16;
/** A client that has left this much unread is dropped. */
const MAX_UNSENT_BYTES = 1 << 16;
const MAX_LINE_LENGTH = 200;
const CLOSING_MS = 1000;

export interface FeedClient {
  /** While this is false, the feed's `send` skips the client. It starts as true. */
  subscribed: boolean;
  write(data: string | Uint8Array): void;
  end(): void;
}

export interface TcpFeedOptions {
  onConnect?(client: FeedClient): void;
  /** Gets each line that a client sends, as Latin-1 and without its line end. */
  onLine?(line: string, client: FeedClient): void;
}

/** Serves a plugin's results to other programs. No client can stall the decoder or make it hold much memory. */
export class TcpFeed {
  private readonly server: Server = createServer((socket) => this.accept(socket));
  private readonly clients = new Map<Socket, FeedClient>();

  constructor(private readonly options: TcpFeedOptions = {}) {
    this.server.maxConnections = MAX_CLIENTS;
  }

  /** Resolves with the port. Only this machine can connect, unless another `address` is given. */
  listen(port: number, address = '127.0.0.1'): Promise<number> {
    const { server } = this;
    return new Promise((resolve, reject) =>
      server.on('error', reject).listen(port, address, () => resolve((server.address() as AddressInfo).port)),
    );
  }

  send(data: string | Uint8Array): void {
    for (const client of this.clients.values()) if (client.subscribed) client.write(data);
  }

  close(): Promise<void> {
    for (const socket of this.clients.keys()) socket.destroySoon();
    const late = setTimeout(() => {
      for (const socket of this.clients.keys()) socket.destroy();
    }, CLOSING_MS);
    return new Promise((resolve) => this.server.close(() => resolve(clearTimeout(late))));
  }

  private accept(socket: Socket): void {
    const client: FeedClient = {
      subscribed: true,
      write(data) {
        if (socket.writableLength > MAX_UNSENT_BYTES) socket.destroy();
        else if (socket.writable) socket.write(data);
      },
      end: () => void socket.end(),
    };
    let pending = '';
    this.clients.set(socket, client);
    socket.on('error', () => socket.destroy()).on('close', () => this.clients.delete(socket));
    socket.on('data', (bytes) => {
      const lines = (pending + bytes.toString('latin1')).split(/\r?\n/);
      pending = (lines.pop() ?? '').slice(-MAX_LINE_LENGTH);
      for (const line of lines) this.options.onLine?.(line, client);
    });
    this.options.onConnect?.(client);
  }
}
