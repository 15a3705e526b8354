import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import { formatFrequency } from '../../sdk/units.ts';
import { Engine } from '../engine/engine.ts';
import { causeOf } from '../errors.ts';
import type { Plan } from '../runtime/instance.ts';
import { Seeker } from './seeker.ts';
import type { Order, Slot, SlotSurroundings } from './slot.ts';

const LEAST_LOOK_SECONDS = 3;

/** An engine, and the track that feeds it. */
export interface Lane {
  engine: Engine;
  track: number;
}

/** What a search needs of its station. */
export interface SearchOwner extends SlotSurroundings {
  isRunning(slot: Slot): boolean;
  plan(order: Order): Promise<Plan>;
  addSlot(lane: Lane, order: Order, plan: Plan): Slot;
  /** The lane has caught up, and takes the source's samples from now on. */
  addLane(lane: Lane): void;
}

/** Runs a seeker for a slot, and starts an instance on each find, from the start of the samples in which it was found. */
export class Search {
  over = false;
  private readonly seeker: Seeker;
  private looking: Promise<void> | undefined;

  constructor(
    private readonly owner: SearchOwner,
    readonly slot: Slot,
    private readonly engine: Engine,
    /** When the next sample will have been taken. */
    private readonly startSeconds: number,
  ) {
    this.seeker = new Seeker(owner.source, engine, slot.instance.plan);
  }

  /** True when it is time to `look`. */
  push(tracks: readonly RawSamples[]): boolean {
    return this.seeker.push(tracks[this.slot.track]);
  }

  /** Joins the look that is under way, if there is one. */
  look(): Promise<void> {
    this.looking ??= this.startFinds()
      .catch((error) => {
        this.owner.emit('fault', `${this.slot.name} failed in looking for its signal: ${causeOf(error)}`);
        return true;
      })
      .then((found) => {
        this.looking = undefined;
        this.over = found || this.slot.heard || !this.wanted;
        if (this.over) this.seeker.close();
      });
    return this.looking;
  }

  /** Ends it, since the next samples do not follow from the last. True if it was still looking. */
  async interrupt(): Promise<boolean> {
    if (this.looking || this.seeker.history.seconds > LEAST_LOOK_SECONDS) await this.look();
    const unfinished = !this.over;
    this.over = true;
    this.seeker.close();
    return unfinished;
  }

  private get wanted(): boolean {
    return this.owner.isRunning(this.slot) && this.slot.order.frequencyHz === undefined;
  }

  private async startFinds(): Promise<boolean> {
    const { owner, seeker, slot } = this;
    const orders = (this.wanted ? await seeker.look() : []).map(({ frequencyHz, settings }) => ({
      ...slot.order,
      found: true as const,
      frequencyHz,
      settings: { ...settings, ...slot.order.settings },
    }));
    const plans = await Promise.all(orders.map((order) => owner.plan(order)));
    if (orders.length === 0 || !this.wanted) return false;

    const engine = new Engine(owner.source, this.startSeconds + seeker.history.startSeconds);
    const lane = { engine, track: slot.track };
    engine.channelizer.gain = this.engine.channelizer.gain;
    for (const [at, order] of orders.entries()) {
      owner.addSlot(lane, order, plans[at]);
      owner.emit('notice', `found ${order.pluginId} at ${formatFrequency(order.frequencyHz)}`);
    }
    for (const chunk of seeker.history.chunks()) await engine.push(chunk);
    owner.addLane(lane);
    return true;
  }
}
