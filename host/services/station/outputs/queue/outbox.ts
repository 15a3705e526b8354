import { setTimeout as sleep } from 'node:timers/promises';
import { networkCauseOf, Refused } from '../../../../common/network-errors.ts';
import type { DeliveryState } from '../../../../common/view/unattended.ts';
import { DeliveryQueue } from './delivery-queue.ts';

export const SITES_QUEUE = 'the MQTT broker';

const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 300_000;
const MAX_QUEUE_BYTES = 1e9;
/** At the end, what is on its way gets this long. */
const CLOSING_MS = 3000;

/** What a server has refused waits under its queue's name with this, until the user has it tried again or discards it. */
const ASIDE = ', set aside';

interface SetAside {
  item: object;
  cause: string;
}

/** Takes one queue's items to their place. */
export interface Transport<Item = never> {
  /** How many it takes at once. Default: 1. */
  batch?: number;
  /** What an error must not show. */
  secrets?: (string | undefined)[];
  /** If it fails, the same items come again. */
  deliver(items: Item[]): Promise<void>;
}

interface Progress {
  delivered: number;
  problem?: string;
  retryMs: number;
  timer?: NodeJS.Timeout;
  sending?: Promise<void>;
}

/** Delivers each queue in its order, and tries again until that works. An item leaves the disk once it has arrived. */
export class Outbox {
  private readonly queue: DeliveryQueue;
  private readonly progress = new Map<string, Progress>();
  private transports: ReadonlyMap<string, Transport> = new Map();
  private closed = false;

  constructor(
    path: string,
    private readonly notice: (text: string) => void,
  ) {
    this.queue = new DeliveryQueue(path);
  }

  get states(): DeliveryState[] {
    const names = new Set([...this.transports.keys(), ...this.queue.queues.keys()]);
    return [...names].flatMap((name) => {
      const waiting = this.queue.queue(name).count;
      const { delivered, problem = null } = this.progressOf(name);
      if (this.transports.has(name)) return { name, waiting, delivered, problem };
      return waiting > 0 ? { name, waiting, delivered, problem: this.whyStuck(name) } : [];
    });
  }

  get warnings(): string[] {
    const stuck = this.states.flatMap(({ name, problem }) =>
      problem && !name.endsWith(ASIDE) ? `deliveries wait for ${name}: ${problem}` : [],
    );
    return this.queue.problem ? [this.queue.problem, ...stuck] : stuck;
  }

  /** Sets the transport of each queue. What has been waiting is tried at once. */
  setTransports(transports: ReadonlyMap<string, Transport>): void {
    this.transports = transports;
    for (const name of transports.keys()) this.retry(name);
  }

  add(name: string, item: object): void {
    if (this.closed) return;
    if (!this.queue.add(name, JSON.stringify(item))) this.notice(`there is no room for a delivery to ${name}`);
    while (this.queue.queue(name).bytes > MAX_QUEUE_BYTES && this.drop(name, 1))
      this.notice(`a gigabyte is waiting for ${name}: the oldest delivery was dropped`);
    this.send(name);
  }

  /** Hands what waits in one queue to another, with what was set aside. */
  move(from: string, to: string): void {
    for (const suffix of ['', ASIDE]) this.drain(from + suffix, (item) => this.add(to + suffix, item));
  }

  retry(name: string): void {
    if (name.endsWith(ASIDE)) {
      this.drain(name, (aside) => this.add(name.slice(0, -ASIDE.length), (aside as SetAside).item));
      return;
    }
    const progress = this.progressOf(name);
    clearTimeout(progress.timer);
    Object.assign(progress, { timer: undefined, retryMs: FIRST_RETRY_MS });
    this.send(name);
  }

  discard(name: string): void {
    while (this.drop(name, 1000));
    this.progressOf(name).problem = undefined;
  }

  async close(): Promise<void> {
    const sending = [...this.progress.values()].map((progress) => progress.sending);
    await Promise.race([Promise.all(sending), sleep(CLOSING_MS, undefined, { ref: false })]);
    this.closed = true;
    for (const { timer } of this.progress.values()) clearTimeout(timer);
    this.queue.close();
  }

  private drain(name: string, take: (item: object) => void): void {
    for (let some = this.queue.first(name, 1); some.length > 0; some = this.queue.first(name, 1)) {
      take(JSON.parse(some[0].body));
      this.queue.remove(name, some);
    }
    this.progressOf(name).problem = undefined;
  }

  private whyStuck(name: string): string {
    if (!name.endsWith(ASIDE)) return 'it is no longer set up';
    const progress = this.progressOf(name);
    progress.problem ??= (JSON.parse(this.queue.first(name, 1)[0]?.body ?? '{}') as SetAside).cause;
    return progress.problem;
  }

  private drop(name: string, most: number): boolean {
    const deliveries = this.queue.first(name, most);
    this.queue.remove(name, deliveries);
    return deliveries.length > 0;
  }

  private progressOf(name: string): Progress {
    const progress = this.progress.get(name) ?? { delivered: 0, retryMs: FIRST_RETRY_MS };
    this.progress.set(name, progress);
    return progress;
  }

  private send(name: string): void {
    const progress = this.progressOf(name);
    if (progress.timer || progress.sending) return;
    // What is added in one turn goes in one batch.
    progress.sending = Promise.resolve().then(async () => {
      while (await this.sendBatch(name, progress));
    });
  }

  /** False once there is nothing more to do for now. */
  private async sendBatch(name: string, progress: Progress): Promise<boolean> {
    const transport = this.closed || progress.timer ? undefined : this.transports.get(name);
    const deliveries = transport ? this.queue.first(name, transport.batch ?? 1) : [];
    if (!transport || deliveries.length === 0) {
      progress.sending = undefined;
      return false;
    }
    try {
      await transport.deliver(deliveries.map(({ body }) => JSON.parse(body) as never));
      progress.delivered += deliveries.length;
    } catch (error) {
      const cause = networkCauseOf(error, transport.secrets);
      if (!(error instanceof Refused)) {
        if (!this.closed) this.failed(name, progress, cause);
        return true;
      }
      for (const { body } of deliveries) this.add(name + ASIDE, { item: error.rest ?? JSON.parse(body), cause });
      this.progressOf(name + ASIDE).problem = cause;
      this.notice(`${name} has refused a delivery, which is set aside: ${cause}`);
    }
    if (this.closed) return false;
    this.queue.remove(name, deliveries);
    if (progress.problem) this.notice(`deliveries reach ${name} again`);
    Object.assign(progress, { problem: undefined, retryMs: FIRST_RETRY_MS });
    return true;
  }

  private failed(name: string, progress: Progress, cause: string): void {
    if (!progress.problem) this.notice(`deliveries wait for ${name}: ${cause}`);
    progress.problem = cause;
    progress.timer = setTimeout(() => {
      progress.timer = undefined;
      this.send(name);
    }, progress.retryMs);
    progress.retryMs = Math.min(MAX_RETRY_MS, 2 * progress.retryMs);
  }
}
