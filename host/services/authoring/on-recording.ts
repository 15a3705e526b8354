/** `plugins test --recording`: a real signal through the whole host, as it is, with noise, and off its frequency. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { joinBlocks } from '../../../sdk/dsp/samples.ts';
import { UsageError } from '../../../sdk/errors.ts';
import { type Impairments, impair } from '../../../sdk/testing/impairments.ts';
import { assign, buildPipeline, checkedSpec } from '../../auto/task.ts';
import { causeOf } from '../../common/errors.ts';
import type { Chunk, Source } from '../../common/source.ts';
import { failed, passed, type Verdict } from '../../common/verdict.ts';
import type { Catalog } from '../../engine/plugins/catalog.ts';
import { channelOf } from '../../files/formats/pcm.ts';

/** It is in memory three times over. */
const MAX_FLOATS = 3e7;
const CHUNK_FLOATS = 1 << 14;
const SNRS_DB = [30, 20, 15, 10, 5, 0, -5, -10, -15, -20, -25, -30];
const OFFSETS_HZ = [5, 20, 50, 100, 200];
const SHOWN_CHARACTERS = 80;

export type RecordingCheck = 'recording' | 'with noise' | 'with offset';

/** Its first track, whole. */
export interface RecordingCase {
  source: Source;
  samples: Float32Array;
  expected: string;
  /** Default: the signal is found. */
  frequencyHz?: number;
}

const squeezed = (text: string): string => text.replace(/\s+/g, ' ').trim();

export async function samplesOf(source: Source): Promise<Float32Array> {
  const blocks: Float32Array[] = [];
  let floats = 0;
  try {
    for await (const chunk of source.chunks) {
      if (!Array.isArray(chunk)) continue;
      blocks.push(channelOf(chunk[0], 0, 1));
      floats += chunk[0].length;
      if (floats > MAX_FLOATS) throw new UsageError(`${source.name} is too long for this: cut out the signal`);
    }
  } finally {
    source.close();
  }
  return joinBlocks(blocks);
}

/** Its text, its messages and its pictures' modes. */
async function read(
  catalog: Catalog,
  id: string,
  recordingCase: RecordingCase,
  impairments: Partial<Impairments>,
): Promise<string> {
  const { source, frequencyHz } = recordingCase;
  const { samples } = impair({ ...source, samples: recordingCase.samples }, { seed: 1, ...impairments });
  async function* chunks(): AsyncGenerator<Chunk> {
    for (let at = 0; at < samples.length; at += CHUNK_FLOATS) yield [samples.slice(at, at + CHUNK_FLOATS)];
  }
  const outFolder = mkdtempSync(join(tmpdir(), 'skywave-check-'));
  const pipeline = buildPipeline({ ...source, tracks: 1, chunks: chunks(), close() {} }, catalog, { outFolder });
  let [text, units] = ['', ''];
  let fault: string | undefined;
  pipeline.on('fault', (words) => {
    fault ??= words;
  });
  pipeline.on('event', (event) => {
    if (event.type === 'text') text += event.text;
    else if (event.type === 'message' || event.type === 'picture')
      units += ` ${'text' in event ? event.text : event.mode}`;
  });
  try {
    await assign(pipeline, { spec: checkedSpec(catalog, id, {}) }, frequencyHz);
    await pipeline.run();
  } finally {
    await pipeline.close();
    rmSync(outFolder, { recursive: true, force: true });
  }
  if (fault) throw new Error(fault);
  return squeezed(text + units);
}

export async function tryRecording(
  catalog: Catalog,
  id: string,
  recordingCase: RecordingCase,
  tell: (check: RecordingCheck, verdict: Verdict) => void,
): Promise<void> {
  const expected = squeezed(recordingCase.expected);
  /** The steps grow harder, and it passes if it reads through the first. */
  async function bears(
    steps: number[],
    impairmentsOf: (step: number) => Partial<Impairments>[],
    words: (step: number) => string,
  ): Promise<Verdict> {
    for (const [at, step] of steps.entries())
      for (const impairments of impairmentsOf(step)) {
        if ((await read(catalog, id, recordingCase, impairments)).includes(expected)) continue;
        return at === 0
          ? failed(`not read ${words(step)}`)
          : passed(`read ${words(steps[at - 1])}, and not ${words(step)}`);
      }
    return passed(`read ${words(steps[steps.length - 1])}`);
  }
  const checks: Record<RecordingCheck, () => Promise<Verdict>> = {
    async recording() {
      const got = await read(catalog, id, recordingCase, {});
      const shown = got ? JSON.stringify(got.slice(0, SHOWN_CHARACTERS)) : 'nothing';
      return got.includes(expected) ? passed(`it reads ${JSON.stringify(expected)}`) : failed(`it reads ${shown}`);
    },
    'with noise': () =>
      bears(
        SNRS_DB,
        (snrDb) => [{ snrDb }],
        (snrDb) => `at ${snrDb} dB`,
      ),
    'with offset': () =>
      bears(
        OFFSETS_HZ,
        (hz) => [{ offsetHz: hz }, { offsetHz: -hz }],
        (hz) => `at ±${hz} Hz`,
      ),
  };
  for (const [name, check] of Object.entries(checks)) {
    const verdict = await check().catch((error) => failed(causeOf(error)));
    tell(name as RecordingCheck, verdict);
    if (name === 'recording' && verdict.result === 'failed') return;
  }
}
