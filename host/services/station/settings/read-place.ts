/** Reads where the station is, and what its map is drawn on. */
import { parseAddress } from '../../../../sdk/connection.ts';
import { UsageError } from '../../../../sdk/errors.ts';
import { type Position, positionOfLocator } from '../../../../sdk/locator.ts';
import type { Entry } from './document.ts';
import type { GpsSettings, StationSettings } from './model.ts';
import { readAngle, readLocator, readName, readUrl, refuse } from './values.ts';

const GPS_PORTS = { gpsd: 2947, nmea: 10110 };
const DEFAULT_BAUD = 9600;

function readGps(address: string): GpsSettings {
  const [, word, place = ''] = /^(gpsd|nmea)(?::\/\/(.*))?$/i.exec(address) ?? [];
  const protocol = word?.toLowerCase() as 'gpsd' | 'nmea' | undefined;
  if (protocol) return { address, protocol, ...parseAddress(place, GPS_PORTS[protocol]) };
  const [, path, baud = DEFAULT_BAUD] = /^(\/[^@]*[^@\s]|COM\d+)(?:\s*@\s*([1-9]\d{2,5}))?$/i.exec(address) ?? [];
  if (!path) refuse(address, 'gpsd, gpsd://HOST, nmea://HOST:PORT, or a serial port such as /dev/ttyUSB0@4800');
  return { address, path, baud: Number(baud) };
}

function readTileTemplate(text: string): string {
  // Any one of a server's several names will do.
  const template = text.replace('{s}', 'a').replaceAll('{r}', '');
  const { username, hostname } = readUrl('https', 'http')(template);
  if (username) throw new UsageError('write an address that needs no login');
  // The host's name goes into a header.
  const isWhole = `${template.match(/\{.*?\}/g)?.sort()}` === '{x},{y},{z}' && /^[\w.-]+$/.test(hostname);
  if (!isWhole) throw new UsageError('write an address such as https://tiles.example.org/{z}/{x}/{y}.png');
  return template;
}

export function readPosition(entry: Entry): Position | undefined {
  if (!entry.has('latitude') && !entry.has('longitude')) return undefined;
  return {
    latitude: entry.need('latitude', readAngle('NS', 90)),
    longitude: entry.need('longitude', readAngle('EW', 180)),
  };
}

export function readPlace(station: Entry): Pick<StationSettings, 'position' | 'locator' | 'gps' | 'tiles'> {
  const template = station.get('tiles', readTileTemplate);
  const tiles = template === undefined ? undefined : { template, credit: station.get('tilesCredit', readName) };
  const gps = station.get('gps', readGps);
  const position = readPosition(station);
  const locator = position ? undefined : station.get('locator', readLocator);
  return { position: locator === undefined ? position : positionOfLocator(locator), locator, gps, tiles };
}
