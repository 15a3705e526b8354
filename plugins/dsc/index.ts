import { definePlugin } from 'skywave/sdk';
import { AUDIO_CENTER_HZ, CHANNEL_70_HZ, DISTRESS_CHANNELS_HZ, inputFor } from './bands.ts';
import { panel, settings } from './declarations.ts';
import { DscDecoder } from './decoder.ts';
import { detectCalls } from './detect.ts';
import { ENCODER_RATE_HZ, encodeCalls } from './encoder.ts';

export default definePlugin({
  id: 'dsc',
  title: 'DSC',
  description: 'Maritime digital selective calls, from routine to distress, on MF, HF and VHF channel 70.',
  api: 1,
  sharesThread: true,
  input: ({ band }) => inputFor(band),
  settings,
  panel,
  presets: [
    { name: 'VHF channel 70', frequencyHz: CHANNEL_70_HZ, settings: { band: 'vhf' } },
    ...DISTRESS_CHANNELS_HZ.map((frequencyHz) => ({
      name: `${Math.floor(frequencyHz / 1e6)} MHz distress and safety`,
      frequencyHz,
      settings: { band: 'hf' as const },
    })),
  ],
  start: (context) => new DscDecoder(context),
  watch: [{ settings: { band: 'hf' } }, { settings: { band: 'vhf' } }],
  appearances: [
    { modulation: 'frequency-shift', leastWidthHz: 100, mostWidthHz: 700, leastSnrDb: -14, settings: { band: 'hf' } },
    {
      modulation: 'fm',
      leastWidthHz: 1100,
      mostWidthHz: 20_000,
      leastSnrDb: 0,
      settings: { band: 'vhf' },
      seconds: 5,
      brief: true,
    },
  ],
  detect: detectCalls,
  encode: {
    rateHz: ENCODER_RATE_HZ,
    audioCenterHz: AUDIO_CENTER_HZ,
    onAir: false,
    text: (text, { band }) => encodeCalls(text, band),
  },
  // No country has the digits 200, so these identities are nobody's.
  demo: [{ settings: { band: 'hf' }, text: 'from=200000001 to=002000001 category=safety telecommand=test' }],
});
