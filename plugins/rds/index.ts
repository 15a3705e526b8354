import { definePlugin } from 'skywave/sdk';
import { panel, settings } from './declarations.ts';
import { RATE_HZ } from './demodulator.ts';
import { detectGroups } from './detect.ts';
import { RdsReceiver } from './receiver.ts';

const MULTIPLEX_HZ = 60_000;

/** The host's channel reaches as far as the deviation and the highest tone together. The level does not matter here. */
const deviationFor = (widthHz: number): number => widthHz / 2 - MULTIPLEX_HZ;

export default definePlugin({
  id: 'rds',
  title: 'RDS',
  description: "An FM broadcast's name, RadioText, programme type, clock and other frequencies.",
  api: 1,
  sharesThread: true,
  input: ({ widthHz }) => ({
    kind: 'audio',
    modulation: 'fm',
    rateHz: RATE_HZ,
    bandwidthHz: MULTIPLEX_HZ,
    deviationHz: deviationFor(widthHz),
  }),
  settings,
  panel,
  start: (context) => new RdsReceiver(context, deviationFor(context.settings.widthHz)),
  appearances: [{ modulation: 'fm', leastWidthHz: 50_000, mostWidthHz: 400_000, leastSnrDb: 20, seconds: 2 }],
  detect: detectGroups,
});
