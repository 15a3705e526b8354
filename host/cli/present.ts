import { UsageError } from '../../sdk/errors.ts';
import type { Catalog } from '../runtime/catalog.ts';
import type { Station } from '../station/station.ts';
import { jsonLine } from '../text.ts';
import { diagnose } from './diagnosis.ts';
import { Printer } from './printer.ts';
import { showProgress } from './progress.ts';
import { terminal } from './terminal.ts';

export const exitCodeFor = (error: unknown): 1 | 2 => (error instanceof UsageError ? 2 : 1);

export interface Presentation {
  json?: boolean;
  /** Added to each event that is printed as JSON. */
  extra?: object;
  tuneWith(frequencyHz: number): string;
}

export interface Outcome {
  /** 0 unless a plugin failed or a result could not be saved. */
  exitCode: number;
  interrupted: boolean;
}

export function warnOfBroken(catalog: Catalog, alreadyTold: Catalog['broken'] = []): void {
  for (const { found, error } of catalog.broken) {
    if (alreadyTold.some((told) => told.found.path === found.path && told.error === error)) continue;
    terminal.note(`skywave: the plugin ${found.path} cannot be loaded: ${error}`);
  }
}

/** Runs a station to its end, printing what it hears. Ctrl-C lets the plugins finish; a second one does not. */
export async function present(station: Station, { json, extra, tuneWith }: Presentation): Promise<Outcome> {
  const outcome: Outcome = { exitCode: 0, interrupted: false };
  const printer = new Printer(station);
  let heard = false;
  for (const note of station.source.notes) terminal.note(`${station.source.name}: ${note}`);
  station.on('event', (event, slot) => {
    heard ||= event.type !== 'status';
    if (json) terminal.out(`${jsonLine({ ...event, ...extra })}\n`);
    else printer.print(event, slot);
  });
  station.on('notice', (text) => terminal.note(text));
  station.on('fault', (text, error) => {
    terminal.note(`skywave: ${text}`);
    outcome.exitCode = Math.max(outcome.exitCode, exitCodeFor(error));
  });

  const interrupt = (): void => {
    if (outcome.interrupted) process.exit(130);
    outcome.interrupted = true;
    station.stop();
  };
  const signals = ['SIGINT', 'SIGTERM'];
  for (const signal of signals) process.on(signal, interrupt);
  const hideProgress = showProgress(station);
  try {
    await station.run();
  } finally {
    for (const signal of signals) process.off(signal, interrupt);
    hideProgress();
    printer.close();
  }
  if (!heard && outcome.exitCode === 0) terminal.note(diagnose(station, tuneWith).join('\n'));
  return outcome;
}
