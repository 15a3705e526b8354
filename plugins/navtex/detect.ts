/** Is there SITOR-B in these samples? Only the code's own checks can say yes. */
import { type Band, centredBand, type Detection, type Iq, IqHistory, reachOf } from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { PROBE_SECONDS } from './probe.ts';
import { tuningFor } from './receiver.ts';
import { Search } from './search.ts';
import { RATE_HZ } from './tuner.ts';

const STRETCH_FLOATS = 2 * PROBE_SECONDS * RATE_HZ;
const WIDTH_HZ = 340;

export function detectSitor(samples: Iq, settings: Settings, noticed: Band): Detection<Settings> | undefined {
  const reachHz = Math.min(RATE_HZ / 2, reachOf(noticed, WIDTH_HZ / 4));
  const wanted = { ...tuningFor(settings, true), rangeHz: [-reachHz, reachHz] as const };
  for (let at = 0; at < samples.length; at += STRETCH_FLOATS) {
    const history = new IqHistory(STRETCH_FLOATS / 2);
    history.push(samples.subarray(at, at + STRETCH_FLOATS));
    const lock = new Search(history, 0, PROBE_SECONDS).look(wanted);
    if (!lock) continue;
    return {
      confidence: lock.evidence / (lock.evidence + 6),
      offsetHz: lock.centerHz,
      band: centredBand(WIDTH_HZ),
      reason: `four-of-seven words with their repeats at 100 Bd${lock.reversed ? ', reversed' : ''}`,
    };
  }
  return undefined;
}
