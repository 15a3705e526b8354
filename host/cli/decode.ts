import { existsSync } from 'node:fs';
import { UsageError } from '../../sdk/errors.ts';
import { resolveSettings } from '../../sdk/harness/setting-values.ts';
import { exitCodeFor, Failure } from '../errors.ts';
import { Catalog } from '../runtime/catalog.ts';
import { openRecording } from '../sources/recording.ts';
import type { Order } from '../station/slot.ts';
import { Station } from '../station/station.ts';
import { withFilesKept } from '../store/user-files.ts';
import { printable } from '../text.ts';
import { type CommonFlags, type RecordingFlags, readSettings, sourceOptions } from './options.ts';
import { onInterrupt, Presenter, warnOfBroken } from './present.ts';
import { terminal } from './terminal.ts';

export interface DecodeFlags extends CommonFlags, RecordingFlags {
  mode?: string;
  freq?: number;
  set?: string[];
  json?: boolean;
  out?: string;
}

const INTERRUPTED = 130;

async function decodeFile(
  path: string,
  catalog: Catalog,
  order: Order,
  flags: DecodeFlags,
  extra?: object,
): Promise<number> {
  if (catalog.frontEndFor(path) && !existsSync(path)) throw new UsageError(`${path} is a radio: use skywave listen`);
  const source = await openRecording(path, sourceOptions(flags));
  const station = new Station(source, catalog, { outFolder: flags.out ?? '.' });
  const presenter = new Presenter(station, { json: flags.json, extra, tuneWith: (hz) => `--freq ${hz}` });
  const restoreSignals = onInterrupt(() => station.stop());
  try {
    await station.load(order);
    await station.run();
  } finally {
    restoreSignals();
    presenter.close();
    source.close();
  }
  presenter.conclude();
  return station.interrupted ? INTERRUPTED : presenter.exitCode;
}

/** A file that cannot be read does not keep the others from it. */
export async function decode(paths: string[], flags: DecodeFlags): Promise<number> {
  const catalog = await Catalog.open(flags.plugins);
  if (flags.mode === undefined) throw new UsageError(`name the mode with --mode; there are: ${catalog.ids}`);
  if (!catalog.broken.some(({ found }) => found.name === flags.mode) || catalog.plugins.has(flags.mode))
    warnOfBroken(catalog);
  const { manifest } = catalog.get(flags.mode);
  const settings = withFilesKept(manifest.settings, readSettings(flags.set));
  const order = { pluginId: manifest.id, frequencyHz: flags.freq, settings };
  resolveSettings(manifest.id, manifest.settings, order.settings);

  let exitCode = 0;
  const several = paths.length > 1;
  for (const path of paths) {
    if (several && !flags.json) terminal.out(`==> ${printable(path)} <==\n`);
    try {
      exitCode = Math.max(
        exitCode,
        await decodeFile(path, catalog, order, flags, several ? { file: path } : undefined),
      );
      if (exitCode === INTERRUPTED) break;
    } catch (error) {
      if (!(error instanceof Failure || error instanceof UsageError)) throw error;
      terminal.note(`skywave: ${error.message}`);
      exitCode = Math.max(exitCode, exitCodeFor(error));
    }
  }
  return exitCode;
}
