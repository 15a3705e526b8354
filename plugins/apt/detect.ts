/** Is there APT in this sound? Both sync bursts on the subcarrier say yes. */
import type { Detection } from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { errorHzOf } from './doppler.ts';
import { Subcarrier } from './subcarrier.ts';
import { acquire } from './sync.ts';

/** Further off, the channel cuts into the signal and the mean no longer tells where its carrier is. */
const MAX_ERROR_HZ = 5000;

export function detectApt(sound: Float32Array): Detection<Settings> | undefined {
  const offsetHz = errorHzOf(sound);
  if (!(Math.abs(offsetHz) < MAX_ERROR_HZ)) return undefined;
  const subcarrier = new Subcarrier();
  subcarrier.push(sound);
  return acquire(subcarrier, 0) && { confidence: 0.95, offsetHz, reason: 'sync A and B on a 2400 Hz subcarrier' };
}
