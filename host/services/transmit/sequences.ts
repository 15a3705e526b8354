/** Contacts whose messages a plugin chooses. The operator begins each one, and the transmitter keeps its guards. */

import { EventEmitter } from 'node:events';
import { UsageError } from '../../../sdk/errors.ts';
import type { SequenceReport } from '../../../sdk/harness/live-sequence.ts';
import type { SettingsRecord } from '../../../sdk/harness/setting-values.ts';
import type { MadeContact, SequenceRequest, SlotMessage } from '../../../sdk/sequence.ts';
import { formatFrequency } from '../../../sdk/units.ts';
import { causeOf } from '../../common/errors.ts';
import { TaskQueue } from '../../common/task-queue.ts';
import type { SequenceState } from '../../common/view/studio.ts';
import type { QueueItem } from '../../common/view/transmit.ts';
import type { LoadedDecoder } from '../../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../../engine/pipeline/pipeline.ts';
import { LOOPBACK } from '../../engine/sources/loopback.ts';
import { isOffset } from '../../engine/sources/placement.ts';
import type { Session } from '../../receiver/session/session.ts';
import type { Studio } from './studio/studio.ts';
import { TOO_LATE } from './transmitter/sending.ts';
import type { Transmitter } from './transmitter/transmitter.ts';

/** A receiver and a rig that are this near are on one dial. */
const SAME_DIAL_HZ = 50;

interface Running {
  id: number;
  decoder: LoadedDecoder;
  /** Until the plugin has agreed or refused. */
  asking?: { resolve(): void; reject(error: Error): void };
}

export class Sequences extends EventEmitter<{ change: []; note: [text: string] }> {
  /** Of the one that runs, or else of the last. */
  state: SequenceState | null = null;
  private running: Running | undefined;
  private made = 0;
  /** The last message that was queued, and what it was made of. */
  private queued: { id: number; startMs: number; content: string } | undefined;
  private readonly messages = new TaskQueue();

  constructor(
    private readonly session: Session,
    private readonly transmitter: Transmitter,
    private readonly studio: Studio,
  ) {
    super();
    session.on('pipeline', (pipeline) => this.follow(pipeline));
    session.on('ended', () => this.end('the source has ended'));
    transmitter.on('halt', () => this.conclude('it was stopped'));
  }

  /** Resolves once the plugin has agreed. Any other sequence ends. */
  async begin(decoder: LoadedDecoder, { call, dialHz }: SequenceRequest): Promise<void> {
    const { session, transmitter } = this;
    // A double click must not begin it twice.
    if (this.running?.decoder === decoder && this.state?.call === (call ?? '')) return;
    this.checkAllowed(decoder);
    this.end('another contact has begun');
    const id = ++this.made;
    const { callSign: ownCall, locator: ownLocator } = transmitter.settings;
    const grant = { id, call, dialHz: dialHz ?? session.rig?.dialHz ?? session.dial?.frequencyHz, ownCall, ownLocator };
    await new Promise<void>((resolve, reject) => {
      this.running = { id, decoder, asking: { resolve, reject } };
      this.show({ on: true, instance: decoder.id, call: call ?? '', status: 'beginning' });
      decoder.instance.commandSequence({ type: 'begin-sequence', grant });
    });
  }

  /** A message that is on the air goes on to its end. */
  end(reason: string): void {
    const item = this.running && this.queuedItem;
    this.conclude(reason);
    if (item && item.status !== 'sending') this.transmitter.abort(item.id);
  }

  private conclude(reason: string): void {
    const { running, state } = this;
    if (!running || !state) return;
    this.running = undefined;
    running.decoder.instance.commandSequence({ type: 'end-sequence', id: running.id });
    running.asking?.reject(new UsageError(reason));
    if (!running.asking) this.session.notify(`the sequence has ended: ${reason}`, { inViews: false });
    this.show({ ...state, on: false, status: reason });
  }

  private get queuedItem(): QueueItem | undefined {
    return this.transmitter.state.queue.find(({ id }) => id === this.queued?.id);
  }

