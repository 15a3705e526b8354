import { type Auto, autoOf } from '../auto/auto.ts';
import { causeOf } from '../errors.ts';
import { type Aim, unusualSettings } from '../radios/radio.ts';
import { Recorder, type RecorderOptions } from '../recorder/recorder.ts';
import { canFollow, followRig } from '../rig/follow.ts';
import type { Rig } from '../rig/rig.ts';
import type { Catalog } from '../runtime/catalog.ts';
import { openSource } from '../sources/index.ts';
import type { SourceOptions } from '../sources/options.ts';
import { Player } from '../sources/player.ts';
import type { Source } from '../sources/source.ts';
import { coverage, isOffset } from '../station/placement.ts';
import type { Order, Slot } from '../station/slot.ts';
import { Station, type StationOptions } from '../station/station.ts';
import { steer } from '../station/steering.ts';
import type { Setup } from '../store/settings.ts';
import type { Sound } from '../view/frames.ts';
import type { RecordOrder } from '../view/recorder.ts';
import type { SourceState, Update } from '../view/state.ts';
import { Instruments } from './instruments.ts';
import { Panels } from './panels.ts';

export type SavedOrder = Setup['plugins'][number];

export const toOrder = ({ plugin, ...rest }: SavedOrder): Order => ({ pluginId: plugin, ...rest });
const toSaved = ({ pluginId, ...rest }: Order): SavedOrder => ({ plugin: pluginId, ...rest }) as SavedOrder;

export interface PlayOptions extends StationOptions {
  catalog: Catalog;
  /** Someone hears it: a view, or a speaker. */
  heard: boolean;
  /** Someone turns its dial, though there may be no view. */
  dialled: boolean;
  rig?: Rig;
  aim?: Aim;
  /** What the command line names, to which a rig is turned first. */
  firstOrder?: Order;
  onUpdate(update: Update): void;
  onSound(sound: Sound): void;
}

type PlaySetup = Pick<Setup, 'gainDb' | 'listening'> & { options: SourceOptions };

interface Opened {
  source: Source;
  player?: Player;
  /** What it loads when nothing else is known. */
  usualOrders?: Order[];
  followsRig?: boolean;
}

/** Turns the rig to what the command line names, before anything takes its dial. */
async function joinRig(
  source: Source,
  rig: Rig,
  { centerHz, converterHz }: SourceOptions,
  options: PlayOptions,
): Promise<Source> {
  const { firstOrder, catalog } = options;
  if (centerHz !== undefined) await rig.set({ dialHz: centerHz - (converterHz ?? 0) });
  else if (firstOrder?.frequencyHz !== undefined) {
    const { input } = catalog.get(firstOrder.pluginId).manifest;
    await steer(followRig(source, rig, converterHz, { waiting: false }), firstOrder.frequencyHz, input, []);
  }
  return followRig(source, rig, converterHz);
}

async function openFor(key: string, given: SourceOptions, options: PlayOptions): Promise<Opened> {
  const { catalog, aim, rig, heard } = options;
  const source = await openSource(key, given, catalog, aim);
  if ('stations' in source) {
    const usualOrders = source.stations.map(({ plugin, frequencyHz, settings }) => ({
      pluginId: plugin.manifest.id,
      frequencyHz,
      settings,
    }));
    return { source, usualOrders };
  }
  if (rig && canFollow(source)) {
    try {
      return { source: await joinRig(source, rig, given, options), followsRig: true };
    } catch (error) {
      await source.close();
      throw error;
    }
  }
  const player = heard && 'from' in source && source.progress ? new Player(source) : undefined;
  return { source: player?.source ?? source, player };
}

let opened = 0;

