import { isOnEarth } from '../locator.ts';
import type { Plugin } from '../plugin.ts';
import type { Timetable, TimetableSlot, TimetableStation } from '../timetable.ts';
import { checkValues, demand, isObject, shown, within } from './demand.ts';

const DAY_MINUTES = 1440;

function describeStation(plugin: Plugin, station: TimetableStation, index: number): TimetableStation {
  const where = `timetable.stations[${index}]`;
  demand(
    isObject(station) && typeof station.name === 'string' && /^[^,]+$/.test(station.name),
    `give ${where} a name with no comma`,
  );
  const { name, about = '', position, rangeKm, frequencies, source, date } = station;
  demand(isObject(position) && isOnEarth(position) && rangeKm > 0, `give ${where} a position and a rangeKm`);
  demand(
    [about, source, date].every((text) => typeof text === 'string'),
    `give ${where} its source and date, as text`,
  );
  demand(
    Array.isArray(frequencies) && frequencies.length > 0 && frequencies.every((one) => one?.frequencyHz > 0),
    `give ${where} frequencies such as [{ frequencyHz: 518_000 }]`,
  );
  for (const { settings } of frequencies) checkValues(plugin, where, settings);
  return { name, about, position, rangeKm, frequencies, source, date };
}

export function describeTimetable(plugin: Plugin): Timetable | undefined {
  const { timetable } = plugin;
  if (timetable === undefined) return undefined;
  demand(
    isObject(timetable) && typeof timetable.label === 'string' && Array.isArray(timetable.slots),
    'give timetable a label and a list of slots',
  );
  const slots = timetable.slots.map((slot: TimetableSlot, index) => {
    const name = `timetable.slots[${index}]`;
    demand(isObject(slot) && typeof slot.station === 'string' && slot.station, `give ${name} a station`);
    const { station, startMinute, minutes, everyMinutes = DAY_MINUTES, title } = slot;
    demand(title === undefined || (typeof title === 'string' && title), `${name}.title must be some words`);
    demand(within(startMinute, 0, DAY_MINUTES - 1), `${name}.startMinute is ${shown(startMinute)}: make it 0 to 1439`);
    for (const [key, value] of Object.entries({ minutes, everyMinutes }))
      demand(within(value, 1, DAY_MINUTES), `${name}.${key} is ${shown(value)}: make it 1 to ${DAY_MINUTES}`);
    return { station, startMinute, minutes, everyMinutes, ...(title && { title }) };
  });
  const { label, stations } = timetable;
  if (stations === undefined) return { label, slots };
  demand(Array.isArray(stations), 'timetable.stations must be a list');
  return { label, slots, stations: stations.map((station, index) => describeStation(plugin, station, index)) };
}
