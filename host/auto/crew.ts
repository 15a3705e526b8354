import { availableParallelism } from 'node:os';
import type { GivenSettings } from '../../sdk/harness/setting-values.ts';
import { formatFrequency } from '../../sdk/units.ts';
import { causeOf } from '../errors.ts';
import { isDemodulated } from '../station/placement.ts';
import type { Order, Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import { isWithin } from '../view/bands.ts';
import { Doubles } from './doubles.ts';
import type { Find } from './find.ts';
import { channelAt } from './questions.ts';

/** Of a source that cannot wait, auto's decoders together get this many cores, unless the user says otherwise. */
const USUAL_CORES = availableParallelism() / 2;
/** Each has a thread, and with it some 15 MB. */
const MOST_DECODERS = 48;
/** What a decoder is taken to need until it has been measured. */
const GUESSED_LOAD = 0.02;
const LOAD_WEIGHT = 0.2;
/** Only a signal this much stronger takes another's decoder, so that two do not trade places. */
const TAKEOVER_DB = 6;
/** A decoder begins this long before its signal was first seen, which may have been faint at first. */
export const LEAD_SECONDS = 8;

export interface CrewWishes {
  cores?: number;
  /** By plugin. They overrule what its `detect` has found. */
  settings?: ReadonlyMap<string, GivenSettings>;
}

/** The decoders that auto starts and stops. */
export class Crew {
  private readonly doubles = new Doubles();

  constructor(
    private readonly station: Station,
    private readonly wishes: CrewWishes,
  ) {}

  /** Gives a decoder to as many as the budget allows, strongest first. */
  async staff(finds: readonly Find[]): Promise<void> {
    for (const find of finds) this.follow(find);
    const byLevel = finds.filter(({ dismissed }) => !dismissed).sort((a, b) => b.levelDb - a.levelDb);
    const running = (): Find[] => byLevel.filter(({ slot }) => slot?.order.found);
    const exceeds = (...more: Find[]): boolean => this.isTooMuch([...running(), ...more]);
    if (exceeds()) this.release(running().at(-1) as Find);
    for (const find of byLevel) {
      if (find.slot || !find.trusted) continue;
      find.slot = this.usersSlotFor(find);
      if (find.slot) this.listen(find, find.slot);
      else {
        find.load ||= GUESSED_LOAD;
        const weaker = running().filter(({ levelDb }) => levelDb < find.levelDb - TAKEOVER_DB);
        while (exceeds(find) && weaker.length > 0) this.release(weaker.pop() as Find);
        if (!exceeds(find)) await this.start(find);
      }
    }
  }

  /** Stops its decoder, unless that is the user's. */
  release(find: Find): void {
    const { slot } = find;
    find.slot = undefined;
    find.readFromSeconds = this.station.seconds;
    if (slot?.order.found) this.station.unload(slot);
  }

  /** One decoder is always allowed. */
  private isTooMuch(finds: Find[]): boolean {
    const cores = this.station.source.paced ? (this.wishes.cores ?? USUAL_CORES) : Infinity;
    return finds.length > MOST_DECODERS || (finds.length > 1 && finds.reduce((sum, { load }) => sum + load, 0) > cores);
  }

  /** The user may have closed its panel or moved it. */
  private follow(find: Find): void {
    const { slot } = find;
    if (!slot) return;
    if (!this.station.slots.has(slot)) Object.assign(find, { slot: undefined, dismissed: true });
    else if (!slot.order.found && !this.reads(slot, find)) find.slot = undefined;
    else if (!slot.instance.behind) find.load += LOAD_WEIGHT * (slot.instance.cpuShare - find.load);
  }

  private reads({ order, track, instance }: Slot, find: Find): boolean {
    if (order.pluginId !== find.pluginId || track !== find.track) return false;
    const { input, frequenciesHz, searching } = instance.plan;
    if (isDemodulated(this.station.source, input)) return true;
    const isNarrow = input.kind === 'iq' && !searching && !find.guise.brief;
    const reachHz = Math.max(
      Math.abs(find.frequencyHz - find.claim.lowHz),
      Math.abs(find.frequencyHz - find.claim.highHz),
    );
    return frequenciesHz.some((hz) =>
      isNarrow ? Math.abs(hz - find.frequencyHz) < reachHz : isWithin(find, channelAt({ ...find.guise, input }, hz)),
    );
  }

  private usersSlotFor(find: Find): Slot | undefined {
    return [...this.station.slots].find((slot) => !slot.order.found && this.reads(slot, find));
  }

  private listen(find: Find, slot: Slot): void {
    slot.admits = (event) => {
      const admitted = this.doubles.admits(event, slot) || !slot.order.found;
      if (admitted) find.hear(event);
      return admitted;
    };
  }

  /** Whatever the budget. */
  async start(find: Find): Promise<void> {
    const { station } = this;
    const fromSeconds = Math.max(find.readFromSeconds, find.startSeconds - LEAD_SECONDS);
    const order: Order = {
      pluginId: find.pluginId,
      frequencyHz: isDemodulated(station.source, find.guise.input) ? undefined : find.frequencyHz,
      settings: { ...find.settings, ...this.wishes.settings?.get(find.pluginId) },
      found: true,
    };
    try {
      [find.slot] = await station.load(order, { track: find.track, fromSeconds });
      this.listen(find, find.slot);
      station.emit('found', find);
    } catch (error) {
      find.dismissed = true;
      if (station.running)
        station.emit(
          'notice',
          `${find.pluginId} was not started at ${formatFrequency(find.frequencyHz)}: ${causeOf(error)}`,
        );
    }
  }
}
