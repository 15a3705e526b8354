import { EventEmitter } from 'node:events';
import { UsageError } from '../../../../sdk/errors.ts';
import { causeOf } from '../../../common/errors.ts';
import type { StationEvent } from '../../../common/view/event.ts';
import type { StudioState } from '../../../common/view/studio.ts';
import type { LoadedDecoder } from '../../../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../../../engine/pipeline/pipeline.ts';
import type { Session } from '../../../receiver/session/session.ts';
import type { Transmitter } from '../transmitter/transmitter.ts';
import type { Automaton, ChannelActivity } from './automaton.ts';
import { Beacon } from './beacon.ts';
import { BusyDetector, type Dial, type Hearing } from './busy-detector.ts';
import { sendsPictures } from './heard.ts';
import { Repeater } from './repeater.ts';
import type { Studio } from './studio.ts';

const AUTOMATONS = { beacon: Beacon, repeater: Repeater };
export type AutomatonName = keyof typeof AUTOMATONS;

/** Where an IQ plugin's signal is put in the sound. */
const MIDDLE_HZ = 1500;
/** A decoder may drop a picture without a word, and is then not believed for ever. */
const UNKNOWN_PICTURE_SECONDS = 1800;
const PICTURE_SLACK_SECONDS = 5;

/** Runs the beacon and the repeater, on what it hears of the picture decoder's channel. */
export class Automatic extends EventEmitter<{ change: []; note: [text: string] }> {
  private readonly automatons = new Map<AutomatonName, Automaton>();
  private pipeline: Pipeline | undefined;
  private busyDetector: BusyDetector | undefined;
  private channel: ChannelActivity | undefined;
  private receivingUntil = 0;

  constructor(
    private readonly session: Session,
    private readonly transmitter: Transmitter,
    private readonly studio: Studio,
  ) {
    super();
    session.on('pipeline', (pipeline) => {
      this.pipeline = pipeline;
      this.receivingUntil = 0;
      pipeline.on('event', (event, decoder) => decoder === this.decoder && this.take(event, decoder));
      pipeline.on('decoders', () => this.automatons.size > 0 && this.emit('change'));
      for (const automaton of this.automatons.values()) automaton.forget?.();
      this.listen();
    });
    transmitter.on('halt', () => this.set({ beacon: false, repeater: false }));
  }

  get state(): Pick<StudioState, AutomatonName | 'channel'> {
    const stateOf = (automaton: Automaton | undefined): StudioState[AutomatonName] => ({
      on: !!automaton,
      status: automaton ? (this.hindrance ?? automaton.status) : 'off',
    });
    const { channel, automatons } = this;
    return {
      beacon: stateOf(automatons.get('beacon')),
      repeater: stateOf(automatons.get('repeater')),
      channel: channel
        ? { levelDb: Math.round(channel.levelDb), busy: channel.quietSeconds === 0 || channel.receiving }
        : null,
    };
  }

  set(wanted: Partial<Record<AutomatonName, boolean>>): void {
    const { session, transmitter, studio, automatons } = this;
    const complain = (who: string, error: unknown): void => void this.emit('note', `${who}: ${causeOf(error)}`);
    const wasListening = automatons.size > 0;
    const names = Object.keys(AUTOMATONS) as AutomatonName[];
    const starting = names.filter((name) => wanted[name] && !automatons.has(name));
    if (starting.length > 0 && !transmitter.armed) throw new UsageError('the transmitter is not armed');
    const started = starting.map(
      (name) => [name, new AUTOMATONS[name]({ session, transmitter, studio, complain })] as const,
    );
    for (const name of names) if (wanted[name] === false) automatons.delete(name);
    for (const [name, automaton] of started) automatons.set(name, automaton);
    if (wasListening !== automatons.size > 0) this.listen();
    this.emit('change');
  }

  /** The decoder whose channel it is. */
  private get decoder(): LoadedDecoder | undefined {
    for (const decoder of this.pipeline?.decoders ?? [])
      if (sendsPictures(decoder.instance.plan.plugin.manifest)) return decoder;
    return undefined;
  }

  private get hindrance(): string | undefined {
    const source = this.pipeline?.source;
    if (!source || !this.decoder) return 'paused until a picture decoder is loaded on the channel';
    const isLive = !source.progress && source.nature !== 'synthetic';
    return isLive || this.transmitter.settings.output !== 'card'
      ? undefined
      : `paused, since ${source.name} is not the air`;
  }

  private dial(): Dial | undefined {
    const { decoder, pipeline } = this;
    if (!decoder || !pipeline) return undefined;
    if (pipeline.source.kind === 'audio') return { offsetHz: 0, modulation: 'usb' };
    const { input, frequenciesHz } = decoder.instance.plan;
    const offsetHz = frequenciesHz[0] - (pipeline.source.centerHz ?? 0);
    // A decoder may be waiting on a frequency that the radio has left.
    if (Math.abs(offsetHz) > pipeline.source.rateHz / 2) return undefined;
    return input.kind === 'audio'
      ? { offsetHz, modulation: input.modulation }
      : { offsetHz: offsetHz - MIDDLE_HZ, modulation: 'usb' };
  }

  private listen(): void {
    const { pipeline, busyDetector } = this;
    busyDetector?.engine.taps.delete(busyDetector);
    this.channel = undefined;
    this.busyDetector = undefined;
    if (!pipeline || this.automatons.size === 0) return;
    this.busyDetector = new BusyDetector(
      pipeline.engine,
      () => this.dial(),
      (hearing) => this.hear(hearing),
    );
    pipeline.engine.taps.add(this.busyDetector);
  }

  private take(event: StationEvent, decoder: LoadedDecoder): void {
    if (event.type === 'picture') this.receivingUntil = 0;
    if (event.type === 'status' && typeof event.fields.state === 'string') {
      const { formats = [] } = decoder.instance.plan.plugin.manifest.sending ?? {};
      const seconds = formats.find(({ name }) => name === event.fields.mode)?.seconds ?? UNKNOWN_PICTURE_SECONDS;
      this.receivingUntil = event.fields.state === 'receiving' ? event.at + seconds + PICTURE_SLACK_SECONDS : 0;
    }
    for (const automaton of this.automatons.values()) automaton.take?.(event);
  }

  private hear(hearing: Hearing): void {
    const { transmitter, channel: before } = this;
    const automatons = [...this.automatons.values()];
    const receiving = (this.pipeline?.seconds ?? 0) < this.receivingUntil;
    const quiet = hearing.levelDb < transmitter.settings.busyDb;
    const clear = quiet && !receiving && !transmitter.busy && !automatons.some(({ engaged }) => engaged);
    const quietSeconds = quiet ? (before?.quietSeconds ?? 0) + hearing.seconds : 0;
    const clearSeconds = clear ? (before?.clearSeconds ?? 0) + hearing.seconds : 0;
    this.channel = { ...hearing, receiving, quietSeconds, clearSeconds };
    if (!this.hindrance) for (const automaton of automatons) automaton.hear(this.channel);
    this.emit('change');
  }
}
