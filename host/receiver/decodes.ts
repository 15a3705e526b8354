import { UsageError } from '../../sdk/errors.ts';
import { autoOf } from '../auto/auto.ts';
import { causeOf } from '../errors.ts';
import type { Catalog, Installed } from '../runtime/catalog.ts';
import { isCompanion } from '../runtime/discover.ts';
import type { SourceOptions } from '../sources/options.ts';
import { openRecording } from '../sources/recording.ts';
import { diagnose } from '../station/diagnosis.ts';
import type { Order } from '../station/slot.ts';
import { Station } from '../station/station.ts';
import type { Logbook } from '../store/logbook.ts';
import type { DecodeState } from '../view/state.ts';

const MOST_WAITING = 100;
const KEPT_FINISHED = 10;

interface Decode {
  state: DecodeState;
  station?: Station;
}

const isOver = ({ state }: Decode): boolean => state.status !== 'waiting' && state.status !== 'running';

/** Decodes recordings into the log at full speed, one at a time, while the source plays on. */
export class Decodes {
  private list: Decode[] = [];
  private queue = Promise.resolve();
  private made = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly logbook: Logbook,
    private readonly onChange: () => void,
  ) {}

  get states(): DecodeState[] {
    return this.list.map(({ state, station }) => ({
      ...state,
      progress: station?.source.progress?.() ?? state.progress,
    }));
  }

  /** With no orders, auto reads it. A plugin without `detect` cannot take part in that, and listens beside it. */
  add(recording: string, path: string, options: SourceOptions, given: Order[] | undefined): DecodeState {
    if (this.list.filter((decode) => !isOver(decode)).length >= MOST_WAITING) {
      throw new UsageError(`${MOST_WAITING} recordings are waiting already`);
    }
    const isLeftOut = ({ found, manifest }: Installed): boolean => !manifest.detects && !isCompanion(found);
    const orders =
      given ?? [...this.catalog.plugins].flatMap(([pluginId, one]) => (isLeftOut(one) ? { pluginId } : []));
    for (const { pluginId } of orders) this.catalog.get(pluginId);
    const state: DecodeState = {
      id: ++this.made,
      recording,
      options,
      status: 'waiting',
      progress: 0,
      heard: [],
      detail: '',
    };
    const decode = { state };
    const dropped = this.list.filter(isOver).slice(0, -KEPT_FINISHED);
    this.list = [...this.list.filter((other) => !dropped.includes(other)), decode];
    this.queue = this.queue.then(() => this.run(decode, path, orders, !given));
    this.onChange();
    return state;
  }

  /** Cancels it if need be, and takes it off the list; false if there is none. */
  dismiss(id: number): boolean {
    const decode = this.list.find(({ state }) => state.id === id);
    if (!decode) return false;
    decode.station?.stop();
    this.list = this.list.filter((other) => other !== decode);
    this.onChange();
    return true;
  }

  async close(): Promise<void> {
    for (const { state } of this.list) this.dismiss(state.id);
    await this.queue;
  }

  private async run(decode: Decode, path: string, orders: Order[], auto: boolean): Promise<void> {
    const { state } = decode;
    if (!this.list.includes(decode)) return;
    state.status = 'running';
    this.onChange();
    const troubles: string[] = [];
    try {
      const source = await openRecording(path, state.options, state.recording);
      const station = new Station(source, this.catalog, { outFolder: this.logbook.log.filesFolder });
      decode.station = station;
      this.logbook.follow(station);
      station.on('fault', (text) => troubles.push(text));
      station.on(
        'event',
        ({ type, plugin }) => type === 'status' || state.heard.includes(plugin) || state.heard.push(plugin),
      );
      try {
        for (const order of orders) await station.load(order);
        await autoOf(station).turn(auto ? {} : undefined);
        if (!this.list.includes(decode)) station.stop();
      } catch (error) {
        station.stop();
        throw error;
      } finally {
        await station.run().finally(async () => {
          await this.logbook.finish(station);
          source.close();
          station.tape.release();
        });
      }
      if (state.heard.length === 0 && troubles.length === 0) troubles.push(...diagnose(station));
      state.status = 'done';
    } catch (error) {
      state.status = error instanceof UsageError && !decode.station ? 'needs-format' : 'failed';
      troubles.push(causeOf(error));
    }
    decode.station = undefined;
    Object.assign(state, { progress: 1, detail: troubles.slice(0, 10).join('\n') });
    this.onChange();
  }
}
