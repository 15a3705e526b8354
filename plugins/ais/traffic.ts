/** The demo's shipping: made-up vessels that circle off the coast, a buoy and a shore station. */
import {
  METRES_PER_SECOND_PER_KNOT,
  type Position,
  positionAfter,
  TAU,
  type Traffic,
  type TrafficScene,
} from 'skywave/sdk';
import { NOT_AVAILABLE, positionValues } from './encoder.ts';
import { BAUD, modulate, RATE_HZ, SLOT_BITS, WIDTH_HZ } from './gmsk.ts';
import { pack, type Values } from './layouts.ts';

const REPORT_SECONDS = 2;
const NAME_SECONDS = 10;
/** No country has 200 for its digits. */
const FIRST_MMSI = 200_000_001;

/** Each circles a point at a bearing and a distance from home. A negative radius turns it anticlockwise. */
const VESSELS = [
  { name: 'DEMO CARGO', shipType: 70, metres: 210, knots: 17, bearing: 270, km: 45, radiusKm: 28 },
  { name: 'DEMO TANKER', shipType: 80, metres: 250, knots: 12, bearing: 255, km: 55, radiusKm: -22 },
  { name: 'DEMO FERRY', shipType: 60, metres: 130, knots: 24, bearing: 285, km: 24, radiusKm: 15 },
  { name: 'DEMO TRAWLER', shipType: 30, metres: 28, knots: 4, bearing: 240, km: 26, radiusKm: -3 },
  { name: 'DEMO PILOT', shipType: 50, metres: 16, knots: 20, bearing: 265, km: 9, radiusKm: 3 },
  { name: 'DEMO YACHT', shipType: 36, metres: 12, knots: 6, bearing: 305, km: 18, radiusKm: -4 },
];

const placed = ({ latitude, longitude }: Position): Values => positionValues(latitude, longitude);

function vesselMessages(index: number, second: number, home: Position, utc: Date): Values[] {
  if ((second + index) % REPORT_SECONDS !== 0) return [];
  const { name, shipType, metres, knots, bearing, km, radiusKm } = VESSELS[index];
  const degrees = 70 * index + (360 * knots * METRES_PER_SECOND_PER_KNOT * second) / (TAU * 1000 * radiusKm);
  const position = positionAfter(positionAfter(home, bearing, 1000 * km), degrees, 1000 * Math.abs(radiusKm));
  const course = (((degrees + 90 * Math.sign(radiusKm)) % 360) + 360) % 360;
  const beam = Math.ceil(metres / 14);
  const values = {
    ...{ ...NOT_AVAILABLE, ...placed(position), mmsi: FIRST_MMSI + index, status: 0, second: utc.getUTCSeconds() },
    ...{ speedKnots: 10 * knots, courseDegrees: Math.floor(10 * course), trueHeadingDegrees: Math.floor(course) },
    ...{ name, shipType, callSign: `DEMO${index + 1}`, destination: 'NOWHERE' },
    ...{ toBowMetres: metres - beam, toSternMetres: beam, toPortMetres: beam, toStarboardMetres: beam },
  };
  return (second % NAME_SECONDS < REPORT_SECONDS ? [1, 5] : [1]).map((type) => ({ ...values, type }));
}

function shoreMessages(second: number, home: Position, utc: Date): Values[] {
  if (second % NAME_SECONDS !== 0) return [];
  const [year, month, day, hour, minute, utcSecond] = utc.toISOString().split(/\D/).map(Number);
  const time = { year, month, day, hour, minute, second: utcSecond };
  return [
    { type: 4, mmsi: 2_000_001, ...time, ...placed(positionAfter(home, 20, 4000)) },
    { type: 21, mmsi: 992_000_001, aidType: 29, name: 'DEMO FAIRWAY', ...placed(positionAfter(home, 280, 14_000)) },
  ];
}

export const traffic: Traffic = {
  rateHz: RATE_HZ,
  widthHz: WIDTH_HZ,
  bursts(second: number, { home, startMs }: TrafficScene) {
    const utc = new Date(startMs + 1000 * second);
    const ships = VESSELS.flatMap((_, index) => vesselMessages(index, second, home, utc));
    return [...ships, ...shoreMessages(second, home, utc)].map((values, at) => ({
      afterSeconds: ((1 + 4 * at) * SLOT_BITS) / BAUD,
      samples: modulate(pack(values)),
    }));
  },
};
