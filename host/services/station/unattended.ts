import { join } from 'node:path';
import { causeOf } from '../../common/errors.ts';
import type { Source } from '../../common/source.ts';
import { TaskQueue } from '../../common/task-queue.ts';
import type { Update } from '../../common/view/state.ts';
import { type Channel, type ListedChannel, NO_RADIO, type UnattendedState } from '../../common/view/unattended.ts';
import type { Pipeline } from '../../engine/pipeline/pipeline.ts';
import { covers } from '../../engine/sources/placement.ts';
import type { Service } from '../../receiver/session/service.ts';
import type { Session } from '../../receiver/session/session.ts';
import type { Heard } from '../../receiver/store/logbook.ts';
import { AlertHistory } from './alert-history.ts';
import { Alerts } from './alerts.ts';
import type { Clock } from './common/clock.ts';
import { listChannels } from './frequency-list.ts';
import { Gps } from './gps.ts';
import { lockStation } from './lock.ts';
import { Outputs } from './outputs/outputs.ts';
import { Spots } from './outputs/spots.ts';
import { Sky } from './satellites/sky.ts';
import { Scanner } from './scanner/scanner.ts';
import { Scheduler } from './schedule/scheduler.ts';
import type { StationFile } from './settings/file.ts';
import { type AlertRule, NO_SETTINGS, type StationSettings } from './settings/model.ts';
import { Tally } from './tally.ts';
import { Operator } from './tuning/operator.ts';

const STATE_MS = 250;

/** A pipe has no end that is known, and is taken for a radio's. */
const isFile = ({ progress }: Source): boolean => progress !== undefined;

export interface UnattendedOptions {
  clock: Clock;
  /** The command line has said where to tune. */
  retuned?: boolean;
}

/** Runs what the station's settings ask for, beside a session. */
export class Unattended implements Service {
  readonly sky: Sky;
  readonly scheduler: Scheduler;
  readonly scanner: Scanner;
  readonly alerts: Alerts;
  readonly tally = new Tally();
  /** Undefined unless this process holds the station's lock. */
  outputs: Outputs | undefined;
  private readonly operator: Operator;
  private readonly spots = new Spots((text) => this.notice(text));
  private readonly pipelines = new WeakSet<Pipeline>();
  private pipeline: Pipeline | undefined;
  private applied: StationSettings | undefined;
  private gps: Gps | undefined;
  private unlock: (() => void) | undefined;
  private problem: string | undefined;
  private told = new Set<string>();
  /** The rules of which the user has been told that this source sends nothing. */
  private readonly withheld = new Set<string>();
  private readonly tasks = new TaskQueue();
  private readonly stops: (() => void)[] = [];
  private sentState = '';
  private stopped = false;

  constructor(
    readonly session: Session,
    readonly file: StationFile,
    readonly options: UnattendedOptions,
  ) {
    this.sky = new Sky(file, () => session.station.value.position);
    this.sky.on('read', () => session.station.tell('elements', { satellites: this.sky.followed }));
    this.operator = new Operator(session, join(file.stateFolder, 'home.json'));
    this.scheduler = new Scheduler(session, file, this.sky, this.operator, (text) => this.notice(text));
    this.scanner = new Scanner(this.operator);
    this.alerts = new Alerts(
      {
        now: () => options.clock.now(),
        show: ({ sound, notify }, alert) => {
          session.notify(`alert ${alert.rule}: ${alert.text}`, { inViews: false });
          this.tell({ type: 'alert', alert, sound, notify });
        },
        deliver: (rule, heard) => this.deliver(rule, heard),
      },
      new AlertHistory(join(file.stateFolder, 'alerts.json')),
    );
    session.on('pipeline', (pipeline) => this.follow(pipeline));
    session.logbook.filing = ({ at }, decoder, pipeline) =>
      pipeline === this.pipeline && !isFile(pipeline.source) && session.started
        ? this.scheduler.filingOf(decoder, options.clock.now() - 1000 * (pipeline.seconds - at))
        : undefined;
    session.logbook.on('signed', (heard) => this.spots.take(heard));
    session.logbook.on('heard', (heard) => {
      // A file that was dropped on the page is no news.
      if (heard.pipeline && !this.pipelines.has(heard.pipeline)) return;
      this.alerts.takeEntry(heard);
      if (heard.pipeline && this.maySend(heard)) this.outputs?.publish(heard);
    });
  }

