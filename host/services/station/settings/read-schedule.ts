/** Reads the frequency list, the schedule, and the corrections to the timetables. */
import { UsageError } from '../../../../sdk/errors.ts';
import { didYouMean } from '../../../../sdk/harness/nearest.ts';
import type { TimetableSlot } from '../../../../sdk/timetable.ts';
import { formatFrequency } from '../../../../sdk/units.ts';
import { DAY_MS, MINUTE_MS } from '../../../common/utc.ts';
import type { Channel } from '../../../common/view/unattended.ts';
import type { Catalog } from '../../../engine/plugins/catalog.ts';
import { readFrequency } from '../common/frequency.ts';
import { readMode, readModeOrAlias, readModeSettings } from '../common/modes.ts';
import type { Entry } from './document.ts';
import type { ScheduleEntry } from './model.ts';
import { readPosition } from './read-place.ts';
import { type Correction, isSameName, timetableOf } from './timetables.ts';
import {
  readChoice,
  readDays,
  readDuration,
  readName,
  readNumber,
  readTimeOfDay,
  readToggle,
  refuse,
} from './values.ts';

/** With more names than this, a mistake is answered with the nearest alone. */
const MAX_NAMED = 24;
const TIME_SEPARATORS = /[,;]|\s(?=\d)/;
/** Which keys go with each way of saying when. */
const TIMINGS: Record<string, string[]> = { at: ['for', 'every'], station: ['for', 'only'], satellite: ['above'] };

export function readDecoder(entry: Entry, catalog: Catalog): Pick<Channel, 'mode' | 'settings'> {
  const [mode, implied] = entry.need('mode', (text) => readModeOrAlias(text, catalog));
  const read = (): Channel['settings'] => readModeSettings(mode, { ...implied, ...entry.pairs('settings') }, catalog);
  return { mode, settings: entry.at('settings', read) };
}

export function readChannel(entry: Entry, catalog: Catalog, usualHz?: number): Channel {
  const decoder = readDecoder(entry, catalog);
  const frequencyHz = entry.get('frequency', readFrequency) ?? usualHz ?? entry.need('frequency', readFrequency);
  return { name: entry.get('name', readName) ?? formatFrequency(frequencyHz), frequencyHz, ...decoder };
}

function repeated(startMs: number, lengthMs: number, everyMs = DAY_MS, title?: string): ScheduleEntry['slots'] {
  const count = Math.ceil((DAY_MS - startMs) / everyMs);
  const titled = title && { title };
  return Array.from({ length: count }, (_, turn) => ({ startMs: startMs + turn * everyMs, lengthMs, ...titled }));
}

const readLength = (entry: Entry): number | undefined => entry.get('for', readDuration(1000, '1 s'));

function readTimes(entry: Entry): ScheduleEntry['slots'] {
  const lengthMs = readLength(entry);
  const everyMs = entry.get('every', readDuration(MINUTE_MS, '1 min'));
  return entry
    .list('at', readTimeOfDay, TIME_SEPARATORS)
    .flatMap((startMs) => repeated(startMs, lengthMs ?? entry.fail('it is missing', 'for'), everyMs));
}

/** The slots that have this name under `key`. */
function slotsNamed(slots: readonly TimetableSlot[], key: 'station' | 'title', typed: string): TimetableSlot[] {
  const own = slots.filter((slot) => isSameName(slot[key], typed));
  if (own.length > 0) return own;
  const known = [...new Set(slots.flatMap((slot) => slot[key] ?? []))];
  // One letter is as near to each of the others, so they are all named.
  const letters = typed.length === 1 ? known.filter((name) => name.length === 1) : [];
  const names = letters.length > 0 ? letters : known;
  if (names.length === 0) throw new UsageError('its timetable has no titles');
  if (names.length <= MAX_NAMED)
    refuse(typed, `one of ${names.join(names.some((name) => name.includes(' ')) ? '; ' : ' ')}`);
  throw new UsageError(`the timetable has no ${JSON.stringify(typed)}${didYouMean(typed, names)}`);
}

type Timed = Channel & Pick<ScheduleEntry, 'slots' | 'service' | 'choices'>;

