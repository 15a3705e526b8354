import { definePlugin } from 'skywave/sdk';
import { panel, settings } from './declarations.ts';
import { LrptDecoder } from './decoder.ts';
import { detectLrpt } from './detect.ts';
import { ENCODER_RATE_HZ, encodeLrpt } from './encoder.ts';
import { RATE_HZ, SATELLITES } from './format.ts';

const [MAIN_HZ, SPARE_HZ] = [137_900_000, 137_100_000];
const FLYING = [SATELLITES[4], SATELLITES[3]];

export default definePlugin({
  id: 'lrpt',
  aliases: { meteor: {} },
  title: 'Meteor LRPT',
  description: 'Colour pictures from the Meteor-M weather satellites on 137 MHz.',
  api: 1,
  sharesThread: true,
  input: { kind: 'iq', rateHz: RATE_HZ, bandwidthHz: 140_000 },
  settings,
  panel,
  presets: [
    ...FLYING.map(({ name, catalogueNumber: satellite }, at) => ({
      name,
      frequencyHz: MAIN_HZ,
      satellite,
      default: at === 0,
    })),
    ...FLYING.map(({ name, catalogueNumber: satellite }) => ({
      name: `${name} spare`,
      frequencyHz: SPARE_HZ,
      satellite,
    })),
  ],
  start: (context) => new LrptDecoder(context),
  watch: [{ frequencyHz: MAIN_HZ }, { frequencyHz: SPARE_HZ }],
  appearances: [{ leastWidthHz: 50_000, mostWidthHz: 150_000, leastSnrDb: 10, seconds: 1 }],
  detect: detectLrpt,
  encode: { rateHz: ENCODER_RATE_HZ, onAir: false, picture: encodeLrpt, offered: ['sendAs'] },
});
