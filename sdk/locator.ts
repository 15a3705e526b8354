/** Maidenhead locators, and the great circle between two of them. */

const EARTH_RADIUS_KM = 6371;
const RADIANS = Math.PI / 180;
/** Each pair of characters divides the one before it this many times in each direction. */
const DIVISIONS = [18, 10, 24, 10];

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

/** The short path, with its bearing at `from`, in whole kilometres and degrees. */
export function pathBetween(from: Position, to: Position): { distanceKm: number; bearingDegrees: number } {
  const [here, there, across] = [from.latitude, to.latitude, to.longitude - from.longitude].map((x) => x * RADIANS);
  const east = Math.cos(there) * Math.sin(across);
  const north = Math.cos(here) * Math.sin(there) - Math.sin(here) * Math.cos(there) * Math.cos(across);
  const up = Math.sin(here) * Math.sin(there) + Math.cos(here) * Math.cos(there) * Math.cos(across);
  return {
    distanceKm: Math.round(EARTH_RADIUS_KM * Math.atan2(Math.hypot(east, north), up)),
    bearingDegrees: Math.round(Math.atan2(east, north) / RADIANS + 360) % 360,
  };
}
