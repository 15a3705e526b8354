import type { PluginEvent } from '../../sdk/events.ts';
import { ExpiringTable } from '../../sdk/expiring-table.ts';
import type { LoadedDecoder } from '../engine/pipeline/loaded-decoder.ts';

const SAME_TEXT_HZ = 25;
/** A decoder that has printed a signal this lately still has it. */
const HOLD_SECONDS = 4;
const SAME_MESSAGE_SECONDS = 2;
/** A sideband of a strong signal may be read as well as the signal. */
const SAME_MESSAGE_HZ = 12_000;
/** Longer than any decoder is behind the present. */
const KEPT_SECONDS = 600;
const MAX_KEPT = 2000;

interface Heard {
  decoderId: number;
  dedicated: boolean;
  track: number;
  plugin: string;
  frequencyHz: number;
  at: number;
  /** A message's text. Running text has one entry for each signal, with the time of its latest piece. */
  text?: string;
}

/** Two decoders side by side may both read one signal. Only the first to do so is heard. */
export class DuplicateFilter {
  /** Apart, since each piece of running text is looked up. */
  private readonly heard: Record<'text' | 'message', Heard[]> = { text: [], message: [] };
  /** Routine frames come by the thousand, so only the latest with each text is kept. */
  private readonly frames = new ExpiringTable<string, Pick<Heard, 'decoderId' | 'at'>>({ maxSize: MAX_KEPT });

  /** A decoder that was `dedicated` to its signal takes the running text over from one that came across it. */
  admits(event: PluginEvent, { id: decoderId, track }: LoadedDecoder, dedicated: boolean): boolean {
    if (event.type !== 'text' && event.type !== 'message') return true;
    const { plugin, frequencyHz, at } = event;
    if (event.type === 'message' && event.routine)
      return this.admitsFrame(`${plugin} ${track} ${event.text}`, decoderId, at);
    const text = event.type === 'message' ? event.text : undefined;
    const reachHz = text === undefined ? SAME_TEXT_HZ : SAME_MESSAGE_HZ;
    const heard = this.heard[event.type];
    const alike = heard.filter(
      (other) =>
        other.text === text &&
        other.plugin === plugin &&
        other.track === track &&
        Math.abs(other.frequencyHz - frequencyHz) < reachHz,
    );
    const isTaken = (other: Heard): boolean =>
      other.decoderId !== decoderId &&
      (text === undefined
        ? at < other.at + HOLD_SECONDS && (other.dedicated || !dedicated)
        : Math.abs(at - other.at) < SAME_MESSAGE_SECONDS);
    if (alike.some(isTaken)) return false;
    const own = text === undefined && alike.find((other) => other.decoderId === decoderId);
    if (own) Object.assign(own, { frequencyHz, at });
    else heard.push({ decoderId, dedicated, track, plugin, frequencyHz, at, text });
    if (heard.length > MAX_KEPT)
      this.heard[event.type] = heard.filter((other) => other.at > at - KEPT_SECONDS).slice(-MAX_KEPT / 2);
    return true;
  }

  private admitsFrame(key: string, decoderId: number, at: number): boolean {
    const other = this.frames.get(key);
    if (other && other.decoderId !== decoderId && Math.abs(at - other.at) < SAME_MESSAGE_SECONDS) return false;
    this.frames.set(key, { decoderId, at });
    return true;
  }
}
