/** What one station's groups say. */
import { ExpiringTable } from 'skywave/sdk';
import { FrequencyLists } from './frequency-lists.ts';
import type { Group } from './group-decoder.ts';
import { SegmentedText } from './segmented-text.ts';
import { callOf, countryOf, NORTH_AMERICAN_TYPES, PROGRAMME_TYPES, TAG_CLASSES } from './tables.ts';

/** The top five bits of block B: a group's number, and its version. */
const TYPE = { '0A': 0, '0B': 1, '1A': 2, '2A': 4, '2B': 5, '3A': 6, '4A': 8, '15B': 31 };
const RT_PLUS_ID = 0x4bd7;
const ALARM_TYPE = 31;
const MJD_OF_1970 = 40_587;
const MAX_NAMES = 8;
const NORTH_AMERICA = ['US', 'CA', 'MX'];

export const REGIONS = ['auto', 'north-america', 'elsewhere'] as const;
export type Region = (typeof REGIONS)[number];

export const hexOf = (word: number): string => word.toString(16).toUpperCase().padStart(4, '0');

/** A value that is believed once it has come twice in a row, since a mended block can be false. */
class Confirmed<Value> {
  value: Value | undefined;
  private last: Value | undefined;

  hear(value: Value): void {
    if (value === this.last) this.value = value;
    this.last = value;
  }
}

/** Local time as in ISO 8601, with its offset. */
function clockOf(b: number, c: number, d: number): string | undefined {
  const day = (((b & 3) << 15) | (c >> 1)) - MJD_OF_1970;
  const [hour, minute, halfHours] = [((c & 1) << 4) | (d >> 12), (d >> 6) & 63, d & 31];
  if (day < 0 || hour > 23 || minute > 59 || halfHours > 28) return undefined;
  const isWest = (d & 32) !== 0;
  const timeOf = (minutes: number): string => new Date(60_000 * minutes).toISOString();
  const local = timeOf(60 * (24 * day + hour) + minute + (isWest ? -30 : 30) * halfHours);
  return `${local.slice(0, 19)}${isWest ? '-' : '+'}${timeOf(30 * halfHours).slice(11, 16)}`;
}

/** The two stretches of a text that a group of RT+ marks, by their class. */
function tagsOf(text: string, b: number, c: number, d: number): Record<string, string> {
  const marks = [
    { kind: ((b & 7) << 3) | (c >> 13), start: (c >> 7) & 63, length: ((c >> 1) & 63) + 1 },
    { kind: ((c & 1) << 5) | (d >> 11), start: (d >> 5) & 63, length: (d & 31) + 1 },
  ].filter(({ kind }) => TAG_CLASSES[kind]);
  // Marks that cut a word, or lie beyond the text, are meant for the text before or after.
  const cutsWord = (at: number): boolean => at > 0 && /^[\p{L}\d]{2}$/u.test(text.slice(at - 1, at + 1));
  const tags = marks.map(({ kind, start, length }) => [TAG_CLASSES[kind], text.slice(start, start + length).trim()]);
  const isStale = marks.some(({ start, length }, at) => cutsWord(start) || cutsWord(start + length) || !tags[at][1]);
  return isStale ? {} : Object.fromEntries(tags);
}

export class Station {
  readonly frequencies = new FrequencyLists();
  /** The last whole RadioText, and what RT+ has marked in it. */
  text: string | undefined;
  tags: Record<string, string> = {};
  /** The name that was sent last, and the one that has been shown for longest. */
  shownName: string | undefined;
  name: string | undefined;
  clock: string | undefined;
  /** Each name with the number of groups for which it has stood. */
  private readonly nameCounts = new ExpiringTable<string, { name: string; groups: number }>({ maxSize: MAX_NAMES });
  private readonly nameText = new SegmentedText(4);
  private radioText = new SegmentedText(32);
  /** The version and A/B flag of the RadioText. */
  private textFlags = -1;
  private tagsType: number | undefined;
  private hasShownCall = false;
  private readonly typeCode = new Confirmed<number>();
  private readonly carriesTraffic = new Confirmed<boolean>();
  private readonly announces = new Confirmed<boolean>();
  private readonly countryCode = new Confirmed<number>();