/** One source from its opening to its end: its station, and what the views show of it. */
export class Play {
  readonly serial = ++opened;
  readonly station: Station;
  readonly auto: Auto;
  readonly panels: Panels;
  /** Only where someone hears it or turns its dial. */
  readonly instruments: Instruments | undefined;
  readonly player: Player | undefined;
  readonly usualOrders: Order[] | undefined;
  /** The rig whose dial is the listener's. A file and the demo have nothing to do with one. */
  readonly rig: Rig | undefined;
  /** The source's own frequency is the rig's too. */
  readonly followsRig: boolean;
  recorder: Recorder | undefined;
  /** Resolves when the source has ended or was stopped; with the error, if it failed. */
  finished: Promise<Error | undefined> = Promise.resolve(undefined);
  ended = false;
  /** Remembered plugins that could not be loaded this time. They stay in the settings. */
  private readonly unloadable: SavedOrder[] = [];

  private constructor(
    readonly key: string,
    { source, player, usualOrders, followsRig = false }: Opened,
    private readonly setup: PlaySetup,
    { catalog, onUpdate, onSound, rig, ...options }: PlayOptions,
  ) {
    this.player = player;
    this.usualOrders = usualOrders;
    this.followsRig = followsRig;
    this.rig = source.tuner && rig;
    this.station = new Station(source, catalog, options);
    this.station.setGain(setup.gainDb);
    this.auto = autoOf(this.station);
    this.panels = new Panels(this.station, onUpdate);
    if (options.heard || options.dialled) this.instruments = new Instruments(this.station, setup.listening, onSound);
  }

  static async open(key: string, setup: PlaySetup, options: PlayOptions): Promise<Play> {
    return new Play(key, await openFor(key, setup.options, options), setup, options);
  }

  /** As it would be opened again: a centre and settings that have been changed since are kept elsewhere. */
  get options(): SourceOptions {
    const { settings: _, centerHz, ...lasting } = this.setup.options;
    return { ...lasting, centerHz: this.station.source.tuner ? undefined : centerHz };
  }

  /** Loads what it can, and gives a notice for the rest. */
  async restore(orders: readonly Order[]): Promise<void> {
    for (const order of orders) {
      await this.station.load(order, { waiting: !isOffset(order.frequencyHz ?? 0) }).catch((error) => {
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
      .then(async (error) => {
        this.record(undefined);
        await station.source.close();
        this.ended = true;
        return error ?? undefined;
      });
  }

  /** Ends any recording, and starts this one. */
  record(wanted: { order: RecordOrder; options: RecorderOptions } | undefined): void {
    const onError = (text: string): void => {
      this.recorder = undefined;
      wanted?.options.onError(text);
    };
    const next = wanted && new Recorder(this.station, wanted.order, { ...wanted.options, onError });
    this.recorder?.stop();
    this.recorder = next;
  }

  /** The plugins that are loaded now, as they were asked for. */
  get orders(): Order[] {
    const own = [...this.station.slots].filter(({ track, owner }) => track === 0 && owner === 'user');
    return own.map(({ order }) => order);
  }

  /** How to open it again as it is now. */
  get remembered(): Setup {
    const { instance: _, ...listening } = this.instruments?.listening ?? this.setup.listening;
    const plugins = [...this.orders.map(toSaved), ...this.unloadable];
    const { source, gainDb } = this.station;
    const state = source.radio?.state();
    const centerHz = source.tuner && !this.followsRig ? source.centerHz : undefined;
    const radio = state && { centerHz, settings: unusualSettings(state.declared, state.settings) };
    return { options: this.options, gainDb, plugins, auto: this.auto.isOn, listening, radio };
  }

  state(id: string, name: string): SourceState {
    const { source, gainDb, seconds } = this.station;
    const { kind, nature, rateHz, notes, tuner } = source;
    const { serial, ended, options } = this;
    return {
      ...{ id, serial, name, kind, nature, rateHz, notes, ...coverage(source), gainDb, seconds, ended, options },
      progress: source.progress?.() ?? null,
      centerHz: source.centerHz ?? null,
      tuner: tuner ? { lowHz: tuner.lowHz, highHz: tuner.highHz } : null,
      radio: source.radio?.state() ?? null,
      player: this.player?.state ?? null,
    };
  }

  slot(id: number): Slot | undefined {
    return [...this.station.slots].find((slot) => slot.id === id);
  }
}
