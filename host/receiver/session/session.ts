import { basename } from 'node:path';
import { clamp, rounded } from '../../../sdk/dsp/math.ts';
import { UsageError } from '../../../sdk/errors.ts';
import type { GivenSettings } from '../../../sdk/harness/setting-values.ts';
import type { Auto, AutoOptions } from '../../auto/auto.ts';
import { identify, signalThen } from '../../auto/identify.ts';
import { causeOf, NotFound } from '../../common/errors.ts';
import { MAX_PPM, type SourceOptions } from '../../common/source-options.ts';
import { TaskQueue } from '../../common/task-queue.ts';
import { HOUR_MS } from '../../common/utc.ts';
import type { Identification } from '../../common/view/auto.ts';
import type { Expiry } from '../../common/view/entry.ts';
import type { View } from '../../common/view/frames.ts';
import type { Listening } from '../../common/view/listening.ts';
import { describeIssue, listeningSchema } from '../../common/view/schemas.ts';
import type { PlayerState, SourceChanges } from '../../common/view/state.ts';
import type { Viewer, Waterfall } from '../../engine/dsp/waterfall.ts';
import type { DecoderSpec, LoadedDecoder, Owner } from '../../engine/pipeline/loaded-decoder.ts';
import { type ExcerptSpec, saveExcerpt } from '../../engine/pipeline/recorder/excerpt.ts';
import { covers } from '../../engine/sources/placement.ts';
import type { FrontEndDevices } from '../../engine/sources/radios/devices.ts';
import { recordingsFolder } from '../store/recordings.ts';
import type { ActiveSource, RecordRequest } from './active-source.ts';
import { STDIN } from './choices.ts';
import { type Opening, openAsRemembered } from './opening.ts';
import { type SessionOptions, SessionState } from './session-state.ts';
import { checkChanges, setRadio } from './source-changes.ts';
import { changeDecoder, followDoppler, matchRig, steerFor, track, turnDial } from './tuning.ts';

/** Outlives any one source, and has every command that a view or a service can give. */
export class Session extends SessionState {
  autoOptions: AutoOptions = {};
  /** True if the last recording was ended by a failure. */
  recordingFailed = false;
  private readonly viewers = new Map<Viewer, View>();
  private readonly commands = new TaskQueue();

  constructor(options: SessionOptions) {
    super(options);
    const { logbook, settings, rig, speaker } = options;
    if (speaker) this.on('sound', (sound) => speaker.play(sound));
    rig?.on('change', () =>
      this.inTurn(async () => this.current && matchRig(this.current, true)).then(
        () => this.remember(),
        (error) => this.closed || this.notify(causeOf(error)),
      ),
    );
    const expire = (): Promise<void> => logbook.expire(settings.values.expiry);
    this.timers.push(setTimeout(expire), setInterval(expire, HOUR_MS));
  }

  /** Opens the first source. */
  start(opening: Opening): Promise<void> {
    this.choices.firstKey = opening.key;
    return this.inTurn(() => this.open(opening));
  }

  /**
   * Changes to another of `sources`, or starts the same one again. If it cannot be opened, the present one stays.
   * With the id of a finished `decode`, it gets the decoders that read it then.
   */
  choose(id: string, options?: SourceOptions, decode?: number): Promise<void> {
    return this.inTurn(() => {
      this.findSources();
      const readers = this.decodes.readersOf(decode);
      return this.open({
        key: this.choices.keyOf(id),
        options,
        ...(readers.length > 0 && { specs: () => readers, auto: false }),
      });
    });
  }

  findSources(): void {
    this.choices.refresh(this.current?.key);
    this.changed();
  }

  async findDevices(unasked?: boolean): Promise<FrontEndDevices[]> {
    const listings = await this.choices.findDevices(unasked);
    this.findSources();
    return listings;
  }

  changeSource(changes: SourceChanges): Promise<void> {
    const { gainDb, options } = changes;
    return this.inTurn(async () => {
      checkChanges(this.active, changes);
      if (options) {
        const { key, player, ended, options: present } = this.active;
        await this.open({ key, options: { ...present, ...options }, player: ended ? undefined : player?.state });
      }
      await setRadio(this.source, changes);
      if (gainDb !== undefined) this.setGain(gainDb);
      this.remember();
    });
  }

  /** A file that has ended is opened again, unless it is only being paused. */
  setPlayer(changes: Partial<PlayerState>): Promise<void> {
    return this.inTurn(async () => {
      const { key, player, ended } = this.active;
      if (!player) throw new UsageError(`${this.source.name} is no file: it cannot pause, seek or loop`);
      const goesOn = changes.positionSeconds !== undefined || changes.loop || changes.paused === false;
      if (ended && goesOn) await this.open({ key, player: changes });
      else player.set(changes);
      this.changed();
    });
  }

  /** Ends any recording, and starts this one. */
  record(request: RecordRequest | undefined): void {
    this.active.record(request);
    if (request) this.recordingFailed = false;
    this.changed();
  }

