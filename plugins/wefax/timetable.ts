/** The fax stations, as presets and as a timetable. The README names the sources. */
import type { Timetable, TimetableSlot, TimetableStation } from 'skywave/sdk';
import * as programmes from './programmes.ts';

const DAY_MINUTES = 1440;
const DEFAULT_LONGEST_MINUTES = 20;
const NOAA = "NOAA's worldwide fax schedules, at second hand";

interface Station extends Omit<TimetableStation, 'frequencies' | 'source'> {
  callSign: string;
  /** The signal's centre, which is 1.9 kHz above the dial. */
  frequenciesKHz: number[];
  programme: string;
  /** Default: NOAA's list. */
  source?: string;
  /** The sources give starts alone, so a slot lasts until the next, or this long. */
  longestMinutes?: number;
}

const STATIONS: Station[] = [
  {
    ...{ name: 'Pinneberg', callSign: 'DDH/DDK', about: 'Germany, North Sea, Baltic, North Atlantic', date: '2023-09' },
    source: "the German weather service's own timetable",
    ...{ position: { latitude: 53.7, longitude: 9.8 }, rangeKm: 3000 },
    ...{ frequenciesKHz: [3855, 7880, 13_882.5], programme: programmes.PINNEBERG },
  },
  {
    ...{ name: 'Boston', callSign: 'NMF', about: 'USA, North Atlantic', date: '2020-02' },
    ...{ position: { latitude: 41.7, longitude: -70.5 }, rangeKm: 4000 },
    ...{ frequenciesKHz: [4235, 6340.5, 9110, 12_750], programme: programmes.BOSTON },
  },
  {
    ...{ name: 'New Orleans', callSign: 'NMG', about: 'USA, Caribbean, tropical Atlantic', date: '2020-02' },
    ...{ position: { latitude: 29.9, longitude: -89.9 }, rangeKm: 4000 },
    ...{ frequenciesKHz: [4317.9, 8503.9, 12_789.9, 17_146.4], programme: programmes.NEW_ORLEANS },
  },
  {
    ...{ name: 'Point Reyes', callSign: 'NMC', about: 'USA, North Pacific', date: '2020-02' },
    ...{ position: { latitude: 37.9, longitude: -122.7 }, rangeKm: 4000 },
    ...{ frequenciesKHz: [4346, 8682, 12_786, 17_151.2, 22_527], programme: programmes.POINT_REYES },
  },
  {
    ...{ name: 'Kodiak', callSign: 'NOJ', about: 'USA, Alaska, North Pacific', date: '2020-02' },
    ...{ position: { latitude: 57.8, longitude: -152.5 }, rangeKm: 3000 },
    ...{ frequenciesKHz: [2054, 4298, 8459, 12_412.5], programme: programmes.KODIAK, longestMinutes: 24 },
  },
  {
    ...{ name: 'Tokyo', callSign: 'JMH', about: 'Japan, North Pacific', date: '2014-01' },
    ...{ position: { latitude: 35.7, longitude: 139.8 }, rangeKm: 4000 },
    ...{ frequenciesKHz: [3622.5, 7795, 13_988.5], programme: programmes.TOKYO, longestMinutes: 21 },
  },
  {
    ...{ name: 'Seoul', callSign: 'HLL2', about: 'South Korea, Yellow Sea', date: '2009-01' },
    ...{ position: { latitude: 37.6, longitude: 127 }, rangeKm: 1500 },
    ...{ frequenciesKHz: [3585, 5857.5, 7433.5, 9165, 13_570], programme: programmes.SEOUL },
  },
  {
    ...{ name: 'Charleville', callSign: 'VMC', about: 'Australia, South Pacific', date: '2022-04' },
    ...{ position: { latitude: -26.4, longitude: 146.3 }, rangeKm: 4000 },
    ...{ frequenciesKHz: [2628, 5100, 11_030, 13_920, 20_469], programme: programmes.AUSTRALIA, longestMinutes: 30 },
  },
  {
    ...{ name: 'Wiluna', callSign: 'VMW', about: 'Australia, Indian Ocean', date: '2022-04' },
    ...{ position: { latitude: -26.6, longitude: 120.2 }, rangeKm: 4000 },
    ...{ frequenciesKHz: [5755, 7535, 10_555, 15_615, 18_060], programme: programmes.AUSTRALIA, longestMinutes: 30 },
  },
  {
    ...{ name: 'Northwood', callSign: 'GYA', about: 'United Kingdom, North Atlantic', date: '2022-01' },
    ...{ position: { latitude: 51.6, longitude: -0.4 }, rangeKm: 3000 },
    ...{ frequenciesKHz: [2618.5, 4610, 8040, 11_086.5], programme: programmes.NORTHWOOD, longestMinutes: 24 },
  },
  {
    ...{ name: 'Athens', callSign: 'SVJ4', about: 'Greece, Mediterranean', date: '2019-01' },
    ...{ position: { latitude: 38, longitude: 23.7 }, rangeKm: 1000 },
    ...{ frequenciesKHz: [4482.9, 8106.9], programme: programmes.ATHENS, longestMinutes: 15 },
  },
  {
    ...{ name: 'Honolulu', callSign: 'KVM70', about: 'USA, Hawaii, Pacific', date: '2020-02' },
    ...{ position: { latitude: 21.3, longitude: -157.9 }, rangeKm: 5000 },
    ...{ frequenciesKHz: [9982.5, 11_090, 16_135], programme: programmes.HONOLULU },
  },
  {
    ...{ name: 'Sydney NS', callSign: 'VCO', about: 'Canada, ice charts only', date: '2014' },
    ...{ position: { latitude: 46.2, longitude: -60.1 }, rangeKm: 1000 },
    ...{ frequenciesKHz: [4416, 6915.1], programme: programmes.SYDNEY_NOVA_SCOTIA, longestMinutes: 21 },
  },
  {
    ...{ name: 'Valparaiso', callSign: 'CBV', about: 'Chile, South Pacific', date: '2010-09' },
    ...{ position: { latitude: -32.8, longitude: -71.5 }, rangeKm: 3000 },
    ...{ frequenciesKHz: [4228, 8677, 17_146.4], programme: programmes.VALPARAISO },
  },
  {
    ...{ name: 'Punta Arenas', callSign: 'CBM', about: 'Chile, Cape Horn', date: '2010-09' },
    ...{ position: { latitude: -53, longitude: -70.9 }, rangeKm: 2000 },
    ...{ frequenciesKHz: [4322, 8696], programme: programmes.PUNTA_ARENAS },
  },
  {
    ...{ name: 'Guangzhou', callSign: 'XSQ', about: 'China, South China Sea', date: '2022-08' },
    ...{ position: { latitude: 23.2, longitude: 113.3 }, rangeKm: 3000 },
    ...{ frequenciesKHz: [4199.75, 8412.5, 12_629.25, 16_826.25], programme: programmes.GUANGZHOU, longestMinutes: 25 },
  },
];

