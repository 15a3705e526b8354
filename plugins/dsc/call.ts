/** A message's symbols as the fields of a call. What a call does not carry is left out. */
import { countryOfMmsi, rounded } from 'skywave/sdk';
import { DISTRESS_CATEGORY, FORMAT, NO_INFORMATION } from './symbols.ts';
import {
  CATEGORIES,
  carriesDistress,
  ENDS,
  FORMATS,
  NATURES,
  SECOND_TELECOMMANDS,
  TELECOMMAND,
  TELECOMMANDS,
  type Vocabulary,
} from './vocabulary.ts';

export type Call = {
  format: string;
  category?: string;
  from?: string;
  fromCountry?: string;
  to?: string;
  toCountry?: string;
  /** An area, by its north-west corner, in degrees. */
  area?: { north: number; west: number; height: number; width: number };
  telecommand?: string;
  secondTelecommand?: string;
  casualty?: string;
  casualtyCountry?: string;
  nature?: string;
  latitude?: number;
  longitude?: number;
  positionTime?: string;
  followUp?: string;
  frequencyKhz?: number;
  channel?: string;
  secondFrequencyKhz?: number;
  secondChannel?: string;
  phoneNumber?: string;
  end?: string;
};

export const POSITION_FOLLOWS = 55;
export const ODD_NUMBER = 105;
export const EVEN_NUMBER = 106;

class Cursor {
  private at = 0;

  constructor(private readonly symbols: readonly number[]) {}

  get next(): number | undefined {
    return this.symbols[this.at];
  }

  get left(): number {
    return this.symbols.length - this.at;
  }

  /** Undefined if any of these symbols is not two digits. */
  digits(count: number): string | undefined {
    const taken = this.symbols.slice(this.at, this.at + count);
    this.at += count;
    if (taken.length < count || taken.some((symbol) => symbol > 99)) return undefined;
    return taken.map((symbol) => `${symbol}`.padStart(2, '0')).join('');
  }

  word(vocabulary: Vocabulary): string | undefined {
    const symbol: number | undefined = this.symbols[this.at++];
    return symbol === undefined || symbol === NO_INFORMATION ? undefined : (vocabulary[symbol] ?? `code ${symbol}`);
  }

  skip(symbol: number): void {
    if (this.next === symbol) this.at++;
  }
}

const identity = (cursor: Cursor): string | undefined => cursor.digits(5)?.slice(0, 9);

/** The signs of latitude and longitude: quadrants 0 to 3 are NE, NW, SE and SW. */
const signs = (quadrant: number): number[] => [quadrant & 2 ? -1 : 1, quadrant & 1 ? -1 : 1];

function position(cursor: Cursor): Pick<Call, 'latitude' | 'longitude'> {
  const parts = /^([0-3])(\d\d)([0-5]\d)(\d{3})([0-5]\d)$/.exec(cursor.digits(5) ?? '');
  if (!parts) return {};
  const [quadrant, ...numbers] = parts.slice(1).map(Number);
  const [latitude, longitude] = signs(quadrant).map(
    (sign, at) => rounded(sign * (numbers[2 * at] + numbers[2 * at + 1] / 60), 4) + 0,
  );
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 ? { latitude, longitude } : {};
}

function area(cursor: Cursor): Call['area'] {
  const parts = /^([0-3])(\d\d)(\d{3})(\d\d)(\d\d)$/.exec(cursor.digits(5) ?? '');
  if (!parts) return undefined;
  const [quadrant, north, west, height, width] = parts.slice(1).map(Number);
  const [northSign, eastSign] = signs(quadrant);
  return { north: northSign * north + 0, west: eastSign * west + 0, height, width };
}

const time = (cursor: Cursor): string | undefined =>
  /^([01]\d|2[0-3])([0-5]\d)$/
    .exec(cursor.digits(2) ?? '')
    ?.slice(1)
    .join(':');

/** The first digit tells a frequency in 100 Hz (0 to 2) or in 10 Hz (4) from an HF (3) or a VHF (9) channel. */
function frequency(cursor: Cursor): Pick<Call, 'frequencyKhz' | 'channel'> {
  const kind = Math.floor((cursor.next ?? NO_INFORMATION) / 10);
  const digits = cursor.digits(kind === 4 ? 4 : 3);
  if (digits === undefined) return {};
  if (kind <= 2) return { frequencyKhz: Number(digits) / 10 };
  if (kind === 4) return { frequencyKhz: Number(digits.slice(1)) / 100 };
  if (kind === 3) return { channel: `HF ${Number(digits.slice(1))}` };
  return { channel: kind === 9 ? `${Number(digits.slice(2))}`.padStart(2, '0') : `code ${digits}` };
}

const distress = (cursor: Cursor): Partial<Call> => ({
  nature: cursor.word(NATURES),
  ...position(cursor),
  positionTime: time(cursor),
  followUp: cursor.word(TELECOMMANDS),
});

function phoneNumber(cursor: Cursor): string | undefined {
  const marker = cursor.next;
  if (marker !== ODD_NUMBER && marker !== EVEN_NUMBER) return undefined;
  cursor.skip(marker);
  return cursor.digits(cursor.left)?.slice(marker === ODD_NUMBER ? 1 : 0);
}

/** What follows the telecommands: a position, or up to two frequencies; then perhaps a time or a number. */
function arrangements(cursor: Cursor, isPositionReply: boolean): Partial<Call> {
  if (isPositionReply || cursor.next === POSITION_FOLLOWS) {
    cursor.skip(POSITION_FOLLOWS);
    const place = position(cursor);
    cursor.skip(NO_INFORMATION);
    return { ...place, phoneNumber: phoneNumber(cursor), positionTime: time(cursor) };
  }
  const first = frequency(cursor);
  const second = cursor.next === ODD_NUMBER || cursor.next === EVEN_NUMBER ? {} : frequency(cursor);
  return {
    ...first,
    secondFrequencyKhz: second.frequencyKhz,
    secondChannel: second.channel,
    phoneNumber: phoneNumber(cursor),
  };
}

function contents(format: number, cursor: Cursor): Partial<Call> {
  if (format === FORMAT.distress) {
    const from = identity(cursor);
    return { category: CATEGORIES[DISTRESS_CATEGORY], from, casualty: from, ...distress(cursor) };
  }
  const address =
    format === FORMAT.allShips ? {} : format === FORMAT.area ? { area: area(cursor) } : { to: identity(cursor) };
  const category = cursor.next;
  const head = { category: cursor.word(CATEGORIES), from: identity(cursor), ...address };
  const command = cursor.next;
  const telecommand = cursor.word(TELECOMMANDS);
  if (carriesDistress(category, command)) {
    return { ...head, telecommand, casualty: identity(cursor), ...distress(cursor) };
  }
  const secondTelecommand = cursor.word(SECOND_TELECOMMANDS);
  return { ...head, telecommand, secondTelecommand, ...arrangements(cursor, command === TELECOMMAND.position) };
}

export function parseCall(message: readonly number[]): Call {
  const fields = contents(message[0], new Cursor(message.slice(1, -1)));
  const call: Call = {
    format: FORMATS[message[0]],
    ...fields,
    fromCountry: countryOfMmsi(fields.from),
    toCountry: countryOfMmsi(fields.to),
    casualtyCountry: countryOfMmsi(fields.casualty),
    end: ENDS[message[message.length - 1]],
  };
  return Object.fromEntries(Object.entries(call).filter(([, value]) => value !== undefined)) as Call;
}
