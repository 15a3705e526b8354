/** A broadcast has RDS if blocks fall into groups, and one PI comes twice. */
import type { Detection } from 'skywave/sdk';
import { Demodulator } from './demodulator.ts';
import { GroupDecoder } from './group-decoder.ts';
import { hexOf } from './station.ts';
import { StationTracker } from './station-tracker.ts';

const PIECE_SAMPLES = 1 << 13;

export function detectGroups(multiplex: Float32Array): Detection<object> | undefined {
  const tracker = new StationTracker('auto');
  const groups = new GroupDecoder((group) => tracker.receive(group));
  const demodulator = new Demodulator(({ levels }) => groups.push(levels));
  for (let at = 0; at < multiplex.length && !tracker.station; at += PIECE_SAMPLES)
    demodulator.push(multiplex.subarray(at, at + PIECE_SAMPLES));
  demodulator.flush();
  return (
    tracker.station && { confidence: 0.99, offsetHz: 0, reason: `groups with the PI ${hexOf(tracker.station.pi)}` }
  );
}
