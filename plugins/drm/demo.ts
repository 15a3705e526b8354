import type { Iq } from 'skywave/sdk';
import { encodeDrm, type Sending } from './encoder.ts';

const SENDING: Sending = {
  ...{ robustness: 'B', bandwidth: '10', qam: '16', protection: 0, interleaver: 'long' },
  label: 'Skywave demo',
};

/** Two texts, since one that stays the same is told only once. */
export function* demoBroadcast(): Generator<Iq> {
  for (const text of ['Synthetic, and without sound', 'Not a broadcast']) yield* encodeDrm(text, SENDING);
}
