/** The WebSocket to a KiwiSDR's sound stream. */
import { on, once } from 'node:events';
import { UsageError } from 'skywave/sdk';
import { WebSocket } from 'ws';

const DEFAULT_PORT = 8073;
const CONNECT_MS = 5000;
const CLOSE_MS = 500;
const MAX_REDIRECTS = 3;
/** A receiver's largest message is its configuration. */
const MAX_MESSAGE_BYTES = 1 << 22;
const GOING_AWAY = 1001;

const CAUSES: Record<string, string | undefined> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOTFOUND: 'there is no such host',
};

/** `HOST:PORT`, with the usual port filled in. */
export function hostOf(address: string): string {
  const url = URL.canParse(`kiwisdr://${address}`) ? new URL(`kiwisdr://${address}`) : undefined;
  if (!url?.hostname || !/^[\w.:[\]-]+\/?$/.test(address) || url.port === '0') {
    throw new UsageError(`write the address as HOST:PORT, such as kiwi.local:${DEFAULT_PORT}`);
  }
  return `${url.hostname.toLowerCase()}:${url.port || DEFAULT_PORT}`;
}

/** Resolves once the socket is open, or with where the server sends us instead. */
function handshake(socket: WebSocket): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    socket.on('open', () => resolve(undefined));
    socket.on('error', ({ code = '', message }: NodeJS.ErrnoException) =>
      reject(new Error(`cannot connect: ${CAUSES[code] ?? message}`)),
    );
    socket.on('unexpected-response', (_, { statusCode = 0, headers: { location = '' } }) => {
      if (statusCode >= 300 && statusCode < 400 && /^https?:/.test(location) && URL.canParse(location))
        resolve(location);
      else reject(new Error(`what answers there is no KiwiSDR (HTTP ${statusCode})`));
      socket.terminate();
    });
  });
}

export class KiwiSocket {
  private readonly messages: AsyncIterator<Buffer[]>;

  private constructor(private readonly socket: WebSocket) {
    this.messages = on(socket, 'message', { close: ['close'] });
  }

  /** Follows HTTP redirects, as the proxy in front of many receivers needs. They name a host, and the path stays. */
  static async open(host: string): Promise<KiwiSocket> {
    let origin = `http://${host}`;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      // The number tells one address's connections apart.
      const url = `${origin.replace('http', 'ws')}/${Date.now() % 2 ** 32}/SND`;
      const options = { handshakeTimeout: CONNECT_MS, maxPayload: MAX_MESSAGE_BYTES, perMessageDeflate: false };
      const opened = new KiwiSocket(new WebSocket(url, options));
      const location = await handshake(opened.socket);
      if (!location) return opened;
      ({ origin } = new URL(location));
    }
    throw new Error('it redirects without end');
  }

  async read(): Promise<Buffer> {
    const { done, value } = await this.messages.next().catch(({ message }) => {
      throw new Error(`the connection has failed: ${message}`);
    });
    if (done) throw new Error('the receiver closed the connection');
    return value[0];
  }

  set(command: string): void {
    this.socket.send(`SET ${command}`);
  }

  /** Says goodbye, so that the receiver frees the channel at once. */
  async close(): Promise<void> {
    if (this.socket.readyState === WebSocket.CLOSED) return;
    this.socket.close(GOING_AWAY);
    await once(this.socket, 'close', { signal: AbortSignal.timeout(CLOSE_MS) }).catch(() => this.socket.terminate());
  }
}
