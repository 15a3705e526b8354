/** Maidenhead locators, and the great circle between two of them. */

const EARTH_RADIUS_KM = 6371;
const RADIANS = Math.PI / 180;
/** Each pair of characters divides the one before it this many times in each direction. */
const DIVISIONS = [18, 10, 24, 10];

export const METRES_PER_SECOND_PER_KNOT = 1852 / 3600;

export interface Position {
  latitude: number;
  longitude: number;
}

/** The middle of a locator of four, six or eight characters. */
export function positionOfLocator(locator: string): Position {
  const share = (first: number): number => {
    let [sum, size] = [0, 1];
    for (let at = first; at < locator.length; at += 2) {
      size /= DIVISIONS[at >> 1];
      sum += size * (Number.parseInt(locator[at], 36) - (at & 2 ? 0 : 10));
    }
    return sum + size / 2;
  };
  return { longitude: 360 * share(0) - 180, latitude: 180 * share(1) - 90 };
}

/** The six-character locator that holds a position. */
export function locatorOf({ latitude, longitude }: Position): string {
  let shares = [(longitude + 180) / 360, (latitude + 90) / 180].map((share) => Math.min(share, 1 - 1e-12));
  const pairs = DIVISIONS.slice(0, 3).map((count, pair) => {
    const digits = shares.map((share) => Math.floor(share * count));
    shares = shares.map((share, at) => share * count - digits[at]);
    return digits.map((digit) => (digit + (pair === 1 ? 0 : 10)).toString(36)).join('');
  });
  return pairs[0].toUpperCase() + pairs[1] + pairs[2];
}

export function isOnEarth<Given extends { latitude?: unknown; longitude?: unknown }>(
  given: Given,
): given is Given & Position {
  const { latitude, longitude } = given;
  if (typeof latitude !== 'number' || typeof longitude !== 'number') return false;
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180;
}

/** Both in radians: the arc of the short path, and its bearing at `from`. */
function arcBetween(from: Position, to: Position): { arc: number; bearing: number } {
  const [here, there] = [from.latitude * RADIANS, to.latitude * RADIANS];
  const across = (to.longitude - from.longitude) * RADIANS;
  const east = Math.cos(there) * Math.sin(across);
  const north = Math.cos(here) * Math.sin(there) - Math.sin(here) * Math.cos(there) * Math.cos(across);
  const up = Math.sin(here) * Math.sin(there) + Math.cos(here) * Math.cos(there) * Math.cos(across);
  return { arc: Math.atan2(Math.hypot(east, north), up), bearing: Math.atan2(east, north) };
}

export const metresBetween = (from: Position, to: Position): number =>
  1000 * EARTH_RADIUS_KM * arcBetween(from, to).arc;

/** The short path, with its bearing at `from`, in whole kilometres and degrees. */
export function pathBetween(from: Position, to: Position): { distanceKm: number; bearingDegrees: number } {
  const { arc, bearing } = arcBetween(from, to);
  return { distanceKm: Math.round(EARTH_RADIUS_KM * arc), bearingDegrees: Math.round(bearing / RADIANS + 360) % 360 };
}

/** Where a great circle leads that sets out on this bearing. */
export function positionAfter(from: Position, bearingDegrees: number, metres: number): Position {
  const [here, bearing, arc] = [from.latitude * RADIANS, bearingDegrees * RADIANS, metres / 1000 / EARTH_RADIUS_KM];
  const sine = Math.sin(here) * Math.cos(arc) + Math.cos(here) * Math.sin(arc) * Math.cos(bearing);
  const across = Math.atan2(Math.sin(bearing) * Math.sin(arc) * Math.cos(here), Math.cos(arc) - Math.sin(here) * sine);
  return { latitude: Math.asin(sine) / RADIANS, longitude: ((from.longitude + across / RADIANS + 540) % 360) - 180 };
}
