/** WSJT-X's "logged ADIF" message, which logging programs listen for. */
import { createSocket } from 'node:dgram';
import { parseAddress } from '../../../../sdk/connection.ts';
import type { Contact } from '../../../common/view/studio-schemas.ts';
import { toAdi } from './adif.ts';

const MAGIC = 0xadbccbda;
const SCHEMA = 2;
const LOGGED_ADIF = 12;
const DEFAULT_PORT = 2237;

export function tellLogger(address: string, contact: Contact): Promise<void> {
  const numbers = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer).swap32();
  const strings = ['Skywave', toAdi([contact])].flatMap((text) => [
    numbers(Buffer.byteLength(text)),
    Buffer.from(text),
  ]);
  const { host, port } = parseAddress(address, DEFAULT_PORT);
  const socket = createSocket(host.includes(':') ? 'udp6' : 'udp4');
  return new Promise<void>((resolve, reject) => {
    socket.on('error', reject);
    socket.send([numbers(MAGIC, SCHEMA, LOGGED_ADIF), ...strings], port, host, (error) =>
      error ? reject(error) : resolve(),
    );
  }).finally(() => socket.close());
}
