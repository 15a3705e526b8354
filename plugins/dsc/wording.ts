/** A call in words. */
import type { Call } from './call.ts';

export const isDistress = ({ category }: Call): boolean => category === 'distress';

function angle(degrees: number, [positive, negative]: string, width: number): string {
  const minutes = Math.round(Math.abs(degrees) * 60);
  const whole = `${Math.floor(minutes / 60)}`.padStart(width, '0');
  return `${whole}°${`${minutes % 60}`.padStart(2, '0')}'${degrees < 0 ? negative : positive}`;
}

const place = (latitude: number, longitude: number): string =>
  `${angle(latitude, 'NS', 2)} ${angle(longitude, 'EW', 3)}`;

const station = (mmsi = 'an unknown station', country?: string): string => (country ? `${mmsi} (${country})` : mmsi);

/** Such as `DISTRESS RELAY` or `Routine call`. */
export function kindOf(call: Call): string {
  const { format, category = 'selective', telecommand, end } = call;
  const answers = end === 'acknowledgement';
  if (format === 'distress') return 'DISTRESS';
  if (!isDistress(call)) return `${category[0].toUpperCase()}${category.slice(1)} ${answers ? 'reply' : 'call'}`;
  if (telecommand === 'distress relay') return answers ? 'DISTRESS RELAY ACK' : 'DISTRESS RELAY';
  if (telecommand !== 'distress acknowledgement') return 'DISTRESS CALL';
  // A ship cancels a false alert by acknowledging it itself.
  return call.casualty === call.from ? 'DISTRESS CANCEL' : 'DISTRESS ACK';
}

function addressee({ format, to, toCountry, area }: Call): string | undefined {
  if (area) return `ships within ${area.height}° south and ${area.width}° east of ${place(area.north, area.west)}`;
  if (to) return (format === 'group' ? 'group ' : '') + station(to, toCountry);
  return format === 'all ships' ? format : undefined;
}

function working(frequencyKhz?: number, channel?: string): string | undefined {
  if (frequencyKhz === undefined) return channel && `channel ${channel}`;
  return `${frequencyKhz.toFixed(2).replace(/0$/, '')} kHz`;
}

/** Describes all of a call but who calls whom. */
export function detailsOf(call: Call): string {
  const { latitude, longitude, positionTime, nature } = call;
  const position = latitude === undefined || longitude === undefined ? undefined : place(latitude, longitude);
  const frequencies = new Set([
    working(call.frequencyKhz, call.channel),
    working(call.secondFrequencyKhz, call.secondChannel),
  ]);
  return [
    nature ?? call.telecommand,
    call.secondTelecommand,
    position ? position + (positionTime ? ` at ${positionTime} UTC` : '') : nature && 'position unknown',
    nature && call.format !== 'distress' && `casualty ${station(call.casualty ?? 'unknown', call.casualtyCountry)}`,
    [...frequencies].filter(Boolean).join(' / '),
    call.phoneNumber && `number ${call.phoneNumber}`,
    call.followUp && `then ${call.followUp}`,
    call.end === 'request' && 'reply wanted',
  ]
    .filter(Boolean)
    .join(', ');
}

export function describeCall(call: Call): string {
  const [to, details] = [addressee(call), detailsOf(call)];
  const head = `${kindOf(call)} from ${station(call.from, call.fromCountry)}${to ? ` to ${to}` : ''}`;
  return details ? `${head}: ${details}` : head;
}
