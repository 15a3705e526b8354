import { type TimedDecode, timeOfDay } from './decode.ts';

/** A line of WSJT-X's `ALL.TXT`. With no date known, it has zeros in the date's place. */
export function allTxtLine({ slotMs, dated, dialHz, mode, snrDb, dtSeconds, audioHz, text }: TimedDecode): string {
  const date = dated ? new Date(slotMs).toISOString().slice(2, 10).replaceAll('-', '') : '000000';
  const column = (value: number, width: number, digits = 0): string => value.toFixed(digits).padStart(width);
  const numbers = column(snrDb, 4) + column(dtSeconds, 5, 1) + column(audioHz, 5);
  return `${date}_${timeOfDay(slotMs)}${column(dialHz / 1e6, 10, 3)} Rx ${mode.padEnd(6)}${numbers} ${text}\n`;
}
