/** The user's list of land stations: CSV, or NOAA's `nsd_bbsss.txt`, `nsd_cccc.txt` or `isd-history.csv`. */

import { parse } from 'csv-parse/sync';
import { rounded } from 'skywave/sdk';

export interface LandStation {
  name: string;
  latitude: number;
  longitude: number;
}

export interface StationList {
  stations: Map<string, LandStation>;
  /** Lines that have a station's number and no position that can be read. */
  badLines: number[];
}

/** Where in a row the number, the name, the latitude and the longitude are. */
type Picker = (row: string[]) => (string | undefined)[];

const HEADINGS = [
  /^(usaf|wmo|index|.*(number|identifier)|(station)?(id|no|nr)$|station$)/,
  /name$/,
  /^lat/,
  /^(lon|lng)/,
];
const MAX_TITLE_ROWS = 10;

/** Decimal, with a point or a comma, or degrees, minutes and seconds with a letter: `70-56N`, `8°40'W`. */
function readDegrees(typed: string, [positive, negative]: string, most: number): number {
  const text = typed.trim().toUpperCase().replace(',', '.').replace('−', '-');
  if (/\dE[+-]\d/.test(text)) return Math.abs(Number(text)) <= most ? rounded(Number(text), 3) : Number.NaN;
  const side = `[${positive}${negative}]?`;
  const form = new RegExp(
    `^(${side}|[+-])\\s*(\\d*\\.?\\d+)(?:[-°: ]+([\\d.]+))?(?:[-'′: ]+([\\d.]+))?[°'′"″ ]*(${side})$`,
  );
  const [, before, degrees, minutes = 0, seconds = 0, after] = form.exec(text) ?? [];
  const size = Number(degrees) + Number(minutes) / 60 + Number(seconds) / 3600;
  const isPossible = size <= most && Number(minutes) <= 60;
  return isPossible ? rounded(size, 3) * ([before, after].includes(negative) || before === '-' ? -1 : 1) : Number.NaN;
}

function pickerFor(rows: string[][]): Picker {
  for (const row of rows.slice(0, MAX_TITLE_ROWS)) {
    const plain = row.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''));
    const name = plain.findIndex((cell) => HEADINGS[1].test(cell));
    const columns = HEADINGS.map((heading, kind) =>
      kind === 1 ? name : plain.findLastIndex((cell, at) => at !== name && heading.test(cell)),
    );
    if (columns.some((column, kind) => column < 0 && kind !== 1)) continue;
    // The Air Force's number is the WMO's with a zero after it.
    const number = (cell = ''): string => (plain[columns[0]] === 'usaf' ? (/^(\d+)0$/.exec(cell)?.[1] ?? '') : cell);
    return (cells) => [number(cells[columns[0]]), ...columns.slice(1).map((column) => cells[column])];
  }
  return (cells) => {
    if (cells.length < 9) return cells;
    const [block, number] = cells.slice(/^\d+$/.test(cells[0]) ? 0 : 1);
    return [block + number.padStart(3, '0'), cells[3], cells[7], cells[8]];
  };
}

function readWith(text: string, delimiter: string): StationList {
  const options = {
    delimiter,
    trim: true,
    relax_quotes: true,
    relax_column_count: true,
    skip_records_with_error: true,
  };
  const records = parse(text, { ...options, record_delimiter: ['\r\n', '\n', '\r'], info: true }) as unknown as {
    record: string[];
    info: { lines: number };
  }[];
  const pick = pickerFor(records.map(({ record }) => record));
  const list: StationList = { stations: new Map(), badLines: [] };
  for (const { record, info } of records) {
    const [typed = '', name = '', north = '', east = ''] = pick(record);
    // Spreadsheets drop a number's first zero.
    const number = /^'?(\d{4,5})(\.0+)?$/.exec(typed)?.[1].padStart(5, '0');
    if (!number || number === '00000') continue;
    const [latitude, longitude] = [readDegrees(north, 'NS', 90), readDegrees(east, 'EW', 180)];
    if (Number.isNaN(latitude + longitude)) list.badLines.push(info.lines);
    else list.stations.set(number, { name: name.replace(/[\s\p{Cc}]+/gu, ' ').trim(), latitude, longitude });
  }
  return list;
}

export function readStations(text: string): StationList {
  const lists = [...',;\t|'].filter((mark) => text.includes(mark)).map((mark) => readWith(text, mark));
  const [best] = lists.sort((a, b) => b.stations.size - a.stations.size);
  if (!best?.stations.size) throw new Error('no row has a WMO number, a name, a latitude and a longitude');
  return best;
}
