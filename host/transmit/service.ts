import type { Router } from 'express';
import type { GivenSettings } from '../../sdk/harness/setting-values.ts';
import type { Receiver } from '../receiver/receiver.ts';
import type { Service } from '../receiver/service.ts';
import { Automatic, type RobotName } from '../studio/automatic.ts';
import { Studio } from '../studio/studio.ts';
import type { Update } from '../view/state.ts';
import type { StudioState } from '../view/studio.ts';
import { describeOutcome } from './outcome.ts';
import { openLoop } from './outputs/loopback.ts';
import { openTransmitSettings, readTransmitSettings } from './settings.ts';
import { Transmitter } from './transmitter.ts';

/** Changes that come together go out as one update. */
const UPDATE_MS = 40;
const LOG_MS = 400;

/** The transmitter and the studio, beside a receiver. */
export class TransmitService implements Service {
  readonly transmitter: Transmitter;
  readonly studio: Studio;
  readonly automatic: Automatic;
  private readonly stored = openTransmitSettings();
  private readonly told = new Map<Update['type'], string>();
  private timer: NodeJS.Timeout | undefined;
  private log = { revision: 0, readMs: 0 };
  private stopped = false;

  constructor(
    readonly receiver: Receiver,
    private readonly robots: Partial<Record<RobotName, boolean>>,
  ) {
    const { catalog, rig } = receiver.options;
    const transmitter = new Transmitter(this.stored.values, {
      catalog,
      rig,
      lowerSideband: () => (rig ?? receiver.play.station.source).modulation === 'lsb',
      openLoopback: (listener, fast) => openLoop(receiver, listener, fast),
    });
    this.transmitter = transmitter;
    this.studio = new Studio(receiver, transmitter, (serial) => this.configure({ serial }));
    this.automatic = new Automatic(receiver, transmitter, this.studio);

    const [changed, tell] = [() => this.changed(), (text: string) => this.tell(text)];
    transmitter.on('change', changed).on('note', tell);
    this.studio.on('change', changed).on('note', tell);
    this.automatic.on('change', changed).on('note', tell);
    transmitter.on('start', (title) => receiver.emit('notice', `sending ${title}`));
    transmitter.on('end', (outcome) => {
      if (outcome.recording) receiver.findSources();
      if (outcome.result === 'failed') this.tell(describeOutcome(outcome));
      else receiver.emit('notice', describeOutcome(outcome));
    });
    receiver.on('update', (update) => update.type === 'state' && this.followLog(update.state.log.revision));
  }

  get warnings(): string[] {
    return [this.transmitter.warning ?? [], this.stored.problem ?? [], this.studio.warnings].flat();
  }

  get studioState(): StudioState {
    const { partner, heard, revision } = this.studio;
    return { partner, heard, revision, ...this.automatic.state };
  }

  async configure(changes: GivenSettings): Promise<void> {
    const settings = readTransmitSettings(this.transmitter.settings, changes);
    this.stored.change(settings);
    await this.transmitter.configure(settings);
  }

  async start(): Promise<void> {
    if (this.receiver.options.watched) await this.studio.readLog();
    for (const text of this.warnings) this.receiver.emit('notice', text);
    this.studio.sweep();
    this.automatic.set(this.robots);
  }

  snapshot(): Update[] {
    return [
      { type: 'transmit', transmit: this.transmitter.state },
      { type: 'studio', studio: this.studioState },
    ];
  }

  async routes(): Promise<Router> {
    const [{ Router }, { transmitRoutes }, { studioRoutes }] = await Promise.all([
      import('express'),
      import('./routes.ts'),
      import('../studio/routes.ts'),
    ]);
    return Router().use('/api/transmit', transmitRoutes(this)).use('/api/studio', studioRoutes(this));
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    await this.transmitter.close();
  }

  close(): void {}

  /** A busy log changes many times a second, and each look at it takes several searches. */
  private followLog(revision: number): void {
    if (revision === this.log.revision || performance.now() - this.log.readMs < LOG_MS) return;
    this.log = { revision, readMs: performance.now() };
    this.studio.readLog();
  }

  private tell(text: string): void {
    this.receiver.emit('notice', text);
    this.receiver.emit('update', { type: 'notice', text });
  }

  private changed(): void {
    if (this.stopped || !this.receiver.options.watched) return;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      for (const update of this.snapshot()) {
        const text = JSON.stringify(update);
        if (text !== this.told.get(update.type)) this.receiver.emit('update', update);
        this.told.set(update.type, text);
      }
    }, UPDATE_MS);
  }
}
