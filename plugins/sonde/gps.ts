/** GPS time, and the earth-centred coordinates that an RS41 sends. */
import type { Fix } from './family.ts';

export const GPS_EPOCH_MS = Date.UTC(1980, 0, 6);
export const WEEK_MS = 7 * 86_400_000;
const RADIANS = Math.PI / 180;
// WGS 84.
const [EQUATOR_METRES, POLE_METRES] = [6_378_137, 6_356_752.314];
const ECCENTRICITY_SQUARED = 1 - (POLE_METRES / EQUATOR_METRES) ** 2;

export type Vector = readonly [number, number, number];
type Motion = Pick<Fix, 'speedMetresPerSecond' | 'headingDegrees' | 'climbMetresPerSecond'>;

/** How far GPS time is ahead of UTC, for any date since the first RS41 flew. */
export const leapMsAt = (ms: number): number =>
  1000 * (ms >= Date.UTC(2017, 0) ? 18 : ms >= Date.UTC(2015, 6) ? 17 : 16);

export function utcMsOf(week: number, msOfWeek: number): number {
  const gpsMs = GPS_EPOCH_MS + week * WEEK_MS + msOfWeek;
  return gpsMs - leapMsAt(gpsMs);
}

/** The start of a minute, for the sondes that send the calendar's date. Undefined if these numbers are no date. */
export function minuteMsOf(year: number, month: number, day: number, hour: number, minute: number): number | undefined {
  const isDate = year >= 2000 && year < 2100 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
  return isDate && hour < 24 && minute < 60 ? Date.UTC(year, month - 1, day, hour, minute) : undefined;
}

export function gpsTimeOf(utcMs: number): { week: number; msOfWeek: number } {
  const ms = utcMs + leapMsAt(utcMs) - GPS_EPOCH_MS;
  return { week: Math.floor(ms / WEEK_MS), msOfWeek: ms % WEEK_MS };
}

/** From metres a second to the east, to the north and up. */
export const motionOf = ([east, north, up]: Vector): Motion => ({
  speedMetresPerSecond: Math.hypot(east, north),
  headingDegrees: (Math.atan2(east, north) / RADIANS + 360) % 360,
  climbMetresPerSecond: up,
});

export function velocityOf({ speedMetresPerSecond: speed, headingDegrees, climbMetresPerSecond }: Motion): Vector {
  return [speed * Math.sin(headingDegrees * RADIANS), speed * Math.cos(headingDegrees * RADIANS), climbMetresPerSecond];
}

/** East, north and up at a place, which is in radians. */
function axesAt(latitude: number, longitude: number): Vector[] {
  const [sin, cos] = [Math.sin(latitude), Math.cos(latitude)];
  return [
    [-Math.sin(longitude), Math.cos(longitude), 0],
    [-sin * Math.cos(longitude), -sin * Math.sin(longitude), cos],
    [cos * Math.cos(longitude), cos * Math.sin(longitude), sin],
  ];
}

const dot = (one: Vector, other: Vector): number => one[0] * other[0] + one[1] * other[1] + one[2] * other[2];

const normalMetresAt = (latitude: number): number =>
  EQUATOR_METRES / Math.sqrt(1 - ECCENTRICITY_SQUARED * Math.sin(latitude) ** 2);

export function fixOfEcef(position: Vector, velocity: Vector): Fix {
  const [x, y, z] = position;
  const longitude = Math.atan2(y, x);
  let latitude = 0;
  // Each iteration divides the error by 150.
  for (let turn = 0; turn < 6; turn++)
    latitude = Math.atan2(z + ECCENTRICITY_SQUARED * normalMetresAt(latitude) * Math.sin(latitude), Math.hypot(x, y));
  const [east, north, up] = axesAt(latitude, longitude);
  return {
    latitude: latitude / RADIANS,
    longitude: longitude / RADIANS,
    altitudeMetres: dot(position, up) - EQUATOR_METRES ** 2 / normalMetresAt(latitude),
    ...motionOf([dot(velocity, east), dot(velocity, north), dot(velocity, up)]),
  };
}

export function ecefOf(fix: Fix): { position: number[]; velocity: number[] } {
  const [east, north, up] = axesAt(fix.latitude * RADIANS, fix.longitude * RADIANS);
  const normalMetres = normalMetresAt(fix.latitude * RADIANS);
  return {
    position: up.map(
      (part, axis) => part * (normalMetres * (axis === 2 ? 1 - ECCENTRICITY_SQUARED : 1) + fix.altitudeMetres),
    ),
    velocity: up.map((_, axis) => dot(velocityOf(fix), [east[axis], north[axis], up[axis]])),
  };
}

/** Before it has found its satellites, a sonde sends zeros or nonsense with a good check. */
export function ifPossible(fix: Fix): Fix | undefined {
  const { latitude, longitude, altitudeMetres, speedMetresPerSecond, climbMetresPerSecond } = fix;
  const isOnEarth = Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 && (latitude !== 0 || longitude !== 0);
  const isAloft = altitudeMetres > -1000 && altitudeMetres < 55_000;
  const isSlowEnough = Math.hypot(speedMetresPerSecond, climbMetresPerSecond) < 250;
  return isOnEarth && isAloft && speedMetresPerSecond >= 0 && isSlowEnough ? fix : undefined;
}
