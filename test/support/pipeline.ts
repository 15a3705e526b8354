/** A station in the test's own process, on samples that the test supplies. */

import { vi } from 'vitest';
import { autoOf } from '../../host/auto/auto.ts';
import { buildPipeline } from '../../host/auto/task.ts';
import { Catalog } from '../../host/engine/plugins/catalog.ts';
import { scratchFolder } from './scratch.ts';

export function* inChunks(samples: Float32Array, length: number) {
  for (let at = 0; at < samples.length; at += length) yield samples.subarray(at, at + length);
}

/** `chunks` may be an async generator, which can send the station commands between its samples. */
export async function openPipeline({ chunks, plugins = scratchFolder(), options = {}, ...facts }) {
  vi.stubEnv('SKYWAVE_HOME', scratchFolder());
  async function* tracks() {
    for await (const chunk of chunks) yield ArrayBuffer.isView(chunk) ? [chunk] : chunk;
  }
  const source = { name: 'test', nature: 'recording', paced: false, tracks: 1, notes: [], chunks: tracks(), ...facts };
  const outFolder = scratchFolder();
  const pipeline = buildPipeline(source, await Catalog.open([plugins]), { outFolder, ...options });
  const seen = { pipeline, auto: autoOf(pipeline), outFolder, events: [], notices: [], reports: [] };
  pipeline.on('event', (event) => seen.events.push(event));
  pipeline.on('report', (report) => seen.reports.push(report));
  for (const name of ['notice', 'fault']) pipeline.on(name, (text) => seen.notices.push(text));
  return seen;
}