  private checkAllowed({ name, instance }: LoadedDecoder): void {
    const { session, transmitter } = this;
    const { output, callSign } = transmitter.settings;
    transmitter.checkAllowed();
    if (!callSign) throw new UsageError('give your call sign first');
    if (instance.error || session.sourceFacts.ended) throw new UsageError(`${name} is not running`);
    if (instance.behind) throw new UsageError(`${name} is still reading the past`);
    if (output === 'card' && (session.source.progress || session.source.nature === 'synthetic'))
      throw new UsageError(`${session.source.name} is not the air: choose a radio, or send to a file`);
    if (output === 'loopback' && session.sourceFacts.key !== LOOPBACK)
      throw new UsageError('the loopback would take the place of the source: choose another output');
    if (transmitter.state.queue.some(({ id }) => id !== this.queued?.id))
      throw new UsageError('the transmitter is busy: wait, or stop it');
  }

  private follow(pipeline: Pipeline): void {
    this.end('the source was changed');
    pipeline.on('sequence', (report, decoder) => this.take(report, decoder));
    pipeline.on('report', ({ type }, decoder) => {
      const { running } = this;
      if (type === 'started' && decoder === running?.decoder && !running.asking) this.end('its decoder has restarted');
    });
    pipeline.on('decoders', () => {
      const { decoder } = this.running ?? {};
      if (decoder && (decoder.instance.error || !this.session.decoders.has(decoder)))
        this.end('its decoder has stopped');
    });
  }

  private take(report: SequenceReport, decoder: LoadedDecoder): void {
    const { running, state } = this;
    if (report.kind === 'halt') this.transmitter.halt();
    else if (report.kind === 'request')
      this.begin(decoder, report.request).catch((error) => this.emit('note', causeOf(error)));
    // A contact that was made stays one, though Stop came a moment before its report.
    else if (report.kind === 'offer') this.offer(report.contact);
    else if (!state || report.id !== running?.id || decoder !== running.decoder) return;
    else if (report.kind === 'show') this.show({ ...state, status: report.status, call: report.call ?? '' });
    else if (report.kind === 'end') this.end(report.reason);
    else if (report.kind === 'begun') {
      running.asking?.resolve();
      running.asking = undefined;
    } else {
      this.messages.run(() => this.send(running, report.message)).catch((error) => this.fail(running, causeOf(error)));
    }
  }

  private async send(running: Running, message: SlotMessage<SettingsRecord>): Promise<void> {
    const { transmitter, queued, queuedItem } = this;
    const { text, startMs, lateSeconds, dialHz } = message;
    const { plugin, settings } = running.decoder.instance.plan;
    const content = JSON.stringify([text, message.settings]);
    if (running !== this.running) return;
    this.checkRig(dialHz);
    if (queuedItem && queued?.startMs === startMs) {
      if (queued.content === content) return;
      this.queued = undefined;
      await transmitter.abort(queuedItem.id);
    }
    const { item, outcome } = await transmitter.send({
      plugin: plugin.manifest.id,
      settings: { ...settings, ...message.settings },
      text,
      due: { startMs, lateSeconds },
    });
    this.queued = { id: item.id, startMs, content };
    if (running !== this.running) return transmitter.abort(item.id);
    outcome.then(({ result, detail }) => {
      // A slot that was missed is like a message that was lost on the way.
      if (result === 'sent' || detail === TOO_LATE || this.queued?.id !== item.id) return;
      if (running === this.running) this.end(detail || 'it was stopped');
    });
  }

  private checkRig(dialHz: number): void {
    const { rig } = this.session;
    if (!rig || this.transmitter.settings.output !== 'card') return;
    if (rig.modulation === 'lsb') throw new UsageError('the rig is in lower sideband');
    if (isOffset(dialHz) || Math.abs(rig.dialHz + rig.zeroBeatOffsetHz - dialHz) <= SAME_DIAL_HZ) return;
    throw new UsageError(`the rig is on ${formatFrequency(rig.dialHz)}, and the decoder on ${formatFrequency(dialHz)}`);
  }

  private fail(running: Running, cause: string): void {
    if (running !== this.running) return;
    this.emit('note', `nothing was sent: ${cause}`);
    this.end(cause);
  }

  private offer(made: MadeContact): void {
    try {
      const { startMs, endMs, frequencyHz = 0, ...fields } = made;
      this.studio.offer({
        ...Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)),
        time: new Date(startMs).toISOString(),
        endTime: new Date(endMs).toISOString(),
        frequencyHz: isOffset(frequencyHz) ? null : frequencyHz,
      });
    } catch (error) {
      this.emit('note', `the contact with ${made?.call} cannot be logged: ${causeOf(error)}`);
    }
  }

  private show(state: SequenceState): void {
    this.state = state;
    this.emit('change');
  }
}
