import { type FskDemodulator, HIGH_TONE, LOW_TONE, type Panel } from 'skywave/sdk';
import type { panel } from './declarations.ts';
import type { RttyStation } from './station.ts';

const SCOPE_POINTS = 128;
/** The scope looks at every other step, so that it spans two characters. */
const SCOPE_STRIDE = 2;
/** Cosine and sine of an angle that never quite repeats, which fills the ellipses. */
const SWEEP = new Float32Array(2 * SCOPE_POINTS).map((_, at) => (at & 1 ? Math.sin : Math.cos)(2.4 * (at >> 1)));

/** The crossed ellipses of a terminal unit's scope: the mark filter across and the space filter up. */
function crossedEllipses(demodulator: FskDemodulator, reversed: boolean, points: Float32Array): Float32Array {
  const last = demodulator.steps - 1;
  const peak = Math.max(demodulator.levels.level(last, LOW_TONE), demodulator.levels.level(last, HIGH_TONE));
  const gain = 0.8 / (peak + 1e-15);
  for (let point = 0; point < SCOPE_POINTS; point++) {
    const step = Math.max(0, last - SCOPE_STRIDE * point);
    const low = Math.min(1, gain * demodulator.amplitude(step, LOW_TONE));
    const high = Math.min(1, gain * demodulator.amplitude(step, HIGH_TONE));
    points[2 * point] = (reversed ? low : high) * SWEEP[2 * point];
    points[2 * point + 1] = (reversed ? high : low) * SWEEP[2 * point + 1];
  }
  return points;
}

/** Returns a function that shows the state of a station, or that there is none. */
export function display(handles: Panel<typeof panel>): (station: RttyStation | undefined) => void {
  const points = new Float32Array(2 * SCOPE_POINTS);
  return (station) => {
    const copied = station?.copying ? station : undefined;
    handles.locked.set(copied !== undefined);
    handles.offset.set(copied?.keying.centerHz ?? null);
    handles.shift.set(copied?.keying.shiftHz ?? null);
    handles.baud.set(copied?.measuredBaud ?? null);
    handles.snr.set(copied?.demodulator.snr.snrDb ?? null);
    handles.tuning.set(station ? crossedEllipses(station.demodulator, station.keying.reversed, points) : []);
  };
}
