import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { UsageError } from '../../sdk/errors.ts';
import { assign, checkedOrder, type Task } from '../auto/task.ts';
import { exitCodeFor, Failure } from '../errors.ts';
import type { Sheet } from '../report/chronicle.ts';
import { Catalog } from '../runtime/catalog.ts';
import { openRecording } from '../sources/recording.ts';
import { Station } from '../station/station.ts';
import { printable } from '../text.ts';
import { namesAuto } from '../view/auto.ts';
import { withFoldersOpened } from './folders.ts';
import { HeldScreen } from './held-screen.ts';
import { type CommonFlags, type RecordingFlags, readSettings, sourceOptions } from './options.ts';
import { autoSettings } from './orders.ts';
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

/** What all the recordings share. */
interface Batch {
  catalog: Catalog;
  flags: DecodeFlags;
  task: Task;
  several: boolean;
  /** Those that are being read. */
  stations: Set<Station>;
}

interface Outcome {
  exitCode: number;
  sheets?: Sheet[];
}

async function decodeFile(path: string, batch: Batch, screen: HeldScreen): Promise<Outcome> {
  const { catalog, flags, task, several, stations } = batch;
  if (catalog.frontEndFor(path) && !existsSync(path)) throw new UsageError(`${path} is a radio: use skywave listen`);
  const source = await openRecording(path, sourceOptions(flags));
  const station = new Station(source, catalog, { outFolder: flags.out ?? '.' });
  const chronicle = flags.report && new (await import('../report/chronicle.ts')).Chronicle(station);
  const extra = several ? { file: path } : undefined;
  const presenter = new Presenter(station, { json: flags.json, extra, screen, tuneWith: (hz) => `--freq ${hz}` });
  stations.add(station);
  try {
    await assign(station, task, flags.freq);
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
async function tryFile(path: string, batch: Batch, screen: HeldScreen): Promise<Outcome> {
  if (batch.several && !batch.flags.json) screen.out(`==> ${printable(path)} <==\n`);
  try {
    return await decodeFile(path, batch, screen);
  } catch (error) {
    if (!(error instanceof Failure || error instanceof UsageError)) throw error;
    screen.note(`skywave: ${error.message}`);
    return { exitCode: exitCodeFor(error) };
  }
}

/** As many at a time as there are cores, with their results in the order given. */
async function decodeAll(paths: string[], batch: Batch): Promise<Outcome[]> {
  const screens = paths.map(() => new HeldScreen());
  const outcomes: Outcome[] = [];
  let [next, shown, interrupted] = [0, 0, false];
  const restoreSignals = onInterrupt(() => {
    interrupted = true;
    for (const station of batch.stations) station.stop();
  });
  const work = async (): Promise<void> => {
    while (next < paths.length && !interrupted) {
      const at = next++;
      outcomes[at] = await tryFile(paths[at], batch, screens[at]);
      while (outcomes[shown]) screens[++shown]?.release();
    }
  };
  screens[0].release();
  await Promise.all(Array.from({ length: availableParallelism() }, work)).finally(restoreSignals);
  return interrupted ? [...outcomes, { exitCode: INTERRUPTED }] : outcomes;
}

export async function decode(typedPaths: string[], flags: DecodeFlags): Promise<number> {
  const { mode } = flags;
  // What is no file may be a radio, which only the front ends can tell.
  const areFiles = typedPaths.every((path) => path === '-' || existsSync(path));
  const catalog = await Catalog.open(flags.plugins, areFiles ? mode : undefined);
  if (!catalog.broken.some(({ found }) => found.name === mode) || catalog.plugins.has(mode ?? ''))
    warnOfBroken(catalog);
  const task =
    mode === undefined || namesAuto(mode)
      ? { auto: { settings: autoSettings(flags.set, catalog) } }
      : { order: checkedOrder(catalog, mode, readSettings(flags.set)) };
  const paths = withFoldersOpened(typedPaths);
  const several = paths.length > 1 || paths[0] !== typedPaths[0];
  const report = flags.report && (await import('./report.ts')).openReport(flags.report, typedPaths, flags.out);

  const outcomes = await decodeAll(paths, { catalog, flags, task, several, stations: new Set() });
  const sheets = outcomes.flatMap((outcome) => outcome.sheets ?? []);
  if (report && sheets.length > 0) terminal.note(`The report is ${report.write(sheets)}`);
  return outcomes.reduce((worst, { exitCode }) => Math.max(worst, exitCode), 0);
}
