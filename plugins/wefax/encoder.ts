import {
  brightnessOf,
  colourPlanes,
  type Encoder,
  type Picture,
  rowOf,
  TAU,
  UsageError,
  unlessAuto,
} from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { AUDIO_CENTER_HZ, DEFAULTS, PULSE_SHARE, START_HZ, STOP_HZ, widthOf } from './format.ts';

const ENCODER_RATE_HZ = 18_000;
const SIGNAL_SECONDS = 5;
const LEVEL = 0.8;
/** Below full scale, since the signal's sharp edges overshoot in a filter. */
const AM_LEVEL = 0.7;
/** AM keeps this much of its carrier in black. */
const AM_BLACK = 0.04;
/** AM's detail is in its sidebands, of which a voice channel holds this much. */
const AM_REACH_HZ = 900;

/** The picture is scaled to the line's width, and keeps its proportions. */
function* encodeFax(picture: Picture, settings: Settings): Generator<Float32Array> {
  const ioc = unlessAuto(settings.ioc) ?? DEFAULTS.ioc;
  const lineSeconds = 60 / (unlessAuto(settings.lpm) ?? DEFAULTS.lpm);
  const deviationHz = unlessAuto(settings.deviationHz) ?? DEFAULTS.deviationHz;
  let [phase, owed] = [0, 0];

  /** `whiteAt` gives the brightness, from 0 to 1, at each share of the time. */
  function send(seconds: number, whiteAt: (share: number) => number): Float32Array {
    const length = seconds * ENCODER_RATE_HZ;
    const block = new Float32Array(2 * Math.ceil(length - owed));
    for (let n = 0; n < block.length / 2; n++) {
      const sent = whiteAt((n + owed) / length);
      const white = settings.invert ? 1 - sent : sent;
      const amplitude = settings.modulation === 'am' ? AM_LEVEL * (AM_BLACK + (1 - AM_BLACK) * white) : LEVEL;
      if (settings.modulation === 'fm') phase = (phase + (TAU * deviationHz * (2 * white - 1)) / ENCODER_RATE_HZ) % TAU;
      block[2 * n] = amplitude * Math.cos(phase);
      block[2 * n + 1] = amplitude * Math.sin(phase);
    }
    owed += block.length / 2 - length;
    return block;
  }
  const alternate = (hz: number): Float32Array =>
    send(SIGNAL_SECONDS, (share) => Number((share * SIGNAL_SECONDS * hz + 1e-6) % 1 < 0.5));

  const width = widthOf(ioc);
  const height = Math.max(1, Math.round((picture.height * width) / picture.width));
  if (height > settings.maxLines) {
    throw new UsageError(
      `at IOC ${ioc} this picture has ${height} lines, and the limit (maxLines) is ${settings.maxLines}`,
    );
  }
  const colours = colourPlanes(picture, width, height);
  const planes = settings.tones === 'colour' ? colours : [brightnessOf(colours)];

  yield alternate(START_HZ[ioc < 432 ? 288 : 576]);
  for (let line = 0; line < settings.phasingSeconds / lineSeconds; line++) {
    yield send(lineSeconds, (share) => Number(Math.min(share, 1 - share) < PULSE_SHARE / 2));
  }
  for (let y = 0; y < height; y++) {
    for (const plane of planes) {
      const row = rowOf(plane, y).map((level) => (settings.tones === 'bw' ? Number(level > 127.5) : level / 255));
      yield send(lineSeconds, (share) => row[Math.min(width - 1, Math.floor(share * width))]);
    }
  }
  yield alternate(STOP_HZ);
  yield send(1, () => 0);
}

export const encoder: Encoder<Settings> = {
  rateHz: ENCODER_RATE_HZ,
  audioCenterHz: AUDIO_CENTER_HZ,
  onAir: true,
  picture: encodeFax,
  formats: [576, 288].map((ioc) => ({ name: `IOC ${ioc}`, width: widthOf(ioc), settings: { ioc } })),
  signal({ modulation, deviationHz }) {
    const reachHz = modulation === 'am' ? AM_REACH_HZ : (unlessAuto(deviationHz) ?? DEFAULTS.deviationHz);
    return { lowHz: -reachHz, highHz: reachHz, mode: 'FAX' };
  },
  offered: ['lpm', 'tones', 'modulation', 'deviationHz', 'invert', 'phasingSeconds'],
};
