import { UsageError } from '../../sdk/errors.ts';
import { causeOf } from '../errors.ts';
import { settingsPath } from '../paths.ts';
import { Receiver } from '../receiver/receiver.ts';
import { remoteFor } from '../receiver/remote.ts';
import { Catalog } from '../runtime/catalog.ts';
import { type CatalogWatch, watchCatalog } from '../runtime/watch.ts';
import { namesRadio } from '../sources/index.ts';
import { logFolder } from '../store/log-files.ts';
import { Logbook } from '../store/logbook.ts';
import { SettingsFile } from '../store/settings.ts';
import { openTransmit } from '../transmit/index.ts';
import { openUnattended } from '../unattended/index.ts';
import { namesAuto } from '../view/auto.ts';
import type { ListeningMode } from '../view/listening.ts';
import { type AccessoryFlags, closeAccessories, openAccessories, recordWish } from './accessories.ts';
import { type ConsoleFlags, openOnDesktop, takePort } from './console.ts';
import { startAsTyped } from './opening.ts';
import type { CommonFlags, RecordingFlags } from './options.ts';
import { readOrder } from './orders.ts';
import { onInterrupt, Presenter, warnOfBroken } from './present.ts';
import { terminal } from './terminal.ts';
import type { TransmitFlags } from './transmit-options.ts';
import type { UnattendedFlags } from './unattended-options.ts';

export interface ListenFlags
  extends CommonFlags,
    RecordingFlags,
    ConsoleFlags,
    AccessoryFlags,
    TransmitFlags,
    UnattendedFlags {
  dial?: number;
  dialMode?: ListeningMode;
  load?: string[];
  set?: string[];
  duration?: number;
  rewind?: number;
  autoCores?: number;
  headless?: boolean;
  tui?: boolean;
  json?: boolean;
  out?: string;
}

function reloadOnSave(receiver: Receiver): Promise<CatalogWatch> {
  const { catalog } = receiver.options;
  let told = catalog.broken;
  const onScanned = async (): Promise<void> => {
    warnOfBroken(catalog, told);
    told = catalog.broken;
    await receiver.followCatalog();
  };
  return watchCatalog(catalog, onScanned, (error) => terminal.note(`skywave: watching plugins: ${causeOf(error)}`));
}

export async function listen(typed: string | undefined, flags: ListenFlags): Promise<number> {
  if (flags.tui && !process.stdout.isTTY) throw new UsageError('--tui needs a terminal on standard output');
  terminal.outlastsOutput = true;
  const catalog = await Catalog.open(flags.plugins);
  // A mistyped --load, --record or front end is refused before the port is taken or the log is made.
  for (const word of flags.load ?? []) if (!namesAuto(word)) readOrder(word, catalog);
  recordWish(flags);
  if (typed !== undefined) namesRadio(typed, catalog);
  const server = flags.headless ? undefined : await takePort(flags);
  const accessories = await openAccessories(flags, catalog);
  const { rig, rigServer, speaker } = accessories;
  const settings = new SettingsFile(settingsPath());
  const logbook = new Logbook(logFolder());
  const watched = !flags.headless || !!flags.tui;
  const receiver = new Receiver({
    catalog,
    logbook,
    settings,
    watched,
    dialled: !!(rigServer || flags.dialMode) || flags.dial !== undefined,
    rig,
    speaker,
    outFolder: flags.out,
    durationSeconds: flags.duration,
  });
  warnOfBroken(catalog);
  await logbook.opened;
  for (const trouble of [settings.problem, logbook.warning]) if (trouble) terminal.note(`skywave: ${trouble}`);

  let presenter: Presenter | undefined;
  receiver.on('notice', (text) => terminal.note(`skywave: ${text}`));
  receiver.on('station', (station) => {
    presenter?.close();
    const tuneWith = (hz: number): string => `--load ${[...station.slots][0]?.order.pluginId}@${hz}`;
    if (!flags.tui) presenter = new Presenter(station, { json: flags.json, tuneWith });
  });
  let finish = (_?: Error): void => {};
  const finished = new Promise<Error | undefined>((done) => {
    finish = done;
  });
  receiver.on('ended', (error) => {
    presenter?.close();
    // Whoever is looking on keeps the console, to read what was decoded or to choose another source.
    const attended = flags.tui || (server && (server.clients > 0 || typed === undefined));
    if (!attended || flags.duration !== undefined) finish(error);
    else if (error) terminal.note(`skywave: ${error.message}`);
  });
  const restoreSignals = onInterrupt(() => {
    // Before the first samples there is nothing to finish, and a pipe may never send them.
    if (!receiver.started) process.exit(130);
    finish();
  });

  let watch: CatalogWatch | undefined;
  let closeView: (() => void) | undefined;
  try {
    watch = await reloadOnSave(receiver);
    for (const open of [openUnattended, openTransmit]) {
      const service = await open(receiver, flags);
      if (service) receiver.services.push(service);
    }
    await startAsTyped(receiver, typed, flags);
    for (const service of receiver.services) await service.start();
    server?.serve(receiver);
    rigServer?.serve(remoteFor(receiver));
    if (rigServer) terminal.note(`rigctl is served at ${rigServer.address}`);
    if (server) terminal.note(`The console is at ${server.url}`);
    if (server && flags.open) await openOnDesktop(server.url);
    if (flags.tui) {
      const view = (await import('../tui/index.ts')).showInTerminal(
        receiver,
        server && `The console is also at ${server.url}`,
        () => finish(),
      );
      terminal.divertNotes = view.notify;
      closeView = view.close;
    }
    const error = await finished;
    if (error) throw error;
  } finally {
    closeView?.();
    terminal.divertNotes = undefined;
    await receiver.close();
    await closeAccessories(accessories);
    await watch?.close();
    server?.close();
    presenter?.close();
    await logbook.close();
    restoreSignals();
  }
  presenter?.conclude();
  // A fault that a restart or a reload has put behind it is no failure of the listening.
  if (receiver.deck.recordingFailed || terminal.outputFailed) return 1;
  return receiver.play.station.allAbandoned ? (presenter?.exitCode ?? 1) : 0;
}
