import { definePlugin } from 'skywave/sdk';
import { END, LONGEST_SECONDS, STEP_HZ, TONES } from './codes.ts';
import { panel, settings } from './declarations.ts';
import { encoder } from './encoder.ts';
import { RsidReceiver } from './receiver.ts';
import { findBursts, rateFor } from './search.ts';

/** The width that is searched around each signal that auto has noticed. */
const NARROW_HZ = 550;

export default definePlugin({
  id: 'rsid',
  title: 'RSID',
  description: 'The short bursts by which stations name their mode and frequency.',
  api: 1,
  sharesThread: true,
  input: ({ widthHz }) => ({ kind: 'iq', rateHz: rateFor(widthHz), bandwidthHz: widthHz }),
  settings,
  panel,
  start: (context) => new RsidReceiver(context),
  announcements: {
    settings: { widthHz: NARROW_HZ },
    widthHz: TONES * STEP_HZ,
    seconds: LONGEST_SECONDS,
    // Broadcasters who send text put it here.
    amToneHz: 1500,
    find(samples) {
      const rateHz = rateFor(NARROW_HZ);
      return findBursts(samples, rateHz, NARROW_HZ)
        .filter(({ code }) => code !== END)
        .map(({ name, offsetHz, startSample, endSample }) => ({
          ...{ mode: name.toLowerCase(), offsetHz },
          ...{ startSeconds: startSample / rateHz, endSeconds: endSample / rateHz },
        }));
    },
  },

  encode: encoder,
});
