import { EventEmitter, once } from 'node:events';
import { MAX_FREQUENCY_HZ } from '../../../common/sample-stream.ts';
import type { Chunk, Source } from '../../../common/source.ts';
import type { Rig } from './rig.ts';

/** A sound card that has gone takes no breaks. */
const MAX_WAIT_MS = 2000;

/** Only a live source that cannot tune itself gets its frequency from a rig. */
export const canFollow = ({ tuner, progress, nature }: Source): boolean =>
  !tuner && !progress && nature !== 'synthetic';

/**
 * The source with the rig as its tuner: its centre is the rig's dial, and its audio is in the rig's mode.
 * Until its samples are read there is no break to be `waiting` for.
 */
export function followRig(source: Source, rig: Rig, converterHz = 0, { waiting = true } = {}): Source {
  const isAudio = source.kind === 'audio';
  const offsetHz = (): number => converterHz + (isAudio ? rig.zeroBeatOffsetHz : 0);
  const present = (): Pick<Source, 'centerHz' | 'modulation'> => ({
    centerHz: rig.dialHz + offsetHz(),
    modulation: isAudio ? rig.modulation : undefined,
  });
  let told = present();
  const isTold = (): boolean => told.centerHz === present().centerHz && told.modulation === present().modulation;
  const breaks = new EventEmitter();

  async function* chunks(): AsyncGenerator<Chunk> {
    for await (const chunk of source.chunks) {
      if (!isTold()) {
        told = present();
        yield told;
        breaks.emit('taken');
      }
      yield chunk;
    }
  }
  async function tune(centerHz: number): Promise<void> {
    await rig.set({ dialHz: centerHz - offsetHz() });
    if (waiting && !isTold()) await once(breaks, 'taken', { signal: AbortSignal.timeout(MAX_WAIT_MS) }).catch(() => {});
  }
  return { ...source, ...told, chunks: chunks(), tuner: { lowHz: converterHz, highHz: MAX_FREQUENCY_HZ, tune } };
}
