import { EventEmitter } from 'node:events';
import { UsageError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/harness/declaration.ts';
import type { GivenSettings } from '../../sdk/harness/setting-values.ts';
import type { Viewer } from '../engine/waterfall.ts';
import { causeOf, NotFound } from '../errors.ts';
import type { FrontEndDevices } from '../radios/devices.ts';
import type { Loudspeaker } from '../radios/speaker.ts';
import type { Rig } from '../rig/rig.ts';
import type { Catalog } from '../runtime/catalog.ts';
import type { SourceOptions } from '../sources/options.ts';
import { covers, isDemodulated } from '../station/placement.ts';
import type { Order, Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import { heldBands, steer, steerIq } from '../station/steering.ts';
import type { Logbook } from '../store/logbook.ts';
import { recordingsFolder } from '../store/recordings.ts';
import type { SettingsFile } from '../store/settings.ts';
import type { Expiry } from '../view/entry.ts';
import type { Sound, View } from '../view/frames.ts';
import { type Listening, MOST_GAIN_DB } from '../view/listening.ts';
import type { RecordOrder } from '../view/recorder.ts';
import type { PlayerState, SourceChanges, State, Update } from '../view/state.ts';
import { Autosave } from './autosave.ts';
import { Choices, STDIN } from './choices.ts';
import { Decodes } from './decodes.ts';
import { aroundDial, matchRig, track, turnDial } from './dial.ts';
import type { Instruments } from './instruments.ts';
import { aimFor, fitted, type Opening, usualFor, wantedBands } from './opening.ts';
import { Play } from './play.ts';
import { withOwnPresets } from './presets.ts';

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
  /** Something turns the dial, though there may be no view. */
  dialled?: boolean;
  rig?: Rig;
  speaker?: Loudspeaker;
  outFolder?: string;
  durationSeconds?: number;
}

/** A recording, and where it goes. Default: among the console's recordings, under a name that tells time and centre. */
export interface RecordWish {
  order: RecordOrder;
  folder?: string;
  stem?: string;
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
  /** The last recording was ended by a failure. */
  recordingFailed = false;
  private current: Play | undefined;
  private readonly choices: Choices;
  private recording: RecordWish | undefined;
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
    const { catalog, logbook, settings, watched, rig, speaker } = options;
    this.choices = new Choices(catalog, settings);
    if (speaker) this.on('sound', (sound) => speaker.play(sound));
    rig?.on('notice', (text) => this.notice(text));
    rig?.on('change', () => {
      const matched = this.inTurn(async () => this.current && matchRig(this.current, true));
      matched.then(
        () => this.remember(),
        (error) => this.closed || this.notice(causeOf(error)),
      );
    });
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
    const { catalog, settings } = this.options;
    return [...catalog.plugins.values()].map(({ manifest }) => withOwnPresets(manifest, settings));
  }

  get warnings(): string[] {
    const { logbook, settings, catalog, rig, speaker } = this.options;
    const source = this.current?.station.source;
    const radioProblem = source?.radio?.state().problem;
    const lost = [
      radioProblem && `${source?.name} is lost: ${radioProblem}`,
      rig?.problem && `${rig.name}: ${rig.problem}`,
    ];
    const broken = catalog.broken.map(({ found, error }) => `the plugin ${found.name} cannot be loaded: ${error}`);
    const all = [...lost, speaker?.problem, logbook.warning, settings.problem, this.autosave.problem, ...broken];
    return all.filter((text) => typeof text === 'string');
  }

  state(): State {
    const { play, instruments, logRevision: revision } = this;
    const choices = this.choices.list;
    const { logbook, settings } = this.options;
    const { id = '', name = play.station.source.name } = choices.find(({ key }) => key === play.key) ?? {};
    return {
      source: play.state(id, name),
      sources: choices.map(({ id, name }) => ({ id, name })),
      instances: play.panels.instances(),
      listening: { ...instruments.listening, instance: instruments.playing },
      rig: play.rig?.state ?? null,
      recorder: play.recorder?.state ?? null,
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
    this.choices.firstKey = opening.key;
    await this.inTurn(() => this.open(opening));
  }

  /** Changes to another of `sources`, or starts the same one again. If it cannot be opened, the present one stays. */
  choose(id: string, options?: SourceOptions): Promise<void> {
    return this.inTurn(() => {
      this.findSources();
      return this.reopen({ key: this.choices.keyOf(id), options });
    });
  }

  findSources(): void {
    this.choices.refresh(this.current?.key);
    this.changed();
  }

  async findDevices(): Promise<FrontEndDevices[]> {
    const listings = await this.choices.findDevices();
    this.findSources();
    return listings;
  }

  changeSource({ gainDb, centerHz, settings, options }: SourceChanges): Promise<void> {
    return this.inTurn(async () => {
      if (options) {
        const { key, player, options: present } = this.play;
        const beforeSamples = player && !this.play.ended ? () => this.play.player?.set(player.state) : undefined;
        await this.reopen({ key, options: { ...present, ...options }, beforeSamples });
      }
      const { name, tuner, radio } = this.play.station.source;
      if (settings && !radio) throw new UsageError(`${name} is no radio, and has no settings`);
      if (centerHz !== undefined && !tuner) throw new UsageError(`${name} cannot be tuned`);
      if (gainDb !== undefined) this.setGain(gainDb);
      if (settings) await radio?.configure(settings);
      if (centerHz !== undefined) await tuner?.tune(centerHz);
      this.remember();
    });
  }

  /** A file that has ended is opened again, unless it is only being paused. */
  setPlayer(changes: Partial<PlayerState>): Promise<void> {
    return this.inTurn(async () => {
      const { key, player, ended, station } = this.play;
      if (!player) throw new UsageError(`${station.source.name} is no file: it cannot pause, seek or loop`);
      const goesOn = changes.positionSeconds !== undefined || changes.loop || changes.paused === false;
      if (ended && goesOn) await this.reopen({ key, beforeSamples: () => this.play.player?.set(changes) });
      else player.set(changes);
      this.changed();
    });
  }

  /** Ends any recording, and starts this one. */
  record(wish: RecordWish | undefined): void {
    if (wish && this.play.ended)
      throw new UsageError(`${this.play.station.source.name} has ended: play it again first`);
    const { station } = this.play;
    const onTake = (path: string, ended: boolean): void => {
      station.emit('notice', `${ended ? 'recorded' : 'recording to'} ${path}`);
      this.findSources();
    };
    const onError = (text: string): void => {
      this.recording = undefined;
      this.recordingFailed = true;
      station.emit('fault', text);
    };
    const options = { folder: wish?.folder ?? recordingsFolder(), stem: wish?.stem, onTake, onError };
    this.play.record(wish && { order: wish.order, options });
    this.recording = wish;
    if (wish) this.recordingFailed = false;
    this.changed();
  }

  /** After a change to the user's presets. */
  presetsChanged(): void {
    this.emit('update', this.pluginsUpdate());
    this.remember();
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
      await this.steerFor(order);
      return this.play.station.load(order);
    });
  }

  change(id: number, { frequencyHz, settings }: { frequencyHz?: number; settings?: GivenSettings }): Promise<void> {
    return this.inTurn(async () => {
      if (settings) await this.play.station.set(this.slot(id), settings);
      if (frequencyHz === undefined) return;
      const { station } = this.play;
      const { source, slots } = station;
      const slot = this.slot(id);
      const { input } = slot.instance.plan;
      await steer(source, frequencyHz, input, heldBands(source, slots, slot));
      // The rig's dial is all the tuning that sound has.
      if (!(source.tuner && isDemodulated(source, input))) station.tune(slot, frequencyHz);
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

  listen(changes: Partial<Listening>): Promise<void> {
    return this.inTurn(async () => {
      if (typeof changes.instance === 'number') this.slot(changes.instance);
      await turnDial(this.play, changes);
      this.remember();
    });
  }

  /** Turns the dial as a satellite tracker does, with the decoder on it. */
  track(frequencyHz: number): Promise<void> {
    return this.inTurn(() => track(this.play, frequencyHz)).then(() => this.changed());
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

  /** With no frequency, a radio is moved only for a plugin that asks for several, and has none of them. */
  private async steerFor(order: Order): Promise<void> {
    const { catalog } = this.options;
    const { source, slots } = this.play.station;
    const { input } = catalog.get(order.pluginId).manifest;
    const held = heldBands(source, slots);
    if (order.frequencyHz !== undefined) return steer(source, order.frequencyHz, input, held);
    const wanted = source.tuner ? await wantedBands([order], catalog) : [];
    const lacking = wanted.length > 1 && !wanted.some(({ lowHz, highHz }) => covers(source, (lowHz + highHz) / 2));
    if (lacking) await steerIq(source, [...wanted, ...held]);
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

  /** Two radios may be the same device, so there the old one is closed first, and opened again if the new one fails. */
  private async open(opening: Opening): Promise<void> {
    const { catalog, settings } = this.options;
    const before = this.current;
    if (before) settings.remember(before.key, before.remembered);
    if (!(before?.station.source.radio && catalog.frontEndFor(opening.key))) return this.replace(opening, before);
    await this.stop();
    try {
      await this.replace(opening, before);
    } catch (error) {
      await this.replace({ key: before.key }, before).catch((failure) => this.notice(causeOf(failure)));
      throw error;
    }
  }

  private async replace(opening: Opening, before: Play | undefined): Promise<void> {
    const { key, options, orders } = opening;
    const { catalog, logbook, settings, watched, rig, speaker, dialled, durationSeconds } = this.options;
    const saved = settings.setupOf(key);
    const isRadio = catalog.frontEndFor(key) !== undefined;
    const usual = usualFor(key, saved, before, isRadio);
    const aim = isRadio ? await aimFor(opening, usual, saved, before, catalog) : undefined;
    if (aim && rig) aim.wanted = [...(aim.wanted ?? []), aroundDial(rig.dialHz)];
    const setup = { gainDb: 0, listening: {}, ...saved, options: options ?? saved?.options ?? {} };
    const onUpdate = (update: Update): unknown => this.emit('update', update);
    const play = await Play.open(key, setup, {
      ...{ catalog, watched, durationSeconds, rig, aim, onUpdate },
      heard: watched || !!speaker,
      dialled: !!(dialled || rig),
      outFolder: this.options.outFolder ?? logbook.log.filesFolder,
      firstOrder: rig && opening.named,
      onSound: (sound) => this.emit('sound', sound),
    });
    const { station } = play;
    const recording = before?.key === key && this.recording;
    await this.stop();

    logbook.follow(station);
    station.on('event', (event, slot) => onUpdate({ type: 'event', instance: slot.id, event }));
    station.on('notice', (text) => onUpdate({ type: 'notice', text }));
    station.on('fault', (text) => onUpdate({ type: 'notice', text }));
    station.on('slots', () => play === this.current && this.remember());
    station.on('break', () => play.followsRig && matchRig(play, false));
    this.emit('station', station);
    const own = (usual.carried && play.usualOrders) || undefined;
    // A rig's dial may have been turned since.
    const loose = usual.carried || (play.followsRig && station.source.kind === 'audio');
    const loads = own ?? (loose ? fitted(usual.orders, station.source) : usual.orders);
    try {
      if (orders) for (const order of orders(loads)) await station.load(order);
      else await play.restore(loads);
      await matchRig(play, false);
    } catch (error) {
      await station.source.close();
      throw error;
    }

    this.current = play;
    this.recording = undefined;
    this.findSources();
    for (const [viewer, view] of this.viewers) play.instruments?.waterfall.watch(viewer, view);
    // Views learn of the new source before its first line.
    if (watched) for (const update of this.snapshot()) onUpdate(update);
    try {
      opening.beforeSamples?.();
      // Another rate goes on in another file.
      if (recording && isRadio) this.record(recording);
    } finally {
      this.remember();
      play.start();
      play.finished.then((error) => {
        logbook.finish(station);
        this.changed();
        if (error) onUpdate({ type: 'notice', text: causeOf(error) });
        if (!station.interrupted) this.emit('ended', error);
      });
    }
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
