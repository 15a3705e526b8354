import { centredBand, definePlugin, reachOf } from 'skywave/sdk';
import { RATE_HZ } from './carrier.ts';
import { panel, settings } from './declarations.ts';
import { SEARCH_REACH_HZ, TimeDecoder } from './decoder.ts';
import { ENCODER_RATE_HZ, parseMinute, sendSeconds } from './encoder.ts';
import { TimeSignalReceiver } from './receiver.ts';
import { Ticks } from './ticks.ts';

const WWV_HZ = [2.5e6, 5e6, 10e6, 15e6, 20e6];

const NO_LISTENER = { minute() {}, second() {} };

/** Ticks alone will not do, since the lines of a picture can make them. Ticks cost less to find, so they come first. */
function isWwv(samples: Float32Array): boolean {
  let ticks = 0;
  new Ticks(() => ticks++).push(samples);
  if (ticks === 0) return false;
  const receiver = new TimeSignalReceiver(['WWV'], SEARCH_REACH_HZ, NO_LISTENER);
  receiver.push(samples);
  return receiver.hearsPulses;
}

export default definePlugin({
  id: 'timesignal',
  aliases: { dcf77: { station: 'DCF77' }, msf: { station: 'MSF' }, wwv: { station: 'WWV' } },
  title: 'Time signals',
  description: "The time from DCF77, MSF or WWV, and the error of the radio's clock.",
  api: 1,
  sharesThread: true,
  input: { kind: 'iq', rateHz: RATE_HZ, bandwidthHz: 4000 },
  settings,
  panel,
  presets: [
    { name: 'DCF77', frequencyHz: 77_500, settings: { station: 'DCF77' }, default: true },
    { name: 'MSF', frequencyHz: 60_000, settings: { station: 'MSF' } },
    ...WWV_HZ.map((frequencyHz) => ({
      name: `WWV ${frequencyHz / 1e6} MHz`,
      frequencyHz,
      settings: { station: 'WWV' as const },
    })),
  ],
  start: (context) => new TimeDecoder(context),
  appearances: [
    { modulation: 'on-off', leastWidthHz: 0, mostWidthHz: 100, leastSnrDb: -16, seconds: 10 },
    { modulation: 'am', leastWidthHz: 0, mostWidthHz: 6000, leastSnrDb: 0, seconds: 11, settings: { station: 'WWV' } },
  ],
  watch: WWV_HZ.map((frequencyHz) => ({ frequencyHz, settings: { station: 'WWV' as const } })),
  detect(samples, { station }, noticed) {
    if (station === 'WWV') {
      const reason = 'a tick and a pulse of 100 Hz each second';
      return isWwv(samples)
        ? { confidence: 0.7, offsetHz: 0, band: centredBand(4000), settings: { station }, reason }
        : undefined;
    }
    const receiver = new TimeSignalReceiver(['DCF77', 'MSF'], Math.min(SEARCH_REACH_HZ, reachOf(noticed)), NO_LISTENER);
    receiver.push(samples);
    const offsetHz = receiver.locked?.carrier.offsetHz;
    return offsetHz === undefined
      ? undefined
      : { confidence: 0.7, offsetHz, band: centredBand(60), reason: 'a carrier that dips once a second' };
  },
  encode: {
    rateHz: ENCODER_RATE_HZ,
    onAir: false,
    // Two seconds more hold the last minute's mark.
    text: (text, { station, minutes }) =>
      sendSeconds(station === 'auto' ? 'DCF77' : station, parseMinute(text), 60 * minutes + 2),
  },
  demo: [{ periodSeconds: 60, samples: () => sendSeconds('DCF77', Date.UTC(2000, 0), 60) }],
});
