import type { Plugin } from '../plugin.ts';
import type { Timetable, TimetableSlot } from '../timetable.ts';
import { demand, isObject, shown, within } from './demand.ts';

const DAY_MINUTES = 1440;

export function describeTimetable({ timetable }: Plugin): Timetable | undefined {
  if (timetable === undefined) return undefined;
  demand(
    isObject(timetable) && typeof timetable.label === 'string' && Array.isArray(timetable.slots),
    'give timetable a label and a list of slots',
  );
  const slots = timetable.slots.map((slot: TimetableSlot, index) => {
    const name = `timetable.slots[${index}]`;
    demand(isObject(slot) && typeof slot.station === 'string' && slot.station, `give ${name} a station`);
    const { station, startMinute, minutes, everyMinutes = DAY_MINUTES } = slot;
    demand(within(startMinute, 0, DAY_MINUTES - 1), `${name}.startMinute is ${shown(startMinute)}: make it 0 to 1439`);
    for (const [key, value] of Object.entries({ minutes, everyMinutes }))
      demand(within(value, 1, DAY_MINUTES), `${name}.${key} is ${shown(value)}: make it 1 to ${DAY_MINUTES}`);
    return { station, startMinute, minutes, everyMinutes };
  });
  return { label: timetable.label, slots };
}
