/** The demo's packet stations: a few that stand still and a few that circle inland, one packet a second. */
import { METRES_PER_SECOND_PER_KNOT, type Position, positionAfter, TAU, type Traffic } from 'skywave/sdk';
import { frameOf } from './ax25.ts';
import { NO_CALL } from './declarations.ts';
import { DESTINATION } from './encoder.ts';
import { RATE_HZ, WIDTH_HZ } from './modem.ts';
import { modulate } from './modulator.ts';

const PREAMBLE_SECONDS = 0.1;

/** Each is at a bearing and a distance from home, or circles that point. */
const STATIONS = [
  { ssid: 9, symbol: '/>', bearing: 80, km: 30, radiusKm: 12, knots: 45, comment: 'Demo car' },
  { ssid: 11, symbol: '/O', bearing: 120, km: 50, radiusKm: 25, knots: 60, comment: '/A=039000Demo balloon' },
  { ssid: 7, symbol: '/[', bearing: 40, km: 12, radiusKm: 1, knots: 3, comment: 'Demo walker' },
  { ssid: 14, symbol: '/k', bearing: 150, km: 35, radiusKm: 8, knots: 35, comment: 'Demo lorry' },
  { ssid: 1, symbol: '/#', bearing: 100, km: 18, comment: 'PHG3330Demo digipeater' },
  { ssid: 13, symbol: '/_', bearing: 55, km: 38, comment: '250/012g018t054h78b10132Demo weather' },
];

const padded = (value: number, digits: number): string => `${Math.round(value)}`.padStart(digits, '0');

function angleOf(degrees: number, digits: number, signs: string): string {
  const hundredths = Math.round(6000 * Math.abs(degrees));
  const minutes = ((hundredths % 6000) / 100).toFixed(2).padStart(5, '0');
  return padded(Math.floor(hundredths / 6000), digits) + minutes + signs[degrees < 0 ? 1 : 0];
}

function payloadOf(station: (typeof STATIONS)[number], second: number, home: Position): string {
  const { symbol, bearing, km, radiusKm = 0, knots, comment } = station;
  const degrees = knots ? (360 * knots * METRES_PER_SECOND_PER_KNOT * second) / (TAU * 1000 * radiusKm) : 0;
  const { latitude, longitude } = positionAfter(positionAfter(home, bearing, 1000 * km), degrees, 1000 * radiusKm);
  const motion = knots ? `${padded(Math.ceil((degrees + 90) % 360) || 360, 3)}/${padded(knots, 3)}` : '';
  return `!${angleOf(latitude, 2, 'NS')}${symbol[0]}${angleOf(longitude, 3, 'EW')}${symbol[1]}${motion}${comment}`;
}

export const traffic: Traffic = {
  rateHz: RATE_HZ,
  widthHz: WIDTH_HZ,
  bursts(second, { home }) {
    const station = STATIONS[second % STATIONS.length];
    const payload = payloadOf(station, second, home);
    const frame = frameOf({ source: `${NO_CALL}-${station.ssid}`, destination: DESTINATION, path: [], payload });
    return [{ afterSeconds: 0.1, samples: modulate(frame, 1200, PREAMBLE_SECONDS) }];
  },
};
