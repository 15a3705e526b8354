/** A message as a person reads it. */
import type { Flight } from './flights.ts';
import type { Heard, Message } from './joiner.ts';
import { meaningOf } from './labels.ts';
import type { Oooi } from './oooi.ts';

export const VIEWS = ['full', 'line', 'verbose', 'monitor'] as const;
export type View = (typeof VIEWS)[number];

const LINE_TEXT = 56;
/** Below this, a channel's frequency is a place in a recording and not on the air. */
const LOWEST_ON_AIR_HZ = 100_000;

/** Line ends become plain, and other control characters their symbols, such as ␛. */
const readable = (text: string): string =>
  text
    .replace(/\r\n?/g, '\n')
    .replace(/[^ -~\n\t…]/g, (control) => String.fromCharCode(0x2400 + Math.min(0x21, control.charCodeAt(0))));

export const oneLine = (text: string): string => readable(text).replace(/\s+/g, ' ').trim();

const words = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' ');
const phrases = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(', ');

export const megahertz = ({ frequencyHz }: Heard): string | undefined =>
  frequencyHz < LOWEST_ON_AIR_HZ ? undefined : (frequencyHz / 1e6).toFixed(3);

/** UTC, or the time since the source began. */
export const timeOf = ({ utcMs, seconds }: Heard): string =>
  new Date(utcMs ?? 1000 * seconds).toISOString().slice(11, 19);

export const stamped = (message: Heard, shown: string): string => words(timeOf(message), megahertz(message), shown);

const routeOf = ({ origin, destination }: Oooi): string | undefined =>
  origin && destination ? `${origin}–${destination}` : origin ? `from ${origin}` : destination && `to ${destination}`;

export const progressOf = (oooi: Oooi): string =>
  phrases(
    routeOf(oooi),
    ...(['out', 'off', 'on', 'in'] as const).map((event) => oooi[event] && `${event} ${oooi[event]}`),
    oooi.eta && `ETA ${oooi.eta}`,
  );

function full(message: Message, oooi: Oooi, details?: string): string {
  const { registration, flight, downlink, label, number, blocks, complete, text } = message;
  const meaning = meaningOf(label);
  const heading = phrases(
    words(downlink ? 'From' : 'To', registration || 'all', flight),
    words('label', label, meaning && `(${meaning})`),
    number,
    blocks > 1 && `${blocks} blocks`,
    !complete && 'incomplete',
  );
  const body = [details, progressOf(oooi), readable(text).trimEnd()].filter(Boolean).join('\n');
  return oneLine(heading) + (body && `\n${body.replace(/^/gm, '  ')}`);
}

function detailsOf(message: Message): string {
  const { mode, blockId, ack, levelDb, snrDb, flippedBits } = message;
  const mhz = megahertz(message);
  return oneLine(
    phrases(
      mhz && `${mhz} MHz`,
      `mode ${mode}`,
      blockId && `block ${blockId}`,
      ack && `acknowledges ${ack}`,
      `level ${levelDb.toFixed(1)} dB`,
      `SNR ${snrDb.toFixed(1)} dB`,
      `${flippedBits} ${flippedBits === 1 ? 'bit' : 'bits'} repaired`,
    ),
  );
}

const column = (text: string | undefined, width: number): string => oneLine(text ?? '').padEnd(width);

function line({ registration, flight, label, number, text }: Message): string {
  const flat = oneLine(text);
  const brief = flat.length > LINE_TEXT ? `${flat.slice(0, LINE_TEXT - 1)}…` : flat;
  return [column(registration, 7), column(flight, 6), column(label, 2), column(number, 4), brief].join(' ').trimEnd();
}

function monitor(flight: Flight): string {
  const heard = `${flight.messages} heard`.padStart(9);
  return words(column(flight.registration, 7), column(flight.flight, 6), heard, progressOf(flight));
}

/** The monitor shows the sender's flight as it now stands, and what is from the ground as one line. */
export function render(view: View, message: Message, oooi: Oooi, flight?: Flight): string {
  if (view === 'monitor' && flight) return monitor(flight);
  if (view === 'monitor' || view === 'line') return line(message);
  return full(message, oooi, view === 'verbose' ? detailsOf(message) : undefined);
}
