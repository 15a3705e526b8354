import { UsageError } from '../../../sdk/errors.ts';
import { Failure, NotFound } from '../../common/errors.ts';
import type { Service } from '../../receiver/session/service.ts';
import type { StationFile } from '../station/settings/file.ts';
import { readName } from '../station/settings/values.ts';
import { StreamFeed } from './feed.ts';
import { H264, optionsFor, type Running, startFfmpeg } from './ffmpeg.ts';
import { readM3u } from './m3u.ts';

/** The settings are read on the thread that moves the samples. */
const MAX_STREAMS = 1000;
const FROM_CAMERA = '-protocol_whitelist pipe -format_whitelist matroska,mov -analyzeduration 500000 -i pipe:0'.split(
  ' ',
);
const TO_SERVER = '-r 25 -g 50 -b:v 800k -maxrate 800k -bufsize 1600k -c:a aac -ar 48000 -b:a 96k'.split(' ');

/** The streams that the settings name, and the user's own camera. */
export class Wall implements Service {
  readonly warnings = [];
  private readonly feeds = new Map<string, StreamFeed>();
  private live: AbortController | undefined;

  constructor(private readonly file: StationFile) {}

  start(): void {}
  snapshot = (): [] => [];
  stop(): void {}

  close(): void {
    for (const feed of this.feeds.values()) feed.end('Skywave has stopped');
    this.live?.abort();
  }

  feedOf(typed: string): StreamFeed {
    const name = readName(typed);
    const stream = this.file.settings.streams.find((one) => one.name === name);
    const known = this.feeds.get(name);
    if (known && JSON.stringify(known.stream) === JSON.stringify(stream)) return known;
    known?.end('its settings have changed');
    this.feeds.delete(name);
    if (!stream) throw new NotFound('there is no such stream');
    const feed = new StreamFeed(stream);
    this.feeds.set(name, feed);
    return feed;
  }

  /** It takes WebM or MP4 at `stdin`, until `live` is aborted. */
  async goLive(live: AbortController): Promise<Running> {
    const settings = this.file.settings.live;
    if (!settings) throw new UsageError('no server is set to go live on');
    if (this.live && !this.live.signal.aborted) throw new Failure('another page is live already');
    this.live = live;
    return startFfmpeg([...FROM_CAMERA, ...H264, ...TO_SERVER, ...optionsFor(settings).flat()], settings, live.signal);
  }

  /** Adds the streams of an M3U list whose addresses are new. */
  async import(bytes: Buffer): Promise<{ added: number; known: number; notes: string[] }> {
    const { streams, notes } = await readM3u(bytes);
    await this.file.refresh();
    const own = this.file.settings.streams;
    const [urls, names] = [new Set(own.map(({ server }) => server.href)), new Set(own.map(({ name }) => name))];
    const add = streams.filter(({ url }) => !urls.has(url) && urls.add(url));
    if (urls.size > MAX_STREAMS)
      throw new UsageError(`with these ${add.length}, there would be over ${MAX_STREAMS} streams`);
    for (const stream of add) {
      const title = readName(stream.name);
      stream.name = title;
      for (let number = 2; names.has(stream.name); number++) stream.name = `${title} ${number}`;
      names.add(stream.name);
    }
    if (add.length > 0) await this.file.edit({ section: 'streams', add });
    return { added: add.length, known: streams.length - add.length, notes };
  }
}
