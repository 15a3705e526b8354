import { definePlugin } from 'skywave/sdk';
import { panel, settings } from './declarations.ts';
import { demoTraffic } from './demo.ts';
import { detectBlocks } from './detect.ts';
import { blocksOf, encodeBlocks } from './encoder.ts';
import { RATE_HZ } from './msk.ts';
import { AcarsReceiver } from './receiver.ts';
import { channelsOf, PRESETS } from './regions.ts';

export default definePlugin({
  id: 'acars',
  title: 'ACARS',
  description: 'Messages between aircraft and the ground on VHF, on one channel or all in the band.',
  api: 1,
  sharesThread: true,
  input: ({ region, channels, widthHz }) => ({
    kind: 'audio',
    modulation: 'am',
    rateHz: RATE_HZ,
    bandwidthHz: widthHz / 2,
    frequenciesHz: channelsOf(region, channels),
  }),
  settings,
  panel,
  presets: PRESETS,
  start: (context) => new AcarsReceiver(context),
  watch: [{}],
  appearances: [{ modulation: 'am', leastWidthHz: 1500, mostWidthHz: 12_000, leastSnrDb: 0, seconds: 5, brief: true }],
  detect: detectBlocks,
  encode: { rateHz: RATE_HZ, onAir: false, text: (text, sender) => encodeBlocks(blocksOf(text, sender)) },
  demo: [{ samples: demoTraffic }],
});