  /** Call this after a change to the user's presets. */
  presetsChanged(): void {
    this.publish({ type: 'plugins', plugins: this.manifests });
    this.remember();
  }

  setGain(gainDb: number): void {
    checkChanges(this.active, { gainDb });
    this.active.pipeline.setGain(gainDb);
    this.remember();
  }

  /** A recording that has ended is played again for the new decoder. Otherwise the decoder may start in the past. */
  load(spec: DecoderSpec, backSeconds?: number, owner?: Owner): Promise<LoadedDecoder[]> {
    return this.inTurn(async () => {
      if (this.active.ended) await this.open({ key: this.active.key });
      const { pipeline } = this.active;
      // A retune would empty the past.
      if (!(backSeconds && covers(pipeline.source, spec.frequencyHz ?? Number.NaN))) await steerFor(this.active, spec);
      return pipeline.load(spec, { owner, fromSeconds: backSeconds ? pipeline.seconds - backSeconds : undefined });
    });
  }

  setAuto(on: boolean): Promise<void> {
    return this.inTurn(async () => {
      if (on && this.active.ended) await this.open({ key: this.active.key });
      await this.active.auto.turn(on ? this.autoOptions : undefined);
    });
  }

  withAuto(command: (auto: Auto) => unknown): Promise<void> {
    return this.inTurn(async () => {
      if (!this.autoOn) throw new UsageError('auto is off');
      await command(this.active.auto);
      this.remember();
    });
  }

  /** Asks every plugin about one signal, now or in the past. */
  identify(frequencyHz: number, backSeconds?: number): Promise<Identification> {
    return identify(this.active.pipeline, frequencyHz, backSeconds);
  }

  /** The middle of the signal that a user points at. */
  signalNear(nearHz: number, reachHz: number): number | undefined {
    return this.monitor.signalNear(nearHz, reachHz);
  }

  signalThen(nearHz: number, reachHz: number, backSeconds: number): Promise<number | undefined> {
    return signalThen(this.active.pipeline, nearHz, reachHz, backSeconds);
  }

  async savePast(spec: ExcerptSpec): Promise<{ name: string; seconds: number }> {
    const { pipeline } = this.active;
    const { path, seconds } = await saveExcerpt(pipeline, spec, recordingsFolder());
    pipeline.notify(`recorded ${path}`);
    this.findSources();
    return { name: basename(path), seconds };
  }

  change(id: number, { frequencyHz, settings }: { frequencyHz?: number; settings?: GivenSettings }): Promise<void> {
    return this.inTurn(async () => {
      await changeDecoder(this.active, this.decoder(id), { frequencyHz, settings });
      if (settings && this.autoOn) this.active.pipeline.adopt(this.decoder(id));
    });
  }

  reload(id: number): Promise<void> {
    return this.inTurn(() => this.active.pipeline.reload(this.decoder(id)));
  }

  unload(id: number): Promise<void> {
    return this.active.pipeline.unload(this.decoder(id));
  }

  press(id: number, key: string): void {
    const { instance } = this.decoder(id);
    if (instance.plan.plugin.manifest.panel[key]?.kind !== 'button')
      throw new NotFound(`it has no button ${JSON.stringify(key)}`);
    instance.press(key);
  }

  listen(changes: Partial<Listening>): Promise<void> {
    return this.inTurn(async () => {
      if (typeof changes.instance === 'number') this.decoder(changes.instance);
      await turnDial(this.active, changes);
      this.remember();
    });
  }

  /** Turns the dial as a satellite tracker does, with the decoder on it. */
  track(frequencyHz: number): Promise<void> {
    return this.inTurn(() => track(this.active, frequencyHz)).then(() => this.changed());
  }

  /** Moves the decoders and the recording of a satellite's channel by this much. */
  followDoppler(channelHz: number, dopplerHz: number): void {
    followDoppler(this.active, channelHz, dopplerHz);
  }

  async setExpiry(changes: Partial<Expiry>): Promise<void> {
    const { values } = this.settings;
    values.expiry = { ...values.expiry, ...changes };
    this.remember();
    await this.logbook.expire(values.expiry);
  }

  get waterfallPast(): Waterfall['past'] {
    return this.monitor.waterfall.past;
  }

  /** Sends a viewer the waterfall of a view, on this source and on later ones. Pass no view to stop that. */
  watch(viewer: Viewer, view: View | undefined): void {
    if (view) {
      this.viewers.set(viewer, view);
      this.monitor.waterfall.watch(viewer, view);
    } else {
      this.viewers.delete(viewer);
      this.monitor.waterfall.leave(viewer);
    }
  }

  async followCatalog(): Promise<void> {
    this.publish({ type: 'plugins', plugins: this.manifests });
    if (!this.closed) await this.inTurn(async () => this.current?.ended || this.current?.pipeline.followCatalog());
  }