  get hasWork(): boolean {
    const { schedule, scanner, mqtt } = this.file.settings;
    return schedule.length > 0 || !!scanner?.autostart || !!mqtt;
  }

  get warnings(): string[] {
    const { scheduler, scanner, outputs } = this;
    return [...this.lastingWarnings, ...scheduler.warnings, scanner.warning ?? [], outputs?.warnings ?? []].flat();
  }

  get channels(): ListedChannel[] {
    return listChannels(this.file.settings, this.session.manifests);
  }

  get state(): UnattendedState {
    const sites = this.outputs?.sites;
    return {
      revision: this.file.revision + this.sky.revision,
      tiles: this.file.settings.tiles ?? null,
      running: this.scheduler.running,
      interrupted: this.scheduler.interrupted,
      scanner: this.scanner.state,
      deliveries: this.outputs?.outbox.states ?? [],
      broker: sites ? (sites.connected ? 'connected' : 'connecting') : 'none',
      sites: sites?.states ?? [],
      alerts: this.alerts.history.recent,
      alarms: this.alerts.history.alarms,
    };
  }

  /** Call this before the first source is opened, so that nothing that it gives is missed. */
  async prepare(): Promise<void> {
    await this.applySettings();
  }

  async start(): Promise<void> {
    this.operator.resume(!!this.options.retuned);
    await this.tick();
    this.stops.push(this.options.clock.run(() => this.tick()));
    if (!this.session.watched) return;
    const timer = setInterval(() => this.sendState(), STATE_MS);
    this.stops.push(() => clearInterval(timer));
  }

  snapshot(): Update[] {
    return [{ type: 'unattended', unattended: this.state }];
  }

  /** Decoders are left to end with the source, and the next start takes up the slot. */
  async stop(): Promise<void> {
    this.stopped = true;
    for (const stop of this.stops) stop();
    await this.tasks.idle;
    await this.scanner.pause();
  }

  async close(): Promise<void> {
    this.gps?.close();
    this.alerts.history.save();
    await Promise.all([this.outputs?.close(), this.spots.close()]);
    this.unlock?.();
  }

  /** Brings the receiver in line with the settings and the time. */
  tick(): Promise<void> {
    return this.inTurn(async () => {
      try {
        await this.applySettings();
        await this.work();
        this.problem = undefined;
      } catch (error) {
        this.problem = `the station: ${causeOf(error)}`;
      }
      this.alerts.history.save();
      const lasting = [...this.lastingWarnings, this.outputs?.sites?.warning ?? []].flat();
      for (const text of lasting) if (!this.told.has(text)) this.session.notify(text, { inViews: false });
      this.told = new Set(lasting);
    });
  }

  /** A person's choice stops the scanner. */
  async visit(channel: Channel): Promise<void> {
    this.scanner.turn(false);
    await this.tick();
    await this.inTurn(() => this.operator.visit(channel));
  }

  /** The warnings that nothing else gives a notice of. */
  private get lastingWarnings(): string[] {
    const { file, sky, options } = this;
    const isShutOut = !this.unlock && file.settings !== NO_SETTINGS && this.applied !== undefined;
    const shutOut = isShutOut ? `another Skywave is running ${file.path}, so this one leaves it alone` : undefined;
    const own = [file.problem, shutOut, this.problem, this.gps?.warning, this.spots.warning];
    return [...own, ...sky.warningsAt(options.clock.now())].filter((text) => text !== undefined);
  }

  private async applySettings(): Promise<void> {
    const { file, session } = this;
    await file.refresh();
    if (file.settings !== this.applied) this.locate(file.settings);
    await this.sky.refresh();
    const { settings, stateFolder: folder } = file;
    const hadStation = !!this.unlock;
    if (settings !== NO_SETTINGS) this.unlock ??= lockStation(folder);
    if (settings === this.applied && hadStation === !!this.unlock) return;
    this.applied = settings;
    this.alerts.setRules(settings.alerts);
    await this.scanner.configure(settings.scanner, this.channels);
    if (!this.unlock) return;
    const { logbook } = session;
    this.outputs ??= new Outputs({
      logbook,
      siteTracks: session.map.sites,
      folder,
      tell: (update) => this.tell(update),
      notice: (text) => this.notice(text),
    });
    await this.outputs.configure(settings);
  }

