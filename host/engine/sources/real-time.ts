import { setTimeout } from 'node:timers/promises';
import type { Sampling } from '../../../sdk/channel/span.ts';
import { floatsPerSample } from '../../../sdk/dsp/samples.ts';
import { isBreak } from '../../common/sample-stream.ts';
import type { Chunk } from '../../common/source.ts';

const PIECE_SECONDS = 0.02;
/** After a longer stall, such as a suspend, it goes on from where it was and does not race to catch up. */
const MAX_LATE_MS = 2000;

/** Gives chunks in small pieces, each when a radio would have had it. Time stands still while `hold` gives promises. */
export async function* inRealTime(
  { kind, rateHz }: Sampling,
  chunks: AsyncIterable<Chunk> | Iterable<Chunk>,
  hold?: () => Promise<unknown> | undefined,
): AsyncGenerator<Chunk> {
  const width = floatsPerSample(kind);
  const length = width * Math.ceil(PIECE_SECONDS * rateHz);
  let dueMs = performance.now();
  for await (const chunk of chunks) {
    if (isBreak(chunk)) {
      dueMs = performance.now();
      yield chunk;
      continue;
    }
    for (let at = 0; at < chunk[0].length; at += length) {
      const pieces = chunk.map((track) => track.subarray(at, at + length));
      dueMs = Math.max(dueMs + (1000 * pieces[0].length) / width / rateHz, performance.now() - MAX_LATE_MS);
      if (dueMs > performance.now()) await setTimeout(dueMs - performance.now());
      for (let held = hold?.(); held; held = hold?.()) {
        await held;
        dueMs = performance.now();
      }
      yield pieces;
    }
  }
}
