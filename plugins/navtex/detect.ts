/** Is there SITOR-B in these samples? Only the code's own checks can say yes. */
import { type Detection, type Iq, IqHistory } from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { PROBE_SECONDS } from './probe.ts';
import { tuningFor } from './receiver.ts';
import { Search } from './search.ts';
import { RATE_HZ } from './tuner.ts';

const STRETCH_FLOATS = 2 * PROBE_SECONDS * RATE_HZ;

export function detectSitor(samples: Iq, settings: Settings): Detection<Settings> | undefined {
  for (let at = 0; at < samples.length; at += STRETCH_FLOATS) {
    const history = new IqHistory(STRETCH_FLOATS / 2);
    history.push(samples.subarray(at, at + STRETCH_FLOATS));
    const lock = new Search(history, 0, PROBE_SECONDS).look(tuningFor(settings, true));
    if (!lock) continue;
    return {
      confidence: lock.evidence / (lock.evidence + 6),
      offsetHz: lock.centerHz,
      reason: `four-of-seven words with their repeats at 100 Bd${lock.reversed ? ', reversed' : ''}`,
    };
  }
  return undefined;
}
