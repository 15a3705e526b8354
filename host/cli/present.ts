import { exitCodeFor } from '../errors.ts';
import type { Catalog } from '../runtime/catalog.ts';
import { diagnose } from '../station/diagnosis.ts';
import type { Station } from '../station/station.ts';
import { jsonLine } from '../text.ts';
import { Printer } from './printer.ts';
import { showProgress } from './progress.ts';
import { terminal } from './terminal.ts';

export interface Presentation {
  json?: boolean;
  /** Added to each event that is printed as JSON. */
  extra?: object;
  tuneWith(frequencyHz: number): string;
}

export function warnOfBroken(catalog: Catalog, alreadyTold: Catalog['broken'] = []): void {
  for (const { found, error } of catalog.broken) {
    if (alreadyTold.some((told) => told.found.path === found.path && told.error === error)) continue;
    terminal.note(`skywave: the plugin ${found.path} cannot be loaded: ${error}`);
  }
}

/** The first Ctrl-C calls `stop`, which lets the plugins finish; a second does not wait. Returns what undoes this. */
export function onInterrupt(stop: () => void): () => void {
  let interrupted = false;
  const interrupt = (): void => {
    if (interrupted) process.exit(130);
    interrupted = true;
    stop();
  };
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  for (const signal of signals) process.on(signal, interrupt);
  return () => {
    for (const signal of signals) process.off(signal, interrupt);
  };
}

/** Prints what a station hears. */
export class Presenter {
  /** 0 unless a plugin failed or a result could not be saved. */
  exitCode = 0;
  private heard = false;
  private readonly printer: Printer;
  private readonly hideProgress: () => void;

  constructor(
    private readonly station: Station,
    private readonly presentation: Presentation,
  ) {
    this.printer = new Printer(station);
    this.hideProgress = showProgress(station);
    station.on('event', (event, slot) => {
      this.heard ||= event.type !== 'status';
      if (presentation.json) terminal.out(`${jsonLine({ ...event, ...presentation.extra })}\n`);
      else this.printer.print(event, slot);
    });
    station.on('notice', (text) => terminal.note(text));
    station.on('fault', (text, error) => {
      terminal.note(`skywave: ${text}`);
      this.exitCode = Math.max(this.exitCode, exitCodeFor(error));
    });
  }

  /** Prints what is pending. */
  close(): void {
    this.hideProgress();
    this.printer.close();
  }

  /** After a run that went well: says so if nothing was heard. */
  conclude(): void {
    const { station } = this;
    if (this.heard || this.exitCode !== 0 || station.slots.size === 0) return;
    terminal.note(diagnose(station, this.presentation.tuneWith).join('\n'));
  }
}
