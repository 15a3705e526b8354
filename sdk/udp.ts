import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { setTimeout } from 'node:timers/promises';

/** How long `close` waits for unsent datagrams, which a slow name server may hold up. */
const CLOSING_MS = 2000;

const PORT = '([1-9]\\d{0,3}|[1-5]\\d{4}|6[0-4]\\d{3}|65[0-4]\\d\\d|655[0-2]\\d|6553[0-5])';
/** The addresses that `UdpSender` takes, for a text setting's `format`. */
export const UDP_ADDRESS_PATTERN = `([A-Z\\d._-]+|\\[[A-F\\d:]+\\]):${PORT}`;

/** Sends datagrams in order, and never stops the decoder: a failure is printed once, with the `purpose`. */
export class UdpSender {
  private readonly host: string;
  private readonly port: number;
  private readonly family: 4 | 6;
  private readonly socket: Socket;
  private queue = Promise.resolve();
  private failing = false;

  /** `address` is `host:port`, with an IPv6 host in square brackets. */
  constructor(address: string, purpose: string);
  /** `tell` gets the failure instead. */
  constructor(address: string, purpose: string, tell: ((text: string) => void) | undefined);
  constructor(
    private readonly address: string,
    private readonly purpose: string,
    private readonly tell = (text: string): void => console.log(text),
  ) {
    const colon = address.lastIndexOf(':');
    this.host = address.slice(0, colon).replace(/[[\]]/g, '');
    this.port = Number(address.slice(colon + 1));
    this.family = this.host.includes(':') ? 6 : 4;
    this.socket = createSocket(`udp${this.family}`).on('error', (error) => this.complain(error));
    this.socket.unref();
  }

  send(...datagrams: Buffer[]): void {
    this.queue = this.queue.then(() => this.deliver(datagrams)).catch((error) => this.complain(error));
  }

  /** Listens for datagrams on the port that it sends from. They may come from anyone. */
  onReply(listener: (datagram: Buffer, senderAddress: string) => void): void {
    this.socket.on('message', (datagram, { address }) => listener(datagram, address));
  }

  async close(): Promise<void> {
    await Promise.race([this.queue, setTimeout(CLOSING_MS, undefined, { ref: false })]);
    this.socket.close();
  }

  private async deliver(datagrams: Buffer[]): Promise<void> {
    const { address } = await lookup(this.host, this.family);
    for (const datagram of datagrams) {
      await new Promise<void>((resolve, reject) => {
        // A socket that cannot be opened tells only its listeners.
        this.socket.once('error', reject).send(datagram, this.port, address, (error) => {
          this.socket.off('error', reject);
          if (error) reject(error);
          else resolve();
        });
      });
    }
    this.failing = false;
  }

  private complain(error: Error): void {
    if (!this.failing) this.tell(`cannot send ${this.purpose} to ${this.address}: ${error.message}`);
    this.failing = true;
  }
}