  /** Lets the plugins finish, and saves the settings. */
  async close(): Promise<void> {
    await Promise.all(this.services.map((service) => service.stop()));
    this.closed = true;
    for (const timer of [...this.timers, this.stateTimer]) clearTimeout(timer);
    await Promise.all([this.commands.idle.then(() => this.current?.stop()), this.decodes.close()]);
    this.autosave.now();
    // The outputs still get the last entries of running text.
    if (this.current) await this.logbook.finish(this.current.pipeline);
    await Promise.all(this.services.map((service) => service.close()));
  }

  decoder(id: number): LoadedDecoder {
    const decoder = [...this.decoders].find((one) => one.id === id);
    if (!decoder) throw new NotFound(`there is no instance ${id}`);
    return decoder;
  }

  /** Commands that take time run one after another, so that each meets the state that the last one left. */
  private inTurn<Result>(command: () => Promise<Result>): Promise<Result> {
    return this.commands.run(() => (this.closed ? Promise.reject(new UsageError('Skywave is stopping')) : command()));
  }

  /** If the new source cannot be opened, the present one stays. */
  private async open(opening: Opening): Promise<void> {
    const before = this.current;
    if (before && opening.key === STDIN) throw new UsageError('standard input cannot be read again');
    if (before) this.settings.remember(before.key, before.remembered);
    const radio = before?.pipeline.source.radio;
    if (!(radio && this.catalog.frontEndFor(opening.key))) return this.replace(opening);
    // Two radios may be the same device, so the old one has to let go of it first.
    const resume = await radio.release();
    await this.replace(opening).catch(async (error) => {
      if (before.pipeline.running) await resume();
      else await this.replace({ key: before.key }).catch((failure) => this.notify(causeOf(failure)));
      throw error;
    });
  }

  private async replace(opening: Opening): Promise<void> {
    const { current: before, options } = this;
    const { active, takeOver, loadDecoders, recording } = await openAsRemembered(opening, before, {
      ...options,
      onUpdate: (update) => this.publish(update),
      onSound: (sound) => this.emit('sound', sound),
      onRecorded: () => this.findSources(),
      onRecordingFailed: () => Object.assign(this, { recordingFailed: true }),
    });
    await before?.stop();
    takeOver();
    this.follow(active);
    await loadDecoders(this.autoOptions);
    this.current = active;
    this.autosave.standsIn = opening.inPlaceOf?.isRadio ?? false;
    this.fallbackCause = opening.inPlaceOf?.cause;
    before?.pipeline.rewind.release();
    this.findSources();
    for (const [viewer, view] of this.viewers) active.monitor?.waterfall.watch(viewer, view);
    // Views learn of the new source before its first line.
    if (this.watched) for (const update of this.snapshot()) this.publish(update);
    this.remember();
    try {
      active.player?.set(opening.player ?? {});
      this.record(recording);
    } catch (error) {
      if (opening.recording) throw error;
      this.notify(`the recording has ended: ${causeOf(error)}`);
    } finally {
      active.start().then((error) => {
        this.logbook.finish(active.pipeline);
        this.changed();
        if (error) this.publish({ type: 'notice', text: causeOf(error) });
        if (!active.pipeline.interrupted) this.emit('ended', error);
      });
    }
  }

  /** Passes a pipeline's events on to the log and the views, and obeys what its plugins ask for. */
  private follow(active: ActiveSource): void {
    const { pipeline } = active;
    const show = (text: string): void => this.publish({ type: 'notice', text });
    this.logbook.follow(pipeline);
    pipeline.showStation(this.station.value);
    pipeline.on('event', (event, { id }) => this.publish({ type: 'event', instance: id, event }));
    pipeline.on('notice', show).on('fault', show);
    pipeline.on('decoders', () => active === this.current && this.remember());
    pipeline.on('break', () => active.followsRig && matchRig(active, false));
    // Once, since the source is opened again, and a second press would be of the same measurement.
    pipeline.once('correctClock', (more) => {
      const ppm = clamp(rounded((active.options.ppm ?? 0) + more, 2), -MAX_PPM, MAX_PPM);
      this.changeSource({ options: { ppm } })
        .then(() => `the correction of ${pipeline.source.name} is now ${ppm} ppm`, causeOf)
        .then(show);
    });
    pipeline.on('turnDial', (changes, { name }) => {
      const refuse = (cause: string): void => pipeline.notify(`${name} cannot set the dial: ${cause}`);
      const { data, error } = listeningSchema.partial().safeParse(changes);
      if (error) refuse(describeIssue(error));
      else if (pipeline.running) this.listen(data).catch((failure) => refuse(causeOf(failure)));
    });
    // With no view, nothing else could choose a decoder's sound.
    if (this.options.speaker && !this.options.dialled)
      pipeline.once('sound', (_, { id }) => active.monitor?.listen({ instance: id }));
    this.emit('pipeline', pipeline);
  }
}
