/** Streams on the web, fetched for the page, which may ask no other server itself. */

import { Failure } from '../../common/errors.ts';
import { basicLogin } from '../../common/http.ts';
import { networkCauseOf } from '../../common/network-errors.ts';
import type { Stream } from '../station/settings/model.ts';
import { SILENT_MS } from './ffmpeg.ts';

const MAX_REDIRECTS = 5;
const HEAD_BYTES = 16;

export interface Fetched {
  /** After any redirects. */
  url: URL;
  status: number;
  headers: Headers;
  /** The first bytes, a character each. The body has them too. */
  head: string;
  body: AsyncIterable<Buffer>;
}

/** A redirect or a playlist must not lead to a server that the user has not named. */
export function demandAllowed(url: URL, { server, hosts }: Stream): void {
  if (!/^https?:$/.test(url.protocol)) throw new Failure('it leads to an address that is not on the web');
  if (![server.host, ...hosts].includes(url.host))
    throw new Failure(`it leads to ${url.host}: to allow that, add it to this stream's other hosts`);
}

export async function fetchFor(stream: Stream, first: URL, signal: AbortSignal, range?: string): Promise<Fetched> {
  const silence = new AbortController();
  async function patiently<Value>(answer: Promise<Value>): Promise<Value> {
    const timer = setTimeout(() => silence.abort(new Error('it does not answer')), SILENT_MS);
    try {
      return await answer;
    } catch (error) {
      throw new Failure(networkCauseOf(error));
    } finally {
      clearTimeout(timer);
    }
  }
  signal.throwIfAborted();
  signal.addEventListener('abort', () => silence.abort(), { once: true });
  const { server, user = '', password } = stream;
  const login = basicLogin(user, password ?? '');
  for (let [url, redirects] = [first, 0]; redirects <= MAX_REDIRECTS; redirects++) {
    demandAllowed(url, stream);
    const sent = {
      ...(range && { range }),
      ...((user || password) && url.origin === server.origin && { authorization: login }),
    };
    const { status, headers, body } = await patiently(
      fetch(url, { headers: sent as Record<string, string>, redirect: 'manual', signal: silence.signal }),
    );
    const location = headers.get('location');
    if (status >= 300 || !body) {
      await body?.cancel();
      if (status >= 400 || !location) throw new Failure(`it answers ${status}`);
      url = new URL(location, url);
      continue;
    }
    const reader = body.getReader();
    const next = async (): Promise<Buffer | undefined> => {
      const { value } = await patiently(reader.read());
      return value && Buffer.from(value.buffer, value.byteOffset, value.length);
    };
    let start = Buffer.alloc(0);
    for (let more = await next(); more; more = await next()) {
      start = Buffer.concat([start, more]);
      if (start.length >= HEAD_BYTES) break;
    }
    async function* all(): AsyncGenerator<Buffer> {
      for (let piece: Buffer | undefined = start; piece; piece = await next()) yield piece;
    }
    return { url, status, headers, head: start.toString('latin1', 0, HEAD_BYTES), body: all() };
  }
  throw new Failure('it redirects without end');
}
