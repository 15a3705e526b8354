/** The reports of the last day as wind barbs, of which the panel's map shows one hour's. */
import { ExpiringTable, type MapDrawing, type MapMarker, METRES_PER_SECOND_PER_KNOT } from 'skywave/sdk';
import type { Observation } from './groups.ts';

/** An hour's reports go before those of the same hour on the next day come. */
const KEPT_SECONDS = 22 * 3600;
/** More than a day of 50 Bd can carry. */
const MAX_REPORTS = 10_000;
const MAX_MARKERS = 1000;

/** Null where the direction, the speed or its unit is not known. */
export function barbOf({ windDegrees, windSpeed, windUnit }: Observation): MapDrawing {
  if (windSpeed === 0) return { windFromDegrees: 0, windKnots: 0 };
  if (typeof windDegrees !== 'number' || !windSpeed || !windUnit) return { windFromDegrees: null, windKnots: null };
  const windKnots = windUnit === 'kt' ? windSpeed : Math.round(windSpeed / METRES_PER_SECOND_PER_KNOT);
  return { windFromDegrees: windDegrees, windKnots };
}

export class Chart {
  private readonly reports = new ExpiringTable<string, { key: string; hour?: number; marker: MapMarker }>({
    keptSeconds: KEPT_SECONDS,
    maxSize: MAX_REPORTS,
  });

  add(key: string, hour: number | undefined, marker: MapMarker, seconds: number): void {
    this.reports.expire(seconds);
    this.reports.set(`${key} ${hour}`, { key, hour, marker }, seconds);
  }

  /** With `auto`, the report that came last from each station. */
  markersAt(chosen: number | 'auto'): MapMarker[] {
    const markers = new Map<string, MapMarker>();
    for (const { key, hour, marker } of this.reports.latestFirst)
      if (!markers.has(key) && (chosen === 'auto' || hour === chosen)) markers.set(key, marker);
    return [...markers.values()].slice(0, MAX_MARKERS);
  }
}
