import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { Picture } from '../../../sdk/events.ts';
import type { SettingsRecord } from '../../../sdk/harness/setting-values.ts';
import { buildPipeline } from '../../auto/task.ts';
import { Failure } from '../../common/errors.ts';
import type { Catalog } from '../../engine/plugins/catalog.ts';
import { openRecording } from '../../engine/sources/recording.ts';
import { readPicture } from '../../files/pictures/files.ts';

export interface Drawing {
  signalPath: string;
  iq: boolean;
  pluginId: string;
  settings: SettingsRecord;
}

/** Runs a plugin on a kept signal. Of several pictures, it gives the largest, and of those the one that began first. */
export async function redraw(
  catalog: Catalog,
  { signalPath, iq, pluginId, settings }: Drawing,
): Promise<{ picture: Picture; mode: string }> {
  const source = await openRecording(signalPath, { iq, centerHz: 0 }, basename(signalPath));
  const outFolder = mkdtempSync(join(tmpdir(), 'skywave-'));
  try {
    const pipeline = buildPipeline(source, catalog, { outFolder });
    const drawn: { path: string; mode: string; width: number; height: number; at: number }[] = [];
    const faults: string[] = [];
    pipeline.on('event', (event) => event.type === 'picture' && drawn.push(event));
    pipeline.on('fault', (text) => faults.push(text));
    await pipeline.load({ pluginId, frequencyHz: iq ? 0 : undefined, settings });
    await pipeline.run();
    const [best] = drawn.sort((a, b) => b.width * b.height - a.width * a.height || a.at - b.at);
    if (!best) throw new Failure(faults[0] ?? 'with these settings the signal gives no picture');
    return { picture: readPicture(best.path).picture, mode: best.mode };
  } finally {
    source.close();
    rmSync(outFolder, { recursive: true, force: true });
  }
}
