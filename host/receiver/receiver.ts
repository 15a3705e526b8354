import { EventEmitter } from 'node:events';
import { basename } from 'node:path';
import { clamp, rounded } from '../../sdk/dsp/math.ts';
import { UsageError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/harness/declaration.ts';
import type { GivenSettings } from '../../sdk/harness/setting-values.ts';
import type { Auto } from '../auto/auto.ts';
import type { Viewer } from '../engine/waterfall.ts';
import { causeOf, NotFound } from '../errors.ts';
import type { FrontEndDevices } from '../radios/devices.ts';
import type { Loudspeaker } from '../radios/speaker.ts';
import { type ExcerptOrder, saveExcerpt } from '../rewind/excerpt.ts';
import type { Rig } from '../rig/rig.ts';
import type { Catalog } from '../runtime/catalog.ts';
import { MOST_PPM, type SourceOptions } from '../sources/options.ts';
import type { Order, Owner, Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import type { Logbook } from '../store/logbook.ts';
import { recordingsFolder } from '../store/recordings.ts';
import type { SettingsFile } from '../store/settings.ts';
import type { Expiry } from '../view/entry.ts';
import type { Sound, View } from '../view/frames.ts';
import { type Listening, MOST_GAIN_DB } from '../view/listening.ts';
import type { PlayerState, SourceChanges, State, Update } from '../view/state.ts';
import { autoState, autoWarnings } from './auto-state.ts';
import { Autosave } from './autosave.ts';
import { Choices } from './choices.ts';
import { Deck, type RecordWish } from './deck.ts';
import { Decodes } from './decodes.ts';
import type { Instruments } from './instruments.ts';
import type { Opening } from './opening.ts';
import type { Play, PlayOptions } from './play.ts';
import { withOwnPresets } from './presets.ts';
import { describeIssue, listeningSchema } from './schemas.ts';
import type { Service } from './service.ts';
import { matchRig, steerFor, track, tuneSlot, turnDial } from './tuning.ts';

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
  readonly deck: Deck;
  readonly services: Service[] = [];
  private readonly choices: Choices;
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
    this.deck = this.createDeck();
    this.choices = new Choices(catalog, settings);
    if (speaker) this.on('sound', (sound) => speaker.play(sound));
    rig?.on('notice', (text) => this.notice(text));
    rig?.on('change', () => {
      const matched = this.inTurn(async () => this.deck.current && matchRig(this.deck.current, true));
      matched.then(
        () => this.remember(),
        (error) => this.closed || this.notice(causeOf(error)),
      );
    });
    this.decodes = new Decodes(catalog, logbook, () => this.changed());
    this.autosave = new Autosave(
      settings,
      () => this.deck.current,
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
    return this.deck.current !== undefined;
  }

  get play(): Play {
    return this.deck.play;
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
    const source = this.deck.current?.station.source;
    const radioProblem = source?.radio?.state().problem;
    const lost = [
      radioProblem && `${source?.name} is lost: ${radioProblem}`,
      rig?.problem && `${rig.name}: ${rig.problem}`,
    ];
    const broken = catalog.broken.map(({ found, error }) => `the plugin ${found.name} cannot be loaded: ${error}`);
    const all = [...lost, speaker?.problem, logbook.warning, settings.problem, this.autosave.problem, ...broken];
    const behind = this.deck.current?.ended === false ? autoWarnings(this.deck.current.auto) : [];
    const heldBack = [...(this.deck.current?.station.slots ?? [])].map(
      ({ name, instance }) => instance.heldBack && `${name} is held back: ${instance.heldBack}`,
    );
    const ofServices = this.services.flatMap(({ warnings }) => warnings);
    return [...[...all, ...heldBack].filter((text) => typeof text === 'string'), ...behind, ...ofServices];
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
      auto: autoState(play.auto),
      rewindSeconds: Math.floor(play.station.tape.endSeconds - play.station.tape.firstSeconds),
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
    const parts = [this.play.panels, ...this.services].flatMap((part) => part.snapshot());
    return [this.pluginsUpdate(), { type: 'state', state: this.state() }, ...parts];
  }

  /** Opens the first source. */
  async start(opening: Opening): Promise<void> {
    this.choices.firstKey = opening.key;
    await this.inTurn(() => this.deck.open(opening));
  }

  /** Changes to another of `sources`, or starts the same one again. If it cannot be opened, the present one stays. */
  choose(id: string, options?: SourceOptions): Promise<void> {
    return this.inTurn(() => {
      this.findSources();
      return this.deck.open({ key: this.choices.keyOf(id), options });
    });
  }

  findSources(): void {
    this.choices.refresh(this.deck.current?.key);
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
        const { key, player, ended, options: present } = this.play;
        await this.deck.open({ key, options: { ...present, ...options }, player: ended ? undefined : player?.state });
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
      if (ended && goesOn) await this.deck.open({ key, player: changes });
      else player.set(changes);
      this.changed();
    });
  }

  /** Ends any recording, and starts this one. */
  record(wish: RecordWish | undefined): void {
    this.deck.record(wish);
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

  /** A recording that has ended is played again, for the new plugin to hear it. Else that can start in the past. */
  load(order: Order, backSeconds?: number, owner?: Owner): Promise<Slot[]> {
    return this.inTurn(async () => {
      if (this.play.ended) await this.deck.open({ key: this.play.key });
      await steerFor(this.play, order);
      const { station } = this.play;
      return station.load(order, { owner, fromSeconds: backSeconds ? station.seconds - backSeconds : undefined });
    });
  }

  get autoOn(): boolean {
    return !!this.deck.current?.auto.isOn;
  }

  setAuto(on: boolean): Promise<void> {
    return this.inTurn(async () => {
      if (on && this.play.ended) await this.deck.open({ key: this.play.key });
      await this.play.auto.turn(on ? this.deck.autoOptions : undefined);
    });
  }

  async savePast(order: ExcerptOrder): Promise<{ name: string; seconds: number }> {
    const { station } = this.play;
    const { path, seconds } = await saveExcerpt(station, order, recordingsFolder());
    station.emit('notice', `recorded ${path}`);
    this.findSources();
    return { name: basename(path), seconds };
  }

  withAuto(command: (auto: Auto) => unknown): Promise<void> {
    return this.inTurn(async () => {
      const { auto } = this.play;
      if (!auto.isOn) throw new UsageError('auto is off');
      await command(auto);
      this.remember();
    });
  }

  change(id: number, { frequencyHz, settings }: { frequencyHz?: number; settings?: GivenSettings }): Promise<void> {
    return this.inTurn(async () => {
      if (settings) await this.play.station.set(this.slot(id), settings);
      if (settings && this.autoOn) this.play.station.adopt(this.slot(id));
      if (frequencyHz !== undefined) await tuneSlot(this.play, this.slot(id), frequencyHz);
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
    if (!this.closed)
      await this.inTurn(async () => this.deck.current?.ended || this.deck.current?.station.followCatalog());
  }

  logChanged(): void {
    this.logRevision++;
    this.changed();
  }

  /** Lets the plugins finish, and saves the settings. */
  async close(): Promise<void> {
    await Promise.all(this.services.map((service) => service.stop()));
    this.closed = true;
    for (const timer of [...this.timers, this.stateTimer]) clearTimeout(timer);
    await Promise.all([this.commands.then(() => this.deck.stop()), this.decodes.close()]);
    this.autosave.now();
    // The outputs still get the last passages.
    if (this.deck.current) await this.options.logbook.finish(this.deck.current.station);
    await Promise.all(this.services.map((service) => service.close()));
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

  private createDeck(): Deck {
    const { catalog, logbook, settings, watched, rig, speaker, dialled, durationSeconds, outFolder } = this.options;
    const onUpdate = (update: Update): unknown => this.emit('update', update);
    const options: PlayOptions = {
      ...{ catalog, watched, durationSeconds, rig, onUpdate },
      heard: watched || !!speaker,
      dialled: !!(dialled || rig),
      outFolder: outFolder ?? logbook.log.filesFolder,
      onSound: (sound) => this.emit('sound', sound),
    };
    return new Deck(settings, options, {
      opened: (play) => {
        const { station } = play;
        logbook.follow(station);
        station.on('event', (event, slot) => onUpdate({ type: 'event', instance: slot.id, event }));
        station.on('notice', (text) => onUpdate({ type: 'notice', text }));
        station.on('fault', (text) => onUpdate({ type: 'notice', text }));
        station.on('slots', () => play === this.deck.current && this.remember());
        station.on('break', () => play.followsRig && matchRig(play, false));
        // Once, since the source is opened again, and a second press would be of the same measurement.
        station.once('correctClock', (more) => {
          const ppm = clamp(rounded((play.options.ppm ?? 0) + more, 2), -MOST_PPM, MOST_PPM);
          this.changeSource({ options: { ppm } })
            .then(() => `the correction of ${station.source.name} is now ${ppm} ppm`, causeOf)
            .then((text) => onUpdate({ type: 'notice', text }));
        });
        station.on('turnDial', (changes, { name }) => {
          const refuse = (cause: string): unknown => station.emit('notice', `${name} cannot set the dial: ${cause}`);
          const { data, error } = listeningSchema.partial().safeParse(changes);
          if (error) refuse(describeIssue(error));
          else if (station.running) this.listen(data).catch((failure) => refuse(causeOf(failure)));
        });
        // With no view, nothing else could choose a decoder's sound.
        if (speaker && !dialled) station.once('sound', (_, { id }) => play.instruments?.listen({ instance: id }));
        this.emit('station', station);
      },
      chosen: (play) => {
        this.findSources();
        for (const [viewer, view] of this.viewers) play.instruments?.waterfall.watch(viewer, view);
        // Views learn of the new source before its first line.
        if (watched) for (const update of this.snapshot()) onUpdate(update);
        this.remember();
      },
      finished: ({ station }, error) => {
        logbook.finish(station);
        this.changed();
        if (error) onUpdate({ type: 'notice', text: causeOf(error) });
        if (!station.interrupted) this.emit('ended', error);
      },
      recorded: () => this.findSources(),
      notice: (text) => this.notice(text),
    });
  }

  private pluginsUpdate(): Update {
    return { type: 'plugins', plugins: this.manifests };
  }

  private notice(text: string): void {
    this.emit('notice', text);
    this.emit('update', { type: 'notice', text });
  }

  private sendLevel(): void {
    const monitor = this.deck.current?.instruments?.monitor;
    if (monitor)
      this.emit('update', { type: 'level', levelDb: Math.round(monitor.levelDb), squelchOpen: monitor.squelchOpen });
  }

  private changed(): void {
    if (this.closed || !this.options.watched) return;
    this.stateTimer ??= setTimeout(() => {
      this.stateTimer = undefined;
      if (this.deck.current && this.listenerCount('update') > 0)
        this.emit('update', { type: 'state', state: this.state() });
    }, STATE_MS);
  }

  /** After a change that should come back at the next start. */
  private remember(): void {
    this.changed();
    if (!this.closed) this.autosave.soon();
  }
}
