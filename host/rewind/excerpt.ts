import { setImmediate } from 'node:timers/promises';
import { floatsPerSample } from '../../sdk/dsp/samples.ts';
import { UsageError } from '../../sdk/errors.ts';
import { causeOf, Failure } from '../errors.ts';
import type { Take } from '../recorder/take.ts';
import { beginTake, interleave } from '../recorder/takes.ts';
import type { Station } from '../station/station.ts';
import type { RecordOrder } from '../view/recorder.ts';

const SLICE_SAMPLES = 1 << 17;

export interface ExcerptOrder extends Pick<RecordOrder, 'format'> {
  /** How long ago it begins. Default: as far back as is kept. */
  backSeconds?: number;
  /** Default: up to now. */
  seconds?: number;
}

/** Saves a stretch of the past as a recording of the whole band, while the source plays on. */
export async function saveExcerpt(
  { source, tape }: Station,
  { format, backSeconds = Infinity, seconds = Infinity }: ExcerptOrder,
  folder: string,
): Promise<{ path: string; seconds: number }> {
  const { kind, rateHz, tracks, centerHz, modulation, startMs } = source;
  const wanted = Math.max(0, tape.end - Math.round(backSeconds * rateHz));
  const from = Math.max(tape.first, wanted);
  const to = Math.min(tape.end, (backSeconds === Infinity ? from : wanted) + Math.round(seconds * rateHz));
  if (to <= from) {
    throw new UsageError(
      `nothing of that is kept: the past reaches back ${Math.floor(tape.endSeconds - tape.firstSeconds)} s`,
    );
  }
  const timeMs = startMs === undefined ? undefined : startMs + (1000 * from) / rateHz;
  let take: Take | undefined;
  try {
    for (let at = from; at < to; at += SLICE_SAMPLES) {
      if (at < tape.end - tape.capacity) throw new Error('the disk is slower than the source, and its end is missing');
      const pieces = tape.loops.map((_, track) => [...tape.read(track, at, Math.min(to, at + SLICE_SAMPLES))]);
      for (const part of pieces[0].keys()) {
        const samples = interleave(
          pieces.map((track) => track[part]),
          floatsPerSample(kind),
        );
        take ??= beginTake(format, { folder }, { kind, rateHz, tracks, centerHz, modulation, timeMs }, samples);
        take.write(samples);
      }
      await setImmediate();
    }
  } catch (error) {
    throw new Failure(`cannot save the past in ${folder}: ${causeOf(error)}`);
  } finally {
    take?.close();
  }
  return { path: (take as Take).path, seconds: (to - from) / rateHz };
}