  private locate({ callSign, position, locator, gps }: StationSettings): void {
    const { station } = this.session;
    station.tell('settings', { callSign, ...(locator ? { locator } : { position }) });
    if (gps?.address === this.applied?.gps?.address) return;
    this.gps?.close();
    station.tell('gps', {});
    this.gps = gps && new Gps(gps, (fix) => station.tell('gps', { position: fix }));
  }

  private async work(): Promise<void> {
    if (!this.unlock) return;
    const { source, decoders } = this.session;
    const { ended } = this.session.sourceFacts;
    // It may take a minute, and what it saves is seen at a later tick.
    void this.sky.fetchIfDue();
    const nowMs = this.options.clock.now();
    this.spots.tick(this.file.settings.spots, this.session.station.value, nowMs);
    const isOnAir = !ended && !isFile(source);
    const requests = isOnAir ? this.scheduler.requestsAt(nowMs) : [];
    if (isOnAir && requests.length === 0 && this.scanner.on) {
      if (this.scheduler.running.length + this.scheduler.interrupted.length > 0) await this.scheduler.follow([], nowMs);
      this.scheduler.report([]);
      await this.scanner.runOn(this.pipeline as Pipeline);
    } else {
      await this.scanner.pause();
      await this.scheduler.follow(requests, nowMs, this.pipeline);
    }
    for (const { channelHz, instance } of isOnAir ? decoders : []) {
      const preset = instance.plan.plugin.manifest.presets.find(({ frequencyHz }) => frequencyHz === channelHz);
      const dopplerHz = this.sky.dopplerHz(preset?.satellite, channelHz, nowMs);
      if (dopplerHz !== undefined) this.session.followDoppler(channelHz, Math.round(dopplerHz));
    }
    // What auto finds and the scanner tries changes too often to be told.
    const steady = [...decoders].filter(
      ({ owner }) => owner === 'user' || (owner === 'schedule' && requests.length > 0),
    );
    const listening = steady.map(({ spec, instance: { plan } }) => ({
      plugin: spec.pluginId,
      frequencyHz: Math.round(spec.frequencyHz ?? plan.frequenciesHz[0]),
    }));
    const maySend = this.file.settings.rehearse || (isOnAir && source.nature !== 'synthetic');
    this.outputs?.sites?.exchangeTracks(maySend ? this.pipeline?.tracker : undefined);
    this.outputs?.sites?.setListening(listening.filter(({ frequencyHz }) => isOnAir && covers(source, frequencyHz)));
  }

  private follow(pipeline: Pipeline): void {
    this.pipeline = pipeline;
    this.pipelines.add(pipeline);
    this.tally.follow(pipeline);
    this.alerts.forgetRunningText();
    this.withheld.clear();
    const synthetic = pipeline.source.nature === 'synthetic';
    pipeline.on('event', (event, decoder) => this.alerts.takeEvent(event, decoder.id, synthetic));
  }

  private deliver(rule: AlertRule, heard: Heard): void {
    if (this.maySend(heard)) this.outputs?.alert(rule, heard);
    else if ((rule.webhook || rule.email.length > 0) && !this.withheld.has(rule.name)) {
      this.withheld.add(rule.name);
      this.notice(`the alert ${rule.name} is not sent: ${NO_RADIO}`);
    }
  }

  /** A station whose radio is missing falls back on the demo band, which must not reach the world. */
  private maySend({ pipeline, entry }: Heard): boolean {
    return this.file.settings.rehearse || (!entry.synthetic && !(pipeline && isFile(pipeline.source)));
  }

  private sendState(): void {
    const { state } = this;
    const text = JSON.stringify(state);
    if (text !== this.sentState) this.tell({ type: 'unattended', unattended: state });
    this.sentState = text;
  }

  private tell(update: Update): void {
    this.session.publish(update);
  }

  private notice(text: string): void {
    this.session.notify(text);
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    return this.tasks.run(() => (this.stopped ? undefined : work()));
  }
}
