import { causeOf } from '../errors.ts';
import type { Catalog } from '../runtime/catalog.ts';
import { openSource } from '../sources/index.ts';
import { inRealTime } from '../sources/real-time.ts';
import type { Source } from '../sources/source.ts';
import { coverage } from '../station/placement.ts';
import type { Order, Slot } from '../station/slot.ts';
import { Station, type StationOptions } from '../station/station.ts';
import type { Setup } from '../store/settings.ts';
import type { Sound } from '../view/frames.ts';
import type { SourceState, Update } from '../view/state.ts';
import { Instruments } from './instruments.ts';
import { Panels } from './panels.ts';

export type SavedOrder = Setup['plugins'][number];

export const toOrder = ({ plugin, ...rest }: SavedOrder): Order => ({ pluginId: plugin, ...rest });
const toSaved = ({ pluginId, ...rest }: Order): SavedOrder => ({ plugin: pluginId, ...rest }) as SavedOrder;

export interface PlayOptions extends StationOptions {
  catalog: Catalog;
  onUpdate(update: Update): void;
  onSound(sound: Sound): void;
}

let opened = 0;

/** One source from its opening to its end: its station, and what the views show of it. */
export class Play {
  readonly serial = ++opened;
  readonly station: Station;
  readonly panels: Panels;
  /** Only where there is a view. */
  readonly instruments: Instruments | undefined;
  /** Resolves when the source has ended or was stopped; with the error, if it failed. */
  finished: Promise<Error | undefined> = Promise.resolve(undefined);
  ended = false;
  /** Remembered plugins that could not be loaded this time. They stay in the settings. */
  private readonly unloadable: SavedOrder[] = [];

  private constructor(
    readonly key: string,
    source: Source,
    private readonly setup: Omit<Setup, 'plugins'>,
    /** What a source loads when nothing else is known. */
    readonly usualOrders: Order[] | undefined,
    { catalog, onUpdate, onSound, ...options }: PlayOptions,
  ) {
    this.station = new Station(source, catalog, options);
    this.station.setGain(setup.gainDb);
    this.panels = new Panels(this.station, onUpdate);
    if (options.watched) this.instruments = new Instruments(this.station, setup.listening, onSound);
  }

  static async open(key: string, setup: Omit<Setup, 'plugins'>, options: PlayOptions): Promise<Play> {
    const source = await openSource(key, { ...setup.options, readAhead: true }, options.catalog);
    const usual = 'stations' in source ? source.stations : undefined;
    const orders = usual?.map(({ plugin, frequencyHz, settings }) => ({
      pluginId: plugin.manifest.id,
      frequencyHz,
      settings,
    }));
    // A file that someone watches goes by as it did on the air.
    const timed =
      options.watched && source.progress ? { ...source, chunks: inRealTime(source, source.chunks) } : source;
    return new Play(key, timed, setup, orders, options);
  }

  /** Loads what it can, and gives a notice for the rest. */
  async restore(orders: readonly Order[]): Promise<void> {
    for (const order of orders) {
      await this.station.load(order).catch((error) => {
        this.unloadable.push(toSaved(order));
        this.station.emit('notice', `${order.pluginId} was not loaded: ${causeOf(error)}`);
      });
    }
  }

  start(): void {
    const { station } = this;
    this.finished = station
      .run()
      .catch((error: Error) => error)
      .then((error) => {
        this.ended = true;
        station.source.close();
        return error ?? undefined;
      });
  }

  /** The plugins that are loaded now, as they were asked for. */
  get orders(): Order[] {
    return [...this.station.slots].filter(({ track, order }) => track === 0 && !order.found).map(({ order }) => order);
  }

  /** How to open it again as it is now. */
  get remembered(): Setup {
    const { instance: _, ...listening } = this.instruments?.listening ?? this.setup.listening;
    const plugins = [...this.orders.map(toSaved), ...this.unloadable];
    return { options: this.setup.options, gainDb: this.station.gainDb, plugins, listening };
  }

  state(id: string, name: string): SourceState {
    const { source, gainDb, seconds } = this.station;
    const { kind, nature, rateHz, notes } = source;
    const progress = source.progress?.() ?? null;
    const { serial, ended } = this;
    return { id, serial, name, kind, nature, rateHz, notes, ...coverage(source), gainDb, seconds, progress, ended };
  }

  slot(id: number): Slot | undefined {
    return [...this.station.slots].find((slot) => slot.id === id);
  }
}
