import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { UsageError } from '../../sdk/errors.ts';
import { resolveSettings } from '../../sdk/harness/setting-values.ts';
import type { AutoWishes } from '../auto/auto.ts';
import { exitCodeFor, Failure } from '../errors.ts';
import type { Sheet } from '../report/chronicle.ts';
import { Catalog } from '../runtime/catalog.ts';
import { openRecording } from '../sources/recording.ts';
import { checkedFrequency } from '../station/placement.ts';
import type { Order } from '../station/slot.ts';
import { Station } from '../station/station.ts';
import { withFilesKept } from '../store/user-files.ts';
import { printable } from '../text.ts';
import { withFoldersOpened } from './folders.ts';
import { HeldScreen } from './held-screen.ts';
import { type CommonFlags, type RecordingFlags, readSettings, sourceOptions } from './options.ts';
import { autoSettings, namesAuto } from './orders.ts';
import { onInterrupt, Presenter, warnOfBroken } from './present.ts';
import { terminal } from './terminal.ts';

export interface DecodeFlags extends CommonFlags, RecordingFlags {
  mode?: string;
  freq?: number;
  set?: string[];
  json?: boolean;
  out?: string;
  report?: string | true;
}

const INTERRUPTED = 130;

/** What is done with each recording. */
interface Task {
  catalog: Catalog;
  flags: DecodeFlags;
  /** Without one, auto reads it. */
  order?: Order;
  wishes?: AutoWishes;
  several: boolean;
  /** Those that are being read. */
  stations: Set<Station>;
}

interface Outcome {
  exitCode: number;
  sheets?: Sheet[];
}

async function decodeFile(path: string, task: Task, screen: HeldScreen): Promise<Outcome> {
  const { catalog, flags, order, wishes, several, stations } = task;
  if (catalog.frontEndFor(path) && !existsSync(path)) throw new UsageError(`${path} is a radio: use skywave listen`);
  const source = await openRecording(path, sourceOptions(flags));
  const station = new Station(source, catalog, { outFolder: flags.out ?? '.' });
  const chronicle = flags.report && new (await import('../report/chronicle.ts')).Chronicle(station);
  const extra = several ? { file: path } : undefined;
  const presenter = new Presenter(station, { json: flags.json, extra, screen, tuneWith: (hz) => `--freq ${hz}` });
  stations.add(station);
  try {
    if (order) await station.load(order);
    else
      await station.setAuto({
        ...wishes,
        focusHz: flags.freq === undefined ? undefined : checkedFrequency(source, flags.freq),
      });
    await station.run();
  } finally {
    stations.delete(station);
    presenter.close();
    source.close();
    if (several) station.tape.release();
  }
  presenter.conclude();
  return { exitCode: presenter.exitCode, sheets: chronicle ? chronicle.sheets() : undefined };
}

/** A file that cannot be read does not keep the others from it. */
async function tryFile(path: string, task: Task, screen: HeldScreen): Promise<Outcome> {
  if (task.several && !task.flags.json) screen.out(`==> ${printable(path)} <==\n`);
  try {
    return await decodeFile(path, task, screen);
  } catch (error) {
    if (!(error instanceof Failure || error instanceof UsageError)) throw error;
    screen.note(`skywave: ${error.message}`);
    return { exitCode: exitCodeFor(error) };
  }
}

/** As many at a time as there are cores, with their results in the order given. */
async function decodeAll(paths: string[], task: Task): Promise<Outcome[]> {
  const screens = paths.map(() => new HeldScreen());
  const outcomes: Outcome[] = [];
  let [next, shown, interrupted] = [0, 0, false];
  const restoreSignals = onInterrupt(() => {
    interrupted = true;
    for (const station of task.stations) station.stop();
  });
  const work = async (): Promise<void> => {
    while (next < paths.length && !interrupted) {
      const at = next++;
      outcomes[at] = await tryFile(paths[at], task, screens[at]);
      while (outcomes[shown]) screens[++shown]?.release();
    }
  };
  screens[0].release();
  await Promise.all(Array.from({ length: availableParallelism() }, work)).finally(restoreSignals);
  return interrupted ? [...outcomes, { exitCode: INTERRUPTED }] : outcomes;
}

function orderFor(mode: string, catalog: Catalog, flags: DecodeFlags): Order {
  const { manifest } = catalog.get(mode);
  const settings = withFilesKept(manifest.settings, readSettings(flags.set));
  resolveSettings(manifest.id, manifest.settings, settings);
  return { pluginId: manifest.id, frequencyHz: flags.freq, settings };
}

export async function decode(typedPaths: string[], flags: DecodeFlags): Promise<number> {
  const catalog = await Catalog.open(flags.plugins);
  const { mode } = flags;
  if (!catalog.broken.some(({ found }) => found.name === mode) || catalog.plugins.has(mode ?? ''))
    warnOfBroken(catalog);
  const wanted =
    mode === undefined || namesAuto(mode)
      ? { wishes: { settings: autoSettings(flags.set, catalog) } }
      : { order: orderFor(mode, catalog, flags) };
  const paths = withFoldersOpened(typedPaths);
  const several = paths.length > 1 || paths[0] !== typedPaths[0];
  const report = flags.report && (await import('./report.ts')).openReport(flags.report, typedPaths, flags.out);

  const outcomes = await decodeAll(paths, { catalog, flags, ...wanted, several, stations: new Set() });
  const sheets = outcomes.flatMap((outcome) => outcome.sheets ?? []);
  if (report && sheets.length > 0) terminal.note(`The report is ${report.write(sheets)}`);
  return outcomes.reduce((worst, { exitCode }) => Math.max(worst, exitCode), 0);
}
