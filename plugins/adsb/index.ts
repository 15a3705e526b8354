import { definePlugin, type IqInput } from 'skywave/sdk';
import { panel, settings } from './declarations.ts';
import { encodeText, RATE_HZ } from './encoder.ts';
import { AdsbReceiver } from './receiver.ts';
import { traffic } from './traffic.ts';

const FREQUENCY_HZ = 1_090_000_000;
const MIN_RATE_HZ = 2_000_000;

const wholeBand = (rateHz: number): IqInput => ({ kind: 'iq', rateHz, bandwidthHz: rateHz });

export default definePlugin({
  id: 'adsb',
  aliases: { 'ads-b': {}, 'mode-s': {} },
  title: 'ADS-B',
  description: 'Aircraft on 1090 MHz: who and where they are, from ADS-B and Mode S.',
  api: 1,
  sharesThread: true,
  input: { ...wholeBand(RATE_HZ), alternatives: [MIN_RATE_HZ, 2_048_000].map(wholeBand) },
  settings,
  panel,
  presets: [{ name: 'Aircraft, 1090 MHz', frequencyHz: FREQUENCY_HZ, default: true }],
  start: AdsbReceiver.start,
  // A corrected clock may put the rate a little lower.
  watch: [{ frequencyHz: FREQUENCY_HZ }, { source: { kind: 'iq', leastRateHz: 0.999 * MIN_RATE_HZ } }],
  encode: { rateHz: RATE_HZ, onAir: false, text: encodeText },
  traffic,
});
