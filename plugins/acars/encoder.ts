/** Text to audio, as a downlink of as many blocks as it takes. */
import { UsageError } from 'skywave/sdk';
import { type Block, blockBytes } from './block.ts';
import { DEL, SYNC_BYTES, signsOf, withParity } from './code.ts';
import { modulate, RATE_HZ } from './msk.ts';

const PRE_KEY_BYTES = 16;
/** A downlink's 220 characters, less its number and flight. */
const BLOCK_TEXT = 210;
const MAX_BLOCKS = 16;
const PAUSE_SECONDS = 0.25;
const HEIGHT = 0.9;

export interface Sender {
  registration: string;
  flight: string;
  label: string;
}

/** One transmission, from the pre-key through the DEL, of a block's bytes. */
export function burstOf(bytes: readonly number[]): Float32Array {
  const all = [...Array(PRE_KEY_BYTES).fill(0xff), ...SYNC_BYTES, ...bytes, withParity(DEL)];
  return modulate(signsOf(all)).map((value) => HEIGHT * value);
}

export function blocksOf(text: string, { registration, flight, label }: Sender, serial = 1): Block[] {
  const foreign = /[^ -~\r\n\t]/u.exec(text);
  if (foreign) throw new UsageError(`ACARS cannot send ${JSON.stringify(foreign[0])}: it has ASCII only`);
  const sent = text.replace(/\r?\n/g, '\r\n');
  const count = Math.max(1, Math.ceil(sent.length / BLOCK_TEXT));
  if (count > MAX_BLOCKS) {
    throw new UsageError(`an ACARS message holds ${MAX_BLOCKS * BLOCK_TEXT} characters, not ${sent.length}`);
  }
  return Array.from({ length: count }, (_, at) => ({
    mode: '2',
    registration: registration.toUpperCase(),
    label,
    blockId: `${(serial + at) % 10}`,
    downlink: true,
    number: `M${`${serial % 100}`.padStart(2, '0')}${String.fromCharCode(65 + at)}`,
    flight: flight.toUpperCase(),
    text: sent.slice(at * BLOCK_TEXT, (at + 1) * BLOCK_TEXT),
    more: at < count - 1,
  }));
}

export function encodeBlocks(blocks: readonly Block[], pauseSeconds = PAUSE_SECONDS): Float32Array[] {
  const pause = (): Float32Array => new Float32Array(Math.round(pauseSeconds * RATE_HZ));
  return [pause(), ...blocks.flatMap((block) => [burstOf(blockBytes(block)), pause()])];
}
