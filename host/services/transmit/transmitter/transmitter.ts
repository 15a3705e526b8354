import { EventEmitter } from 'node:events';
import { rounded } from '../../../../sdk/dsp/math.ts';
import { UsageError } from '../../../../sdk/errors.ts';
import { causeOf, NotFound } from '../../../common/errors.ts';
import { TaskQueue } from '../../../common/task-queue.ts';
import type { Outcome, QueueItem, TransmitSettings, TransmitState } from '../../../common/view/transmit.ts';
import type { Catalog } from '../../../engine/plugins/catalog.ts';
import type { Rig } from '../../../engine/sources/rig/rig.ts';
import { openCard } from '../outputs/card.ts';
import { openFile } from '../outputs/file.ts';
import type { Listener } from '../outputs/loopback.ts';
import type { Output } from '../outputs/output.ts';
import { Keyer } from '../ptt/keyer.ts';
import type { Wiring } from '../ptt/switches.ts';
import { MAX_TYPED, type Plan, planFor, type TransmitRequest } from './plan.ts';
import { Sending, type SendingOwner } from './sending.ts';
import { unsentOf } from './unsent.ts';

const MAX_QUEUED = 20;
/** A card that fails may have been silent for this long before that is noticed. */
const DOUBTFUL_SECONDS = 2;
const PROGRESS_MS = 200;
/** What the operator agreed to by arming. A change to any of it disarms. */
const ARMED_FOR = ['callSign', 'output', 'card', 'ptt', 'rigctld', 'rigInput', 'serialPort'] as const;

export interface TransmitterOptions {
  catalog: Catalog;
  rig?: Rig;
  lowerSideband(): boolean;
  /** Absent where there is no session to hear the loopback. */
  openLoopback?(listener: Listener | undefined, fast: boolean): Promise<Output>;
}

interface Item {
  id: number;
  sending: Sending;
  /** All that it has been given to send. */
  text: string;
  outcome: Promise<Outcome>;
  settle(outcome: Outcome): void;
}

interface TransmitterEvents {
  change: [];
  /** Everything was called off, so nothing should go on by itself. */
  halt: [];
  start: [title: string];
  end: [outcome: Outcome, plan: Plan];
  note: [text: string];
}

/** The queue of transmissions, and the guard before the radio. Nothing else keys it. */
export class Transmitter extends EventEmitter<TransmitterEvents> implements SendingOwner {
  armed = false;
  /** Set while the radio may be keyed and cannot be reached. */
  warning: string | undefined;
  private keyer: Keyer | undefined;
  private queue: Item[] = [];
  private last: Outcome | null = null;
  private unsent: TransmitState['unsent'] = [];
  private made = 0;
  /** Rises with each halt, so that what was being prepared meanwhile is dropped too. */
  private halts = 0;
  private working: Promise<void> | undefined;
  private readonly planning = new TaskQueue();
  private disarming = Promise.resolve();
  private closed = false;

  constructor(
    public settings: TransmitSettings,
    private readonly options: TransmitterOptions,
  ) {
    super();
  }

  get busy(): boolean {
    return this.queue.length > 0;
  }

  get state(): TransmitState {
    const { settings, armed, queue, last, unsent } = this;
    const keyed = queue.some(({ sending }) => sending.keyed);
    return { settings, armed, keyed, queue: queue.map(describe), last, unsent };
  }

  /** Throws unless the present output may be sent to. */
  checkAllowed(): void {
    if (this.closed) throw new UsageError('Skywave is stopping');
    if (this.settings.output === 'file') return;
    this.checkCallSign();
    if (!this.armed) throw new UsageError('the transmitter is not armed');
  }

  async configure(settings: TransmitSettings): Promise<void> {
    const disarming = ARMED_FOR.some((key) => settings[key] !== this.settings[key]) && this.disarm();
    this.settings = settings;
    this.emit('change');
    await disarming;
  }

  async arm(): Promise<void> {
    this.checkCallSign();
    if (this.armed) return;
    const { halts } = this;
    const wiring = this.wiring();
    // A serial port must be let go before it can be opened again.
    await this.disarming;
    const keyer = wiring && (await Keyer.open(wiring));
    if (halts !== this.halts || this.closed || this.armed) {
      keyer?.close();
      if (this.armed) return;
      throw new UsageError('arming was called off');
    }
    if (keyer) keyer.onLost = (error) => void this.disarm(error);
    this.keyer = keyer;
    this.armed = true;
    this.warning = undefined;
    this.emit('change');
  }

  async disarm(cause?: Error): Promise<void> {
    const { keyer, busy } = this;
    this.armed = false;
    this.keyer = undefined;
    if (cause && !busy) this.note(`${cause.message}; the transmitter is disarmed`);
    this.disarming = Promise.all([this.disarming, this.halt(cause).then(() => keyer?.close())]).then(() => {});
    await this.disarming;
  }

  /** Aborts all. The radio has been released when it resolves. */
  async halt(cause?: Error): Promise<void> {
    this.halts++;
    this.emit('halt');
    this.dropWaiting();
    this.queue[0]?.sending.abort(cause);
    this.emit('change');
    await this.queue[0]?.outcome;
  }

