/** `skywave`: the host as a library. */

import { Readable } from 'node:stream';
import { UsageError } from '../../../sdk/errors.ts';
import type { GivenSettings } from '../../../sdk/harness/setting-values.ts';
import { autoOf } from '../../auto/auto.ts';
import { summaryEvent } from '../../auto/summary.ts';
import { assign, buildPipeline, checkedSpec } from '../../auto/task.ts';
import { Failure } from '../../common/errors.ts';
import type { Chunk } from '../../common/source.ts';
import { AUTO, namesAuto } from '../../common/view/auto.ts';
import type { StationEvent } from '../../common/view/event.ts';
import { describeIssue, frequencySchema, sourceOptionsSchema } from '../../common/view/schemas.ts';
import { Catalog } from '../../engine/plugins/catalog.ts';
import { openRecording } from '../../engine/sources/recording.ts';
import type { DecodeOptions } from './options.ts';

export type { DecodeOptions, StationEvent as DecodedEvent };
export { UsageError };

const checkedSchema = sourceOptionsSchema.omit({ settings: true }).extend({ frequencyHz: frequencySchema.optional() });

function settingsByPlugin(given: GivenSettings, catalog: Catalog): Map<string, GivenSettings> {
  const byPlugin = new Map<string, GivenSettings>();
  for (const [typed, value] of Object.entries(given)) {
    const [, name, key] = /^([^.]+)\.(.+)$/.exec(typed) ?? [];
    if (!name) throw new UsageError(`with no mode, name the plugin of each setting: ID.${typed}`);
    const { pluginId, settings } = checkedSpec(catalog, name, { [key]: value });
    byPlugin.set(pluginId, { ...byPlugin.get(pluginId), ...settings });
  }
  return byPlugin;
}

/**
 * The events of a recording, as `skywave decode --json` prints them. It is read only as fast as they are taken, and
 * leaving the loop ends it. A wrong option throws a `UsageError`; a plugin's fault is thrown after the last event.
 */
export async function* decode(
  recording: string | Uint8Array | AsyncIterable<Uint8Array>,
  options: DecodeOptions = {},
): AsyncGenerator<StationEvent, void, undefined> {
  const { mode = AUTO, settings = {}, outFolder = '.', plugins, signal, onNotice = () => {}, ...rest } = options;
  const { data, error } = checkedSchema.safeParse(rest);
  if (error) throw new UsageError(describeIssue(error));
  const { frequencyHz, ...described } = data;
  signal?.throwIfAborted();
  const catalog = await Catalog.open(plugins, mode);
  for (const { found, error } of catalog.broken) onNotice(`the plugin ${found.path} cannot be loaded: ${error}`);
  const task = namesAuto(mode)
    ? { auto: { settings: settingsByPlugin(settings, catalog) } }
    : { spec: checkedSpec(catalog, mode, settings) };
  const source =
    typeof recording === 'string'
      ? await openRecording(recording, described)
      : await openRecording(
          '',
          {
            ...described,
            bytes: Readable.from(recording instanceof Uint8Array ? [recording] : recording, { objectMode: false }),
          },
          'the recording',
        );

  const events: StationEvent[] = [];
  let [taken, arrived] = [(): void => {}, (): void => {}];
  async function* paced(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
    for await (const chunk of chunks) {
      if (events.length > 0)
        await new Promise<void>((resolve) => {
          taken = resolve;
        });
      yield chunk;
    }
  }
  const pipeline = buildPipeline({ ...source, chunks: paced(source.chunks) }, catalog, { outFolder });
  let fault: unknown;
  pipeline.on('notice', onNotice);
  pipeline.on('fault', (text, cause) => {
    fault ??= cause instanceof UsageError ? cause : new Failure(text);
  });
  pipeline.on('event', (event) => {
    events.push(event);
    arrived();
  });
  const stop = (): void => pipeline.stop();
  signal?.addEventListener('abort', stop);
  let finished: Promise<void> | undefined;
  try {
    await assign(pipeline, task, frequencyHz);
    let running = true;
    finished = pipeline
      .run()
      .catch((failure) => {
        fault = failure;
      })
      .then(() => {
        running = false;
        arrived();
      });
    while (running || events.length > 0) {
      signal?.throwIfAborted();
      const event = events.shift();
      if (event) yield event;
      else {
        taken();
        await new Promise<void>((resolve) => {
          arrived = resolve;
        });
      }
    }
    signal?.throwIfAborted();
    for (const sighting of autoOf(pipeline).sightings) yield summaryEvent(pipeline, sighting);
    if (fault) throw fault;
  } finally {
    signal?.removeEventListener('abort', stop);
    stop();
    await finished;
    await pipeline.close();
  }
}
