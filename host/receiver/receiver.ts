import { EventEmitter } from 'node:events';
import { UsageError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/harness/declaration.ts';
import type { GivenSettings } from '../../sdk/harness/setting-values.ts';
import type { Viewer } from '../engine/waterfall.ts';
import { causeOf, NotFound } from '../errors.ts';
import type { Catalog } from '../runtime/catalog.ts';
import type { RecordingOptions } from '../sources/recording.ts';
import type { Order, Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import type { Logbook } from '../store/logbook.ts';
import type { SettingsFile } from '../store/settings.ts';
import type { Expiry } from '../view/entry.ts';
import type { Sound, View } from '../view/frames.ts';
import { type Listening, MOST_GAIN_DB } from '../view/listening.ts';
import type { State, Update } from '../view/state.ts';
import { Autosave } from './autosave.ts';
import { type Choice, STDIN, sourceChoices } from './choices.ts';
import { Decodes } from './decodes.ts';
import type { Instruments } from './instruments.ts';
import { Play, toOrder } from './play.ts';

/** Changes that come together go out as one state. */
const STATE_MS = 25;
const LEVEL_MS = 100;
const REFRESH_MS = 500;
const EXPIRY_MS = 3_600_000;

export interface ReceiverOptions {
  catalog: Catalog;
  logbook: Logbook;
  settings: SettingsFile;
  /** There is a console or a terminal view. */
  watched: boolean;
  outFolder?: string;
  durationSeconds?: number;
}

export interface Opening {
  key: string;
  /** Default: as it was last opened. */
  options?: RecordingOptions;
  /** Given what would be loaded otherwise, the plugins to load. An error in any of these fails the opening. */
  orders?(usual: Order[]): Order[];
}

interface ReceiverEvents {
  update: [update: Update];
  sound: [sound: Sound];
  /** A station is about to run. */
  station: [station: Station];
  /** The source has come to its end by itself. */
  ended: [error: Error | undefined];
  notice: [text: string];
}

/** What outlives any one source: the state that views show, their commands, the log and the settings. */
export class Receiver extends EventEmitter<ReceiverEvents> {
  readonly decodes: Decodes;
  private current: Play | undefined;
  private choices: Choice[] = [];
  private firstKey = '';
  private readonly viewers = new Map<Viewer, View>();
  private commands: Promise<unknown> = Promise.resolve();
  private readonly timers: NodeJS.Timeout[] = [];
  private stateTimer: NodeJS.Timeout | undefined;
  private readonly autosave: Autosave;
  private logRevision = 0;
  private closed = false;

  constructor(readonly options: ReceiverOptions) {
    super();
    this.setMaxListeners(0);
    const { catalog, logbook, settings, watched } = options;
    this.decodes = new Decodes(catalog, logbook, () => this.changed());
    this.autosave = new Autosave(
      settings,
      () => this.current,
      (text) => this.notice(text),
    );
    logbook.on('notice', (text) => this.notice(text));
    logbook.on('changed', () => this.logChanged());
    const expire = (): Promise<void> => logbook.expire(settings.values.expiry);
    this.timers.push(setTimeout(expire), setInterval(expire, EXPIRY_MS));
    if (!watched) return;
    this.timers.push(setInterval(() => this.changed(), REFRESH_MS));
    this.timers.push(setInterval(() => this.sendLevel(), LEVEL_MS));
  }

  get started(): boolean {
    return this.current !== undefined;
  }

  get play(): Play {
    if (!this.current) throw new Error('no source has been opened');
    return this.current;
  }

  get instruments(): Instruments {
    if (!this.play.instruments) throw new Error('this receiver has no views');
    return this.play.instruments;
  }

  get manifests(): Manifest[] {
    return [...this.options.catalog.plugins.values()].map(({ manifest }) => manifest);
  }

  get warnings(): string[] {
    const { logbook, settings, catalog } = this.options;
    const broken = catalog.broken.map(({ found, error }) => `the plugin ${found.name} cannot be loaded: ${error}`);
    return [logbook.warning, settings.problem, this.autosave.problem, ...broken].filter((text) => text !== undefined);
  }

  state(): State {
    const { play, instruments, choices, logRevision: revision } = this;
    const { logbook, settings } = this.options;
    const { id = '', name = play.station.source.name } = choices.find(({ key }) => key === play.key) ?? {};
    return {
      source: play.state(id, name),
      sources: choices.map(({ id, name }) => ({ id, name })),
      instances: play.panels.instances(),
      listening: { ...instruments.listening, instance: instruments.playing },
      decodes: this.decodes.states,
      log: { unread: logbook.unread, revision, expiry: settings.values.expiry },
      warnings: this.warnings,
    };
  }

  /** The updates that bring a new view to the present. */
  snapshot(): Update[] {
    return [this.pluginsUpdate(), { type: 'state', state: this.state() }, ...this.play.panels.snapshot()];
  }

  /** Opens the first source. */
  async start(opening: Opening): Promise<void> {
    this.firstKey = opening.key;
    this.findSources();
    await this.open(opening);
  }

  /** Changes to another of `sources`, or starts the same one again. If it cannot be opened, the present one stays. */
  choose(id: string, options?: RecordingOptions): Promise<void> {
    return this.inTurn(() => {
      this.findSources();
      const key = this.choices.find((choice) => choice.id === id)?.key;
      if (key === undefined) throw new NotFound(`there is no source ${JSON.stringify(id)}`);
      return this.reopen({ key, options });
    });
  }

  findSources(): void {
    this.choices = sourceChoices(this.firstKey);
    this.changed();
  }

  setGain(gainDb: number): void {
    if (!(Math.abs(gainDb) <= MOST_GAIN_DB))
      throw new UsageError(`the gain takes -${MOST_GAIN_DB} to ${MOST_GAIN_DB} dB`);
    this.play.station.setGain(gainDb);
    this.remember();
  }

  /** A recording that has ended is played again, for the new plugin to hear it. */
  load(order: Order): Promise<Slot[]> {
    return this.inTurn(async () => {
      if (this.play.ended) await this.reopen({ key: this.play.key });
      return this.play.station.load(order);
    });
  }

  change(id: number, { frequencyHz, settings }: { frequencyHz?: number; settings?: GivenSettings }): Promise<void> {
    return this.inTurn(async () => {
      if (settings) await this.play.station.set(this.slot(id), settings);
      if (frequencyHz !== undefined) this.play.station.tune(this.slot(id), frequencyHz);
    });
  }

  reload(id: number): Promise<void> {
    return this.inTurn(() => this.play.station.reload(this.slot(id)));
  }

  unload(id: number): Promise<void> {
    return this.play.station.unload(this.slot(id));
  }

  press(id: number, key: string): void {
    const { instance } = this.slot(id);
    if (instance.plan.plugin.manifest.panel[key]?.kind !== 'button')
      throw new NotFound(`it has no button ${JSON.stringify(key)}`);
    instance.press(key);
  }

  listen(changes: Partial<Listening>): void {
    if (typeof changes.instance === 'number') this.slot(changes.instance);
    this.instruments.listen(changes);
    this.remember();
  }

  async setExpiry(changes: Partial<Expiry>): Promise<void> {
    const { settings, logbook } = this.options;
    settings.values.expiry = { ...settings.values.expiry, ...changes };
    this.remember();
    await logbook.expire(settings.values.expiry);
  }

  /** Sends a viewer the waterfall of a view, on this source and on later ones; with no view, no more. */
  watch(viewer: Viewer, view: View | undefined): void {
    if (view) {
      this.viewers.set(viewer, view);
      this.instruments.waterfall.watch(viewer, view);
    } else {
      this.viewers.delete(viewer);
      this.instruments.waterfall.leave(viewer);
    }
  }

  async followCatalog(): Promise<void> {
    this.emit('update', this.pluginsUpdate());
    if (!this.closed) await this.inTurn(async () => this.current?.ended || this.current?.station.followCatalog());
  }

  logChanged(): void {
    this.logRevision++;
    this.changed();
  }

  /** Lets the plugins finish, and saves the settings. */
  async close(): Promise<void> {
    this.closed = true;
    for (const timer of [...this.timers, this.stateTimer]) clearTimeout(timer);
    await Promise.all([this.commands.then(() => this.stop()), this.decodes.close()]);
    this.autosave.now();
  }

  private slot(id: number): Slot {
    const slot = this.play.slot(id);
    if (!slot) throw new NotFound(`there is no instance ${id}`);
    return slot;
  }

  /** Commands that take time run one after another, so that each meets the state that the last one left. */
  private inTurn<Result>(command: () => Promise<Result>): Promise<Result> {
    const result = this.commands.then(() =>
      this.closed ? Promise.reject(new UsageError('Skywave is stopping')) : command(),
    );
    this.commands = result.catch(() => {});
    return result;
  }

  private reopen(opening: Opening): Promise<void> {
    if (opening.key === STDIN) throw new UsageError('standard input cannot be read again');
    return this.open(opening);
  }

  private async open({ key, options, orders }: Opening): Promise<void> {
    const { catalog, logbook, settings, watched, durationSeconds, outFolder = logbook.log.filesFolder } = this.options;
    const before = this.current;
    if (before) settings.remember(before.key, before.remembered);
    const saved = settings.setupOf(key);
    const setup = { gainDb: 0, listening: {}, ...saved, options: options ?? saved?.options ?? {} };
    const onUpdate = (update: Update): unknown => this.emit('update', update);
    const onSound = (sound: Sound): unknown => this.emit('sound', sound);
    const play = await Play.open(key, setup, { catalog, watched, durationSeconds, outFolder, onUpdate, onSound });
    const { station } = play;
    await this.stop();

    logbook.follow(station);
    station.on('event', (event, slot) => onUpdate({ type: 'event', instance: slot.id, event }));
    station.on('notice', (text) => onUpdate({ type: 'notice', text }));
    station.on('fault', (text) => onUpdate({ type: 'notice', text }));
    station.on('slots', () => play === this.current && this.remember());
    this.emit('station', station);
    const carried = [...new Set(before?.orders.map(({ pluginId }) => pluginId))].map((pluginId) => ({ pluginId }));
    const usual = saved?.plugins.map(toOrder) ?? play.usualOrders ?? carried;
    if (orders) for (const order of orders(usual)) await station.load(order);
    else await play.restore(usual);

    this.current = play;
    for (const [viewer, view] of this.viewers) play.instruments?.waterfall.watch(viewer, view);
    // Views learn of the new source before its first line.
    if (watched) for (const update of this.snapshot()) onUpdate(update);
    this.remember();
    play.start();
    play.finished.then((error) => {
      logbook.finish(station);
      this.changed();
      if (error) onUpdate({ type: 'notice', text: causeOf(error) });
      if (!station.interrupted) this.emit('ended', error);
    });
  }

  private async stop(): Promise<void> {
    this.current?.station.stop();
    await this.current?.finished;
  }

  private pluginsUpdate(): Update {
    return { type: 'plugins', plugins: this.manifests };
  }

  private notice(text: string): void {
    this.emit('notice', text);
    this.emit('update', { type: 'notice', text });
  }

  private sendLevel(): void {
    const monitor = this.current?.instruments?.monitor;
    if (monitor)
      this.emit('update', { type: 'level', levelDb: Math.round(monitor.levelDb), squelchOpen: monitor.squelchOpen });
  }

  private changed(): void {
    if (this.closed || !this.options.watched) return;
    this.stateTimer ??= setTimeout(() => {
      this.stateTimer = undefined;
      if (this.current && this.listenerCount('update') > 0) this.emit('update', { type: 'state', state: this.state() });
    }, STATE_MS);
  }

  /** After a change that should come back at the next start. */
  private remember(): void {
    this.changed();
    if (!this.closed) this.autosave.soon();
  }
}
