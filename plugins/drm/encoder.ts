/** A broadcast with a label and a text message. It has no sound: there is no free encoder for DRM's AAC. */
import { type Iq, UsageError } from 'skywave/sdk';
import { cellMap } from './cells.ts';
import { joinBytes } from './coding/bits.ts';
import { LONG_DEPTH } from './coding/interleaver.ts';
import { BlockCode } from './coding/multilevel.ts';
import type { Settings } from './declarations.ts';
import { BANDWIDTHS_KHZ, MODES, SUPER_FRAME } from './modes.ts';
import { buildFrames, modulate, type SuperFrame } from './modulator.ts';
import { multiplexEntity, RATES } from './service/multiplex.ts';
import { entityBytes, SdcCode, TYPES } from './service/sdc.ts';
import { MAX_TEXT_BYTES, PIECE_BYTES, textPieces } from './service/text.ts';

export type Sending = Omit<Settings, 'service' | 'keepSound'>;

const SERVICE = { shortId: 0, id: 1, language: 0, isData: false, descriptor: 0, scrambled: false };
/** AAC at 24 kHz, mono, with text. */
const AUDIO = Uint8Array.of(0x03, 0x80);
/** A receiver has this many frames to lock before the text begins. */
const LEAD_FRAMES = 6;

function* superFrames(text: string, settings: Sending): Generator<SuperFrame> {
  const { robustness, protection, label } = settings;
  const occupancy = BANDWIDTHS_KHZ.indexOf(Number(settings.bandwidth));
  const mscQam = settings.qam === '16' ? 16 : 64;
  const utf8 = new TextEncoder().encode(text.trim());
  if (!MODES[robustness].carriers[occupancy]) throw new UsageError(`mode ${robustness} is 10 or 20 kHz wide`);
  if (!RATES[mscQam][protection]) throw new UsageError('16-QAM has protection levels 0 and 1');
  if (utf8.length > MAX_TEXT_BYTES) {
    throw new UsageError(`a text message holds ${MAX_TEXT_BYTES} bytes of UTF-8, and this has ${utf8.length}`);
  }
  const map = cellMap(MODES[robustness], occupancy);
  const length = Math.floor(new BlockCode(map.muxCells, RATES[mscQam][protection]).bits / 8);
  const multiplex = { protectionA: 0, protectionB: protection, streams: [{ a: 0, b: length }] };
  const sdc = joinBytes(
    entityBytes(multiplexEntity(multiplex)),
    entityBytes({ type: TYPES.audio, next: false, head: 0, bytes: AUDIO }),
    entityBytes({ type: TYPES.label, next: false, head: 0, bytes: new TextEncoder().encode(label) }),
  );
  const sdcQam = ([4, 16] as const).find((qam) => new SdcCode(map.sdc.length, qam).room >= sdc.length);
  if (!sdcQam) throw new UsageError('the label is too long for this mode and bandwidth');
  const channel = { occupancy, mscQam, sdcQam, longInterleaver: settings.interleaver === 'long' } as const;
  const pieces = textPieces(utf8);
  for (let first = -LEAD_FRAMES; first < pieces.length + LONG_DEPTH; first += SUPER_FRAME) {
    const streams = Array.from({ length: SUPER_FRAME }, (_, at) => [
      joinBytes(new Uint8Array(length - PIECE_BYTES), pieces[first + at] ?? new Uint8Array(PIECE_BYTES)),
    ]);
    yield { channel, countdown: 0, services: Array(SUPER_FRAME).fill(SERVICE), sdc, multiplex, streams };
  }
}

export function* encodeDrm(text: string, settings: Sending): Generator<Iq> {
  for (const frame of buildFrames(MODES[settings.robustness], superFrames(text, settings))) yield modulate(frame);
}
