/** Is there DSC in these samples? A call that they cut short still shows its phasing and its two copies. */
import { centredBand, type Detection, type Iq } from 'skywave/sdk';
import { inputFor, modemsFor } from './bands.ts';
import { Channel } from './channel.ts';
import type { Settings } from './declarations.ts';
import type { Reception } from './receiver.ts';

export function detectCalls(samples: Iq, { band }: Settings): Detection<Settings> | undefined {
  const receptions: Reception[] = [];
  const channel = new Channel(inputFor(band), modemsFor(band, 0), (reception) => receptions.push(reception));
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
