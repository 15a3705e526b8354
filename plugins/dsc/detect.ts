/** Is there DSC in these samples? A call that they cut short still shows its phasing and its two copies. */
import { type Band, centredBand, type Detection, type Iq, reachOf } from 'skywave/sdk';
import { inputFor, modemsFor } from './bands.ts';
import { Channel } from './channel.ts';
import type { Settings } from './declarations.ts';
import type { Reception } from './receiver.ts';

/** The host may have seen one tone alone. */
const MARGIN_HZ = 200;

export function detectCalls(samples: Iq, { band }: Settings, noticed: Band): Detection<Settings> | undefined {
  const receptions: Reception[] = [];
  const input = inputFor(band);
  const bandwidthHz = Math.min(input.bandwidthHz, 2 * reachOf(noticed, MARGIN_HZ));
  const channel = new Channel({ ...input, bandwidthHz }, modemsFor(band, 0), (reception) => receptions.push(reception));
  channel.push(samples);
  channel.flush();
  const best = receptions.find(({ message }) => message) ?? receptions.at(0);
  if (!best) return undefined;
  return {
    confidence: best.message ? 0.99 : 0.8,
    offsetHz: best.offsetHz,
    band: centredBand(best.modem.band === 'HF' ? 340 : inputFor('vhf').bandwidthHz),
    reason: `DSC phasing at ${best.modem.baud} Bd${best.message ? ', and a call whose check symbol holds' : ''}`,
  };
}
