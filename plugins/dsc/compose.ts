/** The encoder's text, such as `from=235000001 to=002320001 telecommand=test`, as a message's symbols. */
import { UsageError } from 'skywave/sdk';
import { EVEN_NUMBER, ODD_NUMBER, POSITION_FOLLOWS } from './call.ts';
import { DISTRESS_CATEGORY, END, FORMAT, NO_INFORMATION } from './symbols.ts';
import {
  CATEGORIES,
  ENDS,
  NATURES,
  SECOND_TELECOMMANDS,
  TELECOMMAND,
  TELECOMMANDS,
  type Vocabulary,
} from './vocabulary.ts';

const MMSI = { pattern: /^\d{9}$/, expected: 'nine digits' };
const WORD = { pattern: /^\S+$/, expected: 'a word' };
const KEYS = {
  from: MMSI,
  to: MMSI,
  casualty: MMSI,
  area: { pattern: /^-?[0-8]?\d,-?(1[0-7]\d|\d\d?),\d\d?,\d\d?$/, expected: 'north,west,height,width in degrees' },
  position: { pattern: /^-?[0-8]?\d(\.\d+)?,-?(1[0-7]\d|\d\d?)(\.\d+)?$/, expected: 'latitude,longitude in degrees' },
  time: { pattern: /^([01]\d|2[0-3]):[0-5]\d$/, expected: 'HH:MM' },
  frequency: { pattern: /^[12]?\d{1,4}(\.\d)?$/, expected: 'kHz below 30000, such as 8291.0' },
  channel: { pattern: /^\d{1,4}$/, expected: 'a VHF channel, such as 16' },
  number: { pattern: /^\d{1,16}$/, expected: 'up to 16 digits' },
  category: WORD,
  telecommand: WORD,
  second: WORD,
  nature: WORD,
  end: WORD,
};
type Key = keyof typeof KEYS;
type Given = Partial<Record<Key, string>>;

function readPairs(line: string): Given {
  const given: Given = {};
  for (const pair of line.trim().split(/\s+/)) {
    const [, key = '', value] = /^(\w+)=(.*)$/.exec(pair) ?? [];
    if (!Object.hasOwn(KEYS, key)) {
      const keys = Object.keys(KEYS).join(', ');
      throw new UsageError(`a DSC call is KEY=VALUE pairs, not ${JSON.stringify(pair)}; the keys are: ${keys}`);
    }
    const { pattern, expected } = KEYS[key as Key];
    if (!pattern.test(value)) throw new UsageError(`${key} is ${JSON.stringify(value)}: make it ${expected}`);
    given[key as Key] = value;
  }
  return given;
}

function command(given: Given, key: Key, vocabulary: Vocabulary, otherwise: number): number {
  const word = given[key]?.toLowerCase();
  if (word === undefined) return otherwise;
  const words = Object.values(vocabulary).map((meaning) => meaning.toLowerCase().replaceAll(' ', '-'));
  if (words.includes(word)) return Number(Object.keys(vocabulary)[words.indexOf(word)]);
  throw new UsageError(`${key} is ${JSON.stringify(given[key])}: make it one of ${words.join(', ')}`);
}

const pairs = (digits: string): number[] => (digits.match(/../g) ?? []).map(Number);
const padded = (value: number, width: number): string => `${Math.abs(value)}`.padStart(width, '0');
const nothing = (count: number): number[] => Array<number>(count).fill(NO_INFORMATION);
const identity = (mmsi?: string): number[] => (mmsi ? pairs(`${mmsi}0`) : nothing(5));
const quadrant = (latitude: number, longitude: number): number => 2 * Number(latitude < 0) + Number(longitude < 0);
const time = (given: Given): number[] => pairs(given.time?.replace(':', '') ?? '8888');

function position(given: Given): number[] {
  if (!given.position) return pairs('9'.repeat(10));
  const [north, east] = given.position.split(',').map((degrees) => Math.round(60 * Number(degrees)));
  const angle = (minutes: number, width: number): string =>
    padded(Math.trunc(minutes / 60), width) + padded(minutes % 60, 2);
  return pairs(quadrant(north, east) + angle(north, 2) + angle(east, 3));
}

/** The format, and its address. */
function address({ to, area, number }: Given): number[] {
  if (area) {
    const [north, west, height, width] = area.split(',').map(Number);
    const corner = quadrant(north, west) + padded(north, 2) + padded(west, 3);
    return [FORMAT.area, ...pairs(corner), height, width];
  }
  if (!to) return [FORMAT.allShips];
  return [number ? FORMAT.automatic : /^0[^0]/.test(to) ? FORMAT.group : FORMAT.individual, ...identity(to)];
}

function arrangements(given: Given, telecommand: number): number[] {
  const { frequency, channel, number } = given;
  if (given.position) {
    const isReply = telecommand === TELECOMMAND.position;
    return isReply ? [...position(given), NO_INFORMATION, ...time(given)] : [POSITION_FOLLOWS, ...position(given)];
  }
  const hertz = frequency ? pairs(padded(Math.round(10 * Number(frequency)), 6)) : nothing(3);
  const first = channel ? pairs(`90${channel.padStart(4, '0')}`) : hertz;
  if (!number) return [...first, ...hertz];
  return [...first, ...(number.length % 2 ? [ODD_NUMBER, ...pairs(`0${number}`)] : [EVEN_NUMBER, ...pairs(number)])];
}

/** `phone` is the telecommand for speech in the band that the call is sent in. */
export function composeMessage(line: string, phone: number): number[] {
  const given = readPairs(line);
  if (!given.from) throw new UsageError('a DSC call needs its sender: add from= and nine digits');
  const sender = identity(given.from);
  const to = address(given);
  const isToOne = to[0] === FORMAT.individual || to[0] === FORMAT.automatic;
  const end = command(given, 'end', ENDS, isToOne ? END.request : END.plain);
  if (given.nature) {
    const distress = [command(given, 'nature', NATURES, NO_INFORMATION), ...position(given), ...time(given), phone];
    if (!(given.casualty || given.telecommand || to.length > 1)) return [FORMAT.distress, ...sender, ...distress, end];
    const telecommand = command(given, 'telecommand', TELECOMMANDS, TELECOMMAND.distressRelay);
    return [...to, DISTRESS_CATEGORY, ...sender, telecommand, ...identity(given.casualty), ...distress, end];
  }
  const category = command(given, 'category', CATEGORIES, 100);
  const telecommand = command(given, 'telecommand', TELECOMMANDS, phone);
  const second = command(given, 'second', SECOND_TELECOMMANDS, NO_INFORMATION);
  return [...to, category, ...sender, telecommand, second, ...arrangements(given, telecommand), end];
}
