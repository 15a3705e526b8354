import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, Failure } from '../../common/errors.ts';
import { readBody } from '../../common/http.ts';
import { streamPath, type WallMessage } from '../../common/view/wall.ts';
import type { Stream } from '../station/settings/model.ts';
import { H264, optionsFor, startFfmpeg } from './ffmpeg.ts';
import { jpegsOf } from './mjpeg.ts';
import { isPlaylist, Parts } from './parts.ts';
import { type Fetched, fetchFor } from './web.ts';

const MAX_STILLS = 24;
const MAX_STILL_BYTES = 4 << 20;
const MAX_HISTORY_BYTES = 8 << 20;
const STILL_TYPES = { jpeg: /^\xff\xd8/, png: /^\x89PNG/, gif: /^GIF8/, bmp: /^BM/, webp: /^RIFF....WEBP/s };
/** What a browser cannot play from the web as it is. */
const DEMUXERS = { flv: /^FLV/, mpegts: /^G/ };
/** A server sends no picture before the next key frame, which may be 10 s away. */
const PROBING = ['-analyzeduration', '12M', '-probesize', '30M'];
const CONVERTED = [...H264, '-vf', 'scale=-2:2*trunc(min(480\\,ih)/2)', '-g', '50'];

export type Viewer = (message: WallMessage | Buffer) => void;

const kindOf = (kinds: Record<string, RegExp>, { head }: Fetched): string | undefined =>
  Object.keys(kinds).find((kind) => kinds[kind].test(head));

/** One stream. It is fetched once for all who watch, and only while someone does. If it ends, the viewers try again. */
export class StreamFeed {
  readonly parts: Parts;
  /** The latest first. */
  stills: { timeMs: number; type: string; bytes: Buffer }[] = [];
  private readonly viewers = new Set<Viewer>();
  private running: AbortController | undefined;
  private opening: WallMessage | undefined;
  private converts = false;

  constructor(readonly stream: Stream) {
    this.parts = new Parts(stream);
  }

  /** Returns the function that stops watching. */
  watch(viewer: Viewer): () => void {
    this.viewers.add(viewer);
    if (this.opening) viewer(this.opening);
    if (!this.running) {
      const running = new AbortController();
      this.running = running;
      this.run(running.signal).catch((error) => running.signal.aborted || this.end(causeOf(error)));
    }
    return () => void (this.viewers.delete(viewer) && this.viewers.size === 0 && this.end('nobody watches'));
  }

  end(cause: string): void {
    this.running?.abort();
    [this.running, this.opening] = [undefined, undefined];
    const viewers = [...this.viewers];
    this.viewers.clear();
    for (const viewer of viewers) viewer({ type: 'ended', cause });
  }

  private tell(message: WallMessage | Buffer, signal: AbortSignal): void {
    signal.throwIfAborted();
    if (!Buffer.isBuffer(message)) this.opening = message;
    for (const viewer of this.viewers) viewer(message);
  }

  private async run(signal: AbortSignal): Promise<void> {
    for (let goesOn = true; goesOn; ) {
      const attempt = new AbortController();
      const abort = (): void => attempt.abort();
      signal.throwIfAborted();
      signal.addEventListener('abort', abort);
      try {
        goesOn = await this.open(attempt.signal);
      } finally {
        signal.removeEventListener('abort', abort);
        abort();
      }
    }
  }

  /** Gives whether to open it again. */
  private async open(signal: AbortSignal): Promise<boolean> {
    const { stream } = this;
    if (!stream.server.protocol.startsWith('http')) return this.relay(optionsFor(stream), signal);
    const fetched = await fetchFor(stream, stream.server, signal);
    const contentType = fetched.headers.get('content-type') ?? '';
    const [stillType, demuxer] = [STILL_TYPES, DEMUXERS].map((kinds) => kindOf(kinds, fetched));
    if (/^multipart/i.test(contentType)) {
      this.tell({ type: 'jpegs' }, signal);
      for await (const jpeg of jpegsOf(fetched.body, contentType)) this.tell(jpeg, signal);
      throw new Failure('the stream has ended');
    }
    if (stillType) {
      this.keep(stillType, await readBody(fetched.body, MAX_STILL_BYTES));
      this.tell({ type: 'stills', timesMs: this.stills.map(({ timeMs }) => timeMs) }, signal);
      return sleep(stream.everyMs, true, { signal });
    }
    if (demuxer) return this.relay([['-f', demuxer, '-protocol_whitelist', 'pipe'], 'pipe:0'], signal, fetched);
    if (/^\s*</.test(fetched.head))
      throw new Failure('it is a web page: give the address of the video or the picture in it');
    const path = `${streamPath(stream.name)}/parts/${this.parts.idOf(stream.server)}`;
    this.tell({ type: isPlaylist(fetched) ? 'hls' : 'file', path }, signal);
    return false;
  }

  private keep(type: string, bytes: Buffer): void {
    if (this.stills[0]?.bytes.equals(bytes)) return;
    let total = 0;
    this.stills = [{ timeMs: Date.now(), type, bytes }, ...this.stills].slice(0, MAX_STILLS).filter((still) => {
      total += still.bytes.length;
      return total <= MAX_HISTORY_BYTES;
    });
  }

  /** H.264 passes as it is, which costs next to nothing. Any other codec shows only once the stream is open. */
  private async relay([options, address]: [string[], string], signal: AbortSignal, piped?: Fetched): Promise<true> {
    const isFile = !!piped?.headers.has('content-length');
    const args = [
      ...[...options, ...(isFile ? ['-re'] : []), ...PROBING, '-i', address],
      ...['-map', '0:v:0?', '-map', '0:a:0?', ...(this.converts ? CONVERTED : ['-c:v', 'copy'])],
      ...['-c:a', 'aac', '-ac', '2', '-f', 'mpegts', 'pipe:1'],
    ];
    const { stdin, stdout, opened, ended } = await startFfmpeg(args, this.stream, signal);
    if (piped) pipeline(Readable.from(piped.body), stdin).catch(() => {});
    const codec = await opened;
    const converted = this.converts;
    this.converts = !!codec && codec !== 'h264';
    if (this.converts && !converted) return true;
    this.tell({ type: 'transport' }, signal);
    for await (const piece of stdout) this.tell(piece, signal);
    return ended;
  }
}