  constructor(
    readonly pi: number,
    private readonly region: Region,
  ) {}

  /** The latest few, in alphabetical order. */
  get names(): string[] {
    return this.nameCounts.latestFirst.map(({ name }) => name).sort();
  }

  /** What has come so far of the present RadioText. */
  get partialText(): string {
    return this.radioText.partial.trimEnd();
  }

  get sendsTags(): boolean {
    return this.tagsType !== undefined;
  }

  get country(): string | undefined {
    return countryOf(this.pi, this.countryCode.value ?? 0);
  }

  /** Canada and Mexico give out their PIs in other ways. */
  get call(): string | undefined {
    return this.isNorthAmerican && (this.country ?? 'US') === 'US' ? callOf(this.pi) : undefined;
  }

  get programmeType(): string | undefined {
    return (this.isNorthAmerican ? NORTH_AMERICAN_TYPES : PROGRAMME_TYPES)[this.typeCode.value ?? 0] || undefined;
  }

  get isAlarm(): boolean {
    return this.typeCode.value === ALARM_TYPE;
  }

  get trafficProgramme(): boolean {
    return this.carriesTraffic.value === true;
  }

  /** Without TP, the flag only says that another network carries traffic news. */
  get trafficAnnouncement(): boolean {
    return this.trafficProgramme && this.announces.value === true;
  }

  /** Few North American stations send their country, but most give their call in a name or a text. */
  private get isNorthAmerican(): boolean {
    const { region, country } = this;
    if (region !== 'auto') return region === 'north-america';
    return country ? NORTH_AMERICA.includes(country) : this.hasShownCall;
  }

  receive([, b, c, d]: Group): void {
    if (b === undefined) return void this.lose(1);
    const type = b >> 11;
    this.carriesTraffic.hear((b & 0x400) !== 0);
    this.typeCode.hear((b >> 5) & 31);
    if (type <= TYPE['0B'] || type === TYPE['15B']) this.announces.hear((b & 0x10) !== 0);
    if (type <= TYPE['0B']) this.receiveName(b & 3, d);
    if (type === TYPE['0A']) this.frequencies.add(c);
    if (type === TYPE['2A'] || type === TYPE['2B']) this.receiveText(b, type === TYPE['2A'] ? [c, d] : [d]);
    if (type === TYPE['1A'] && c !== undefined && (c & 0x7000) === 0) this.countryCode.hear(c & 0xff);
    if (type === TYPE['3A'] && d === RT_PLUS_ID && (b & 31) > TYPE['4A']) this.tagsType = b & 31;
    if (c === undefined || d === undefined) return;
    if (type === TYPE['4A']) this.clock = clockOf(b, c, d) ?? this.clock;
    const tagged = type === this.tagsType && this.radioText.whole;
    if (tagged) this.tags = { ...this.tags, ...tagsOf(tagged, b, c, d) };
  }

  /** So many groups have gone by unread. */
  lose(groups: number): void {
    this.nameText.lose(groups);
    this.radioText.lose(groups);
    this.frequencies.add(undefined);
  }

  private receiveName(index: number, word: number | undefined): void {
    const { nameText, nameCounts } = this;
    nameText.add(index, word);
    const name = nameText.whole?.trim();
    if (!name) return;
    const groups = (nameCounts.get(name)?.groups ?? 0) + 1;
    nameCounts.set(name, { name, groups });
    this.shownName = name;
    // Of names that take turns about evenly, the first keeps its place.
    if (groups > 2 * (nameCounts.get(this.name ?? '')?.groups ?? 0)) this.name = name;
    this.lookForCall(name);
  }

  private receiveText(b: number, words: (number | undefined)[]): void {
    if ((b & 0x810) !== this.textFlags) this.radioText = new SegmentedText(16 * words.length);
    this.textFlags = b & 0x810;
    for (const [at, word] of words.entries()) this.radioText.add((b & 15) * words.length + at, word);
    const text = this.radioText.whole?.trim();
    if (text === undefined || text === this.text) return;
    this.text = text;
    this.tags = {};
    this.lookForCall(text);
  }

  private lookForCall(text: string): void {
    this.hasShownCall ||= text.split(/[^A-Z]/).includes(callOf(this.pi) ?? '-');
  }
}
