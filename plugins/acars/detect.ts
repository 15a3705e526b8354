/** A signal is ACARS if a block passes its CRC. Other signals seldom look like its sync, and so cost little. */
import type { Detection } from 'skywave/sdk';
import { Channel } from './channel.ts';

export function detectBlocks(audio: Float32Array): Detection<object> | undefined {
  let blocks = 0;
  const channel = new Channel(() => blocks++);
  channel.push(audio);
  channel.flush();
  if (blocks === 0) return undefined;
  const reason = blocks > 1 ? `${blocks} blocks passed their CRC` : 'a block passed its CRC';
  return { confidence: 0.99, offsetHz: 0, reason };
}
