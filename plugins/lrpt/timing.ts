/** When a pass was scanned, and which orbital elements go with it. */
import type { OrbitalElements } from 'skywave/sdk';
import { DAY_MS } from './format.ts';
import type { Pass } from './pass.ts';

const HOUR_MS = 3_600_000;
/** Elements of this age put the satellite some tens of kilometres from where it is. */
const MAX_ELEMENTS_AGE_MS = 30 * DAY_MS;
/** The satellite's clock is the better one, since it tells when a strip was scanned. Further off than this, it is wrong. */
const MAX_CLOCK_ERROR_MS = 120_000;

export interface Timing {
  elements: OrbitalElements;
  /** When the first strip was scanned, in UTC. */
  startMs: number;
}

/** Whole hours apart from the source's clock, the satellite's is in another zone or has no date. */
function agreedMs(clockMs: number, utcMs: number): number {
  const errorMs = clockMs - utcMs - HOUR_MS * Math.round((clockMs - utcMs) / HOUR_MS);
  return Math.abs(errorMs) < MAX_CLOCK_ERROR_MS ? utcMs + errorMs : utcMs;
}

/** A recording's own time is often local or that of a copy, so there the satellite's date comes first. */
export function timingOf(pass: Pass, known: readonly OrbitalElements[], isLive: boolean): Timing | undefined {
  const { satellite, clockMs, utcMs } = pass;
  const elements = known.find(({ number }) => number === satellite?.catalogueNumber);
  if (!elements) return undefined;
  const times = [...(isLive ? [] : [clockMs]), ...(utcMs === undefined ? [] : [agreedMs(clockMs, utcMs)])];
  const startMs = times.find((ms) => Math.abs(ms - elements.epochMs) < MAX_ELEMENTS_AGE_MS);
  return startMs === undefined ? undefined : { elements, startMs };
}