function slotsOf({ name, programme, longestMinutes = DEFAULT_LONGEST_MINUTES }: Station): TimetableSlot[] {
  const starts = [...programme.matchAll(/(.+): (.+)/g)].flatMap(([, title, times]) =>
    times.split(' ').map((time) => ({ title, startMinute: 60 * Number(time.slice(0, 2)) + Number(time.slice(2)) })),
  );
  return starts.map((slot) => {
    const waits = starts.map(({ startMinute }) => (startMinute - slot.startMinute + DAY_MINUTES) % DAY_MINUTES);
    return { station: name, ...slot, minutes: Math.min(longestMinutes, ...waits.filter((wait) => wait > 0)) };
  });
}

const frequenciesOf = ({ frequenciesKHz }: Station): TimetableStation['frequencies'] =>
  frequenciesKHz.map((kHz) => ({ frequencyHz: Math.round(1000 * kHz) }));

export const presets = STATIONS.flatMap((station) =>
  frequenciesOf(station).map(({ frequencyHz }) => ({ name: `${station.name} ${station.callSign}`, frequencyHz })),
);

export const timetable: Timetable = {
  label: 'Station',
  slots: STATIONS.flatMap(slotsOf),
  stations: STATIONS.map((station) => {
    const { name, callSign, about, position, rangeKm, source = NOAA, date } = station;
    const frequencies = frequenciesOf(station);
    return { name, about: `${callSign}, ${about}`, position, rangeKm, frequencies, source, date };
  }),
};
