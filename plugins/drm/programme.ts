/** The service that the listener has chosen: its sound and its text. */
import type { Sound } from './audio/codec.ts';
import { Player } from './audio/player.ts';
import type { AudioFormat, Directory } from './service/directory.ts';
import { PIECE_BYTES, TextReader } from './service/text.ts';
import type { MultiplexFrame } from './service/transport.ts';

const sameFormat = (a: AudioFormat | undefined, b: AudioFormat | undefined): boolean =>
  a?.stream === b?.stream && a?.config.join() === b?.config.join();

/** A service's short id; with `auto`, the lowest that has sound. */
export function chooseService(wanted: number | 'auto', { configuration, services }: Directory): number {
  if (wanted !== 'auto') return wanted - 1;
  const hasSound = (shortId: number): boolean =>
    !services[shortId]?.scrambled &&
    (services[shortId]?.isData === false || configuration.audio[shortId] !== undefined);
  return [0, 1, 2, 3].find(hasSound) ?? 0;
}

export class Programme {
  player: Player | undefined;
  /** The last text message. */
  text: string | undefined;
  bitsPerFrame = 0;
  private reader = new TextReader();

  constructor(readonly shortId: number) {}

  /** `text` is there when a message is new. */
  push({ configuration, streams }: MultiplexFrame): { sounds: Sound[]; text?: string } {
    const format = configuration.audio[this.shortId];
    if (!sameFormat(format, this.player?.format)) {
      this.close();
      this.player = format && new Player(format);
      this.reader = new TextReader();
    }
    const { player } = this;
    const lengths = player && configuration.multiplex?.streams[player.format.stream];
    if (!player || !lengths) return { sounds: [] };
    const bytes = streams?.[player.format.stream];
    const audioBytes = Math.max(0, lengths.a + lengths.b - (player.format.hasText ? PIECE_BYTES : 0));
    this.bitsPerFrame = 8 * audioBytes;
    const sounds = player.push(bytes?.subarray(0, audioBytes), lengths.a);
    const text = bytes && player.format.hasText ? this.reader.push(bytes.subarray(audioBytes)) : undefined;
    if (!text || text === this.text) return { sounds };
    this.text = text;
    return { sounds, text };
  }

  close(): void {
    this.player?.close();
    this.player = undefined;
  }
}