function readStations(entry: Entry, catalog: Catalog, corrections: readonly Correction[]): Timed {
  const { mode, settings } = readDecoder(entry, catalog);
  const timetable = timetableOf(mode, catalog, corrections);
  if (timetable.slots.length === 0)
    entry.fail(`${mode} has no timetable of its stations: give "at" and "for"`, 'station');
  const all = entry.list('station', (typed) => slotsNamed(timetable.slots, 'station', typed)).flat();
  const wanted = entry.has('only') ? entry.list('only', (typed) => slotsNamed(all, 'title', typed), /;/).flat() : all;
  const lengthMs = readLength(entry);
  const slots = wanted.flatMap(({ startMinute, minutes, everyMinutes, title }) =>
    repeated(startMinute * MINUTE_MS, lengthMs ?? minutes * MINUTE_MS, everyMinutes && everyMinutes * MINUTE_MS, title),
  );

  const names = [...new Set(all.map(({ station }) => station))];
  const stations = timetable.stations.filter(({ name }) => names.includes(name));
  const [station] = stations;
  if (!entry.has('frequency') && new Set(stations.map(({ frequencies }) => JSON.stringify(frequencies))).size > 1)
    entry.fail('these send on different frequencies: give each its own entry', 'station');
  const { presets = [], title = mode } = catalog.plugins.get(mode)?.manifest ?? {};
  const usualHz = station?.frequencies[0].frequencyHz ?? presets.find((preset) => preset.default)?.frequencyHz;
  const { frequencyHz, name } = readChannel(entry, catalog, usualHz);
  const listed = station?.frequencies.find((one) => one.frequencyHz === frequencyHz) ?? station?.frequencies[0];
  const withOwn = (given = {}): Channel['settings'] => ({ ...given, ...settings });
  const choices = entry.has('frequency') ? [] : (station?.frequencies ?? []);
  return {
    ...{ mode, frequencyHz, slots, settings: withOwn(listed?.settings) },
    name: entry.has('name') ? name : `${title} ${names.join(', ')}`,
    service: names.length === 1 ? station?.name : undefined,
    choices: choices.map((one) => ({ frequencyHz: one.frequencyHz, settings: withOwn(one.settings) })),
  };
}

function readRecord(text: string): ScheduleEntry['record'] {
  if (/^(on|off|yes|no|true|false)$/i.test(text)) return readToggle(text) ? 'channel' : undefined;
  return readChoice('channel', 'band')(text);
}

export interface ScheduleContext {
  catalog: Catalog;
  corrections: readonly Correction[];
  /** The station has a position, or will get one. */
  isPlaced: boolean;
}

export function readScheduleEntry(entry: Entry, index: number, around: ScheduleContext): ScheduleEntry {
  const { catalog, corrections, isPlaced } = around;
  const [timing, second] = Object.keys(TIMINGS).filter((key) => entry.has(key));
  if (!timing) entry.fail('say when: with "at" and "for", a "station" or a "satellite"');
  const stray =
    second ??
    Object.values(TIMINGS)
      .flat()
      .find((key) => entry.has(key) && !TIMINGS[timing].includes(key));
  if (stray) entry.fail(`it does not go with "${timing}"`, stray);
  const satellite = entry.get('satellite', readName);
  if (satellite && !isPlaced)
    entry.fail("passes need the station's latitude and longitude, its locator, or a GPS", 'satellite');
  function readTimed(): Timed {
    if (timing === 'station') return readStations(entry, catalog, corrections);
    const channel = readChannel(entry, catalog);
    const title = catalog.plugins.get(channel.mode)?.manifest.title ?? channel.mode;
    const name = entry.has('name') ? channel.name : (satellite ?? `${title} ${channel.name}`);
    return { ...channel, name, slots: satellite ? [] : readTimes(entry), choices: [] };
  }
  return {
    ...readTimed(),
    index,
    satellite: satellite ? { name: satellite, aboveDegrees: entry.get('above', readNumber(0, 89)) ?? 0 } : undefined,
    days: entry.list('days', readDays).flat(),
    priority: entry.get('priority', readNumber(-1000, 1000)) ?? 0,
    record: entry.get('record', readRecord),
  };
}

export function readCorrection(entry: Entry, catalog: Catalog): Correction {
  const mode = entry.need('mode', (text) => catalog.get(readMode(text, catalog)).manifest.id);
  const station = entry.need('station', (text) => (/[,;]/.test(text) ? refuse(text, 'one name') : readName(text)));
  const title = entry.get('title', (text) => (text.includes(';') ? refuse(text, 'one title') : readName(text)));
  if (title && !entry.has('at')) entry.fail('give its times with "at" and "for", or "at: never"', 'title');
  const isDropped = entry.list('at', String).join().toLowerCase() === 'never';
  const slots = (isDropped ? [] : readTimes(entry)).map(({ startMs, lengthMs }) => ({
    startMinute: startMs / MINUTE_MS,
    minutes: lengthMs / MINUTE_MS,
  }));
  return {
    ...{ mode, station, position: readPosition(entry) },
    // A comma with no space after it is a decimal one.
    frequenciesHz: entry.list('frequencies', readFrequency, /;|,\s|(?<=hz),/i),
    programme: entry.has('at') ? { title, slots } : undefined,
  };
}
