import { EventEmitter } from 'node:events';
import { UsageError } from '../../sdk/errors.ts';
import { causeOf } from '../errors.ts';
import type { Receiver } from '../receiver/receiver.ts';
import type { Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import type { Transmitter } from '../transmit/transmitter.ts';
import type { StationEvent } from '../view/event.ts';
import type { StudioState } from '../view/studio.ts';
import { Beacon } from './beacon.ts';
import { type Dial, Ear, type Hearing } from './ear.ts';
import { sendsPictures } from './heard.ts';
import { Repeater } from './repeater.ts';
import type { Studio } from './studio.ts';

export interface Channel extends Hearing {
  /** A decoder says that it is in the middle of a picture. */
  receiving: boolean;
  /** How long it has held no signal. */
  quietSeconds: number;
  /** How long it has held no signal, no picture and no exchange of our own. */
  clearSeconds: number;
}

/** Something that transmits by itself. Its time is the source's, so one that hears nothing sends nothing. */
export interface Robot {
  readonly status: string;
  /** It is in the middle of an exchange. */
  readonly engaged: boolean;
  hear(channel: Channel): void;
  take?(event: StationEvent): void;
  forget?(): void;
}

export interface Surroundings {
  receiver: Receiver;
  transmitter: Transmitter;
  studio: Studio;
  complain(who: string, error: unknown): void;
}

const ROBOTS = { beacon: Beacon, repeater: Repeater };
export type RobotName = keyof typeof ROBOTS;

/** Where an IQ plugin's signal is put in the sound. */
const MIDDLE_HZ = 1500;
/** A decoder may drop a picture without a word, and is then not believed for ever. */
const UNKNOWN_PICTURE_SECONDS = 1800;
const PICTURE_SLACK_SECONDS = 5;

/** Runs the beacon and the repeater, on what it hears of the picture decoder's channel. */
export class Automatic extends EventEmitter<{ change: []; note: [text: string] }> {
  private readonly robots = new Map<RobotName, Robot>();
  private station: Station | undefined;
  private ear: Ear | undefined;
  private channel: Channel | undefined;
  private receivingUntil = 0;

  constructor(
    private readonly receiver: Receiver,
    private readonly transmitter: Transmitter,
    private readonly studio: Studio,
  ) {
    super();
    receiver.on('station', (station) => {
      this.station = station;
      this.receivingUntil = 0;
      station.on('event', (event, slot) => slot === this.slot && this.take(event, slot));
      station.on('slots', () => this.robots.size > 0 && this.emit('change'));
      for (const robot of this.robots.values()) robot.forget?.();
      this.listen();
    });
    transmitter.on('halt', () => this.set({ beacon: false, repeater: false }));
  }

  get state(): Pick<StudioState, RobotName | 'channel'> {
    const stateOf = (robot: Robot | undefined): StudioState[RobotName] => ({
      on: !!robot,
      status: robot ? (this.hindrance ?? robot.status) : 'off',
    });
    const { channel, robots } = this;
    return {
      beacon: stateOf(robots.get('beacon')),
      repeater: stateOf(robots.get('repeater')),
      channel: channel
        ? { levelDb: Math.round(channel.levelDb), busy: channel.quietSeconds === 0 || channel.receiving }
        : null,
    };
  }

  set(wanted: Partial<Record<RobotName, boolean>>): void {
    const { receiver, transmitter, studio, robots } = this;
    const complain = (who: string, error: unknown): void => void this.emit('note', `${who}: ${causeOf(error)}`);
    const wasListening = robots.size > 0;
    const names = Object.keys(ROBOTS) as RobotName[];
    const starting = names.filter((name) => wanted[name] && !robots.has(name));
    if (starting.length > 0 && !transmitter.armed) throw new UsageError('the transmitter is not armed');
    const started = starting.map(
      (name) => [name, new ROBOTS[name]({ receiver, transmitter, studio, complain })] as const,
    );
    for (const name of names) if (wanted[name] === false) robots.delete(name);
    for (const [name, robot] of started) robots.set(name, robot);
    if (wasListening !== robots.size > 0) this.listen();
    this.emit('change');
  }

  /** The decoder whose channel it is. */
  private get slot(): Slot | undefined {
    for (const slot of this.station?.slots ?? []) if (sendsPictures(slot.instance.plan.plugin.manifest)) return slot;
    return undefined;
  }

  private get hindrance(): string | undefined {
    const source = this.station?.source;
    if (!source || !this.slot) return 'paused until a picture decoder is loaded on the channel';
    const isLive = !source.progress && source.nature !== 'synthetic';
    return isLive || this.transmitter.settings.output !== 'card'
      ? undefined
      : `paused, since ${source.name} is not the air`;
  }

  private dial(): Dial | undefined {
    const { slot, station } = this;
    if (!slot || !station) return undefined;
    if (station.source.kind === 'audio') return { offsetHz: 0, modulation: 'usb' };
    const { input, frequenciesHz } = slot.instance.plan;
    const offsetHz = frequenciesHz[0] - (station.source.centerHz ?? 0);
    // A decoder may be waiting on a frequency that the radio has left.
    if (Math.abs(offsetHz) > station.source.rateHz / 2) return undefined;
    return input.kind === 'audio'
      ? { offsetHz, modulation: input.modulation }
      : { offsetHz: offsetHz - MIDDLE_HZ, modulation: 'usb' };
  }

  private listen(): void {
    const { station, ear } = this;
    ear?.engine.taps.delete(ear);
    this.channel = undefined;
    this.ear = undefined;
    if (!station || this.robots.size === 0) return;
    this.ear = new Ear(
      station.engine,
      () => this.dial(),
      (hearing) => this.hear(hearing),
    );
    station.engine.taps.add(this.ear);
  }

  private take(event: StationEvent, slot: Slot): void {
    if (event.type === 'picture') this.receivingUntil = 0;
    if (event.type === 'status' && typeof event.fields.state === 'string') {
      const { formats = [] } = slot.instance.plan.plugin.manifest.sending ?? {};
      const seconds = formats.find(({ name }) => name === event.fields.mode)?.seconds ?? UNKNOWN_PICTURE_SECONDS;
      this.receivingUntil = event.fields.state === 'receiving' ? event.at + seconds + PICTURE_SLACK_SECONDS : 0;
    }
    for (const robot of this.robots.values()) robot.take?.(event);
  }

  private hear(hearing: Hearing): void {
    const { transmitter, channel: before } = this;
    const robots = [...this.robots.values()];
    const receiving = (this.station?.seconds ?? 0) < this.receivingUntil;
    const quiet = hearing.levelDb < transmitter.settings.busyDb;
    const clear = quiet && !receiving && !transmitter.busy && !robots.some(({ engaged }) => engaged);
    const quietSeconds = quiet ? (before?.quietSeconds ?? 0) + hearing.seconds : 0;
    const clearSeconds = clear ? (before?.clearSeconds ?? 0) + hearing.seconds : 0;
    this.channel = { ...hearing, receiving, quietSeconds, clearSeconds };
    if (!this.hindrance) for (const robot of robots) robot.hear(this.channel);
    this.emit('change');
  }
}
