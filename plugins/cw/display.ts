import { type Panel, toDb } from 'skywave/sdk';
import type { panel } from './declarations.ts';
import { DOT, GAP } from './fist.ts';
import type { CwStation } from './station.ts';

const SCOPE_POINTS = 320;

/** Returns a function that shows the state of a station, or that there is none. */
export function display(handles: Panel<typeof panel>): (station: CwStation | undefined) => void {
  const points = new Float32Array(SCOPE_POINTS);
  return (station) => {
    const fist = station?.fist;
    handles.locked.set(station?.copying ?? false);
    handles.offset.set(station?.tuner.offsetHz ?? null);
    handles.wpm.set(fist?.wpm ?? null);
    handles.dot.set(fist ? 1000 * fist.secondsOf(DOT) : null);
    handles.space.set(fist ? 1000 * fist.secondsOf(GAP) : null);
    handles.signal.set(fist ? toDb(station.power) : null);
    handles.noise.set(fist ? toDb(station.noise) : null);
    handles.snr.set(fist ? toDb(station.power / station.noise) : null);
    handles.keying.set(station?.trace.envelope(points, fist && fist.wpm < 15 ? 4 : 2) ?? []);
  };
}
