/** For those that fetch from a server. */
import { Failure } from './errors.ts';

/** The value of an `Authorization` header. */
export const basicLogin = (user: string, password: string): string =>
  `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;

/** A whole answer. It stops reading one that is too large, since that may never end. */
export async function readBody(body: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  for await (const piece of body) {
    bytes += piece.length;
    if (bytes > maxBytes) throw new Failure(`it is over ${maxBytes >> 20} MiB`);
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}
