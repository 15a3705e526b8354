import { clamp, type Panel } from 'skywave/sdk';
import type { panel } from './declarations.ts';
import type { PskStation } from './station.ts';
import { nameOf } from './variants.ts';

/** Shows the state of a station, or that there is none. */
export function display(handles: Panel<typeof panel>, station: PskStation | undefined): void {
  const copied = station?.copying ? station : undefined;
  handles.locked.set(copied !== undefined);
  handles.variant.set(copied ? nameOf(copied.demodulator.keying, copied.baud) : null);
  handles.offset.set(copied?.offsetHz ?? null);
  handles.snr.set(copied?.snrDb ?? null);
  handles.quality.set(station ? clamp(100 * station.quality, 0, 100) : null);
  handles.constellation.set(station?.constellation ?? []);
}
