import type { Timetable } from 'skywave/sdk';

const SLOT_MINUTES = 10;
const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWX'];

/** The stations of an area take turns in the order of their letters, A at midnight, and so come every four hours. */
export const timetable: Timetable = {
  label: 'Station letter',
  slots: LETTERS.map((station, turn) => ({
    station,
    startMinute: turn * SLOT_MINUTES,
    minutes: SLOT_MINUTES,
    everyMinutes: LETTERS.length * SLOT_MINUTES,
  })),
};
