/** Is there a fax in these samples? Its start signal says yes, and so do lines that are alike at one of its rates. */
import { centredBand, type Detection, type Iq, Tape } from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { ANY_LEVELS, findStart } from './search.ts';
import { SIGNAL_FRAME, SignalDetector } from './signals.ts';
import { Video } from './video.ts';

/** Two carriers 300 Hz apart beat like a start signal, but seldom for so long. */
const SURE_SIGNAL = 20 * SIGNAL_FRAME;
const BAND = centredBand(1400);

export function detectWefax(samples: Iq, settings: Settings): Detection<Settings> | undefined {
  const iq = new Tape(2);
  iq.push(samples);
  const video = new Video(iq, 0, settings.modulation);
  const watch = new SignalDetector();
  const signals = [];
  for (let at = 0; at + SIGNAL_FRAME <= iq.end; at += SIGNAL_FRAME) {
    video.advance(at + SIGNAL_FRAME, ANY_LEVELS);
    signals.push(watch.take(video.frequency.read(at, at + SIGNAL_FRAME), at));
  }
  const signal = signals.find((one) => one?.ioc && one.end - one.start >= SURE_SIGNAL);
  if (signal)
    return { confidence: 0.8, offsetHz: signal.centerHz, band: BAND, reason: `the start signal of IOC ${signal.ioc}` };
  const found = findStart({ iq, video, from: 0 }, settings);
  if (!found) return undefined;
  const reason = found.by === 'phasing' ? 'phasing lines' : 'lines that are alike';
  return {
    confidence: found.by === 'phasing' ? 0.9 : 0.7,
    offsetHz: found.levels.centerHz,
    band: BAND,
    reason: `${reason}, ${found.lpm} a minute`,
  };
}