  /** Resolves once it is in the queue, where requests stand in the order in which they came. */
  async send(
    given: TransmitRequest | (() => Promise<TransmitRequest>),
  ): Promise<{ item: QueueItem; outcome: Promise<Outcome> }> {
    this.checkAllowed();
    const { halts } = this;
    return this.planning.run(async () => {
      if (this.queue.length >= MAX_QUEUED) throw new UsageError(`no more than ${MAX_QUEUED} transmissions can wait`);
      const { catalog, lowerSideband } = this.options;
      const request = typeof given === 'function' ? await given() : given;
      const plan = await planFor(request, { catalog, settings: this.settings, lowerSideband: lowerSideband() });
      if (halts !== this.halts) throw new UsageError('it was called off');
      this.checkAllowed();
      return this.enqueue(plan, 'text' in request && !request.due ? request.text : '');
    });
  }

  /** Adds to what is being typed. With `over`, the transmission ends once that is sent. */
  type(id: number, text: string, over: boolean): void {
    const item = this.item(id);
    const { typed } = item.sending.plan;
    if (!typed || typed.closed) throw new UsageError('that transmission takes no more text');
    const codes = Float32Array.from([...text.normalize()], (character) => character.codePointAt(0) ?? 0);
    if (typed.taken + typed.length + codes.length > MAX_TYPED)
      throw new UsageError(`a transmission takes up to ${MAX_TYPED} characters`);
    typed.write(codes);
    item.text += text.normalize();
    if (over) typed.close();
    this.emit('change');
  }

  async abort(id: number): Promise<void> {
    const item = this.item(id);
    if (item !== this.queue[0]) return this.conclude(item, NEVER_SENT);
    item.sending.abort();
    await item.outcome;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.disarm();
  }

  async openOutput({ name, listener, seconds, due }: Plan, onLost: (error: Error) => void): Promise<Output> {
    const { output, card, fastLoopback } = this.settings;
    if (output === 'file') return openFile(name, due?.startMs);
    if (output === 'card') return openCard(card, this.options.catalog, onLost);
    if (!this.options.openLoopback) throw new UsageError('there is no receiver to loop back into');
    return this.options.openLoopback(listener, fastLoopback && seconds < Infinity);
  }

  readonly note = (text: string): void => void this.emit('note', text);

  readonly stuck = (error: unknown): void => {
    this.warning = `the radio may still be transmitting, so check it: ${causeOf(error)}`;
    this.note(this.warning);
    this.disarm();
  };

  private checkCallSign(): void {
    if (!this.settings.callSign) throw new UsageError('give your call sign first');
  }

  private wiring(): Wiring | undefined {
    const { output, ptt, rigctld, rigInput, serialPort } = this.settings;
    const { rig } = this.options;
    const kind = ptt === 'auto' ? (rig ? 'rigctld' : 'vox') : ptt;
    if (output !== 'card' || kind === 'vox') return undefined;
    if (kind === 'rigctld') return { kind, address: rigctld || (rig?.address ?? ''), rigInput };
    if (!serialPort) throw new UsageError(`PTT by ${kind.toUpperCase()} needs a serial port`);
    return { kind, address: serialPort };
  }

  private item(id: number): Item {
    const item = this.queue.find((other) => other.id === id);
    if (!item) throw new NotFound(`there is no transmission ${id}`);
    return item;
  }

  private enqueue(plan: Plan, text: string): { item: QueueItem; outcome: Promise<Outcome> } {
    let settle = (_: Outcome): void => {};
    const outcome = new Promise<Outcome>((resolve) => {
      settle = resolve;
    });
    const item: Item = {
      id: ++this.made,
      sending: new Sending(plan, this),
      text: plan.typed ? '' : text,
      outcome,
      settle,
    };
    this.queue.push(item);
    this.unsent = [];
    if (plan.typed) this.type(item.id, text, false);
    this.working ??= this.work();
    this.emit('change');
    return { item: describe(item), outcome };
  }

  private async work(): Promise<void> {
    const progress = setInterval(() => this.emit('change'), PROGRESS_MS);
    for (let [item] = this.queue; item; [item] = this.queue) {
      this.emit('start', item.sending.plan.title);
      const ending = await item.sending.run(this.keyer);
      // What waits behind a failure would most likely meet the same, and key the radio for nothing.
      if (ending.result === 'failed') this.dropWaiting();
      this.conclude(item, ending, await this.unsentOf(item, ending));
    }
    clearInterval(progress);
    this.working = undefined;
  }

  private async unsentOf({ sending, text }: Item, { result }: Pick<Outcome, 'result'>): Promise<string> {
    if (result === 'sent' || this.closed) return '';
    return unsentOf(sending.plan, text, sending.sentSeconds - (result === 'failed' ? DOUBTFUL_SECONDS : 0));
  }

  private dropWaiting(): void {
    for (const item of this.queue.slice(1)) this.conclude(item, NEVER_SENT);
  }

  private conclude(item: Item, ending: Pick<Outcome, 'result' | 'detail' | 'recording'>, text = item.text): void {
    const { title, signal } = item.sending.plan;
    const outcome = { id: item.id, title, ...ending, mode: signal?.mode, submode: signal?.submode };
    this.queue = this.queue.filter((other) => other !== item);
    if (text.trim()) this.unsent = [...this.unsent, { id: item.id, text }];
    if (ending !== NEVER_SENT) {
      this.last = outcome;
      this.emit('end', outcome, item.sending.plan);
    }
    item.settle(outcome);
    this.emit('change');
  }
}

const NEVER_SENT = { result: 'aborted', detail: '', recording: null } as const;

function describe({ id, sending: { plan, status, sentSeconds }, text }: Item): QueueItem {
  const { title, seconds, typed } = plan;
  return {
    id,
    title,
    seconds: seconds < Infinity ? rounded(seconds, 1) : null,
    sentSeconds: rounded(sentSeconds, 1),
    status,
    typing: typed ? { text, taken: typed.taken, open: !typed.closed } : null,
  };
}
