/** What the listener's dial makes of a recording, and measures of that sound. */
import { DEFAULT_BANDS, type Listening } from '../../host/common/view/listening.ts';
import { DialDemodulator } from '../../host/engine/dsp/audio/demodulator.ts';
import { Engine } from '../../host/engine/dsp/engine.ts';
import type { Sampling } from '../../sdk/channel/span.ts';
import { joinBlocks, type RawSamples } from '../../sdk/index.ts';

const FLAT = {
  stepHz: null,
  instance: null,
  agc: 'off',
  squelchDb: null,
  notchHz: null,
  bassDb: 0,
  middleDb: 0,
  trebleDb: 0,
  blanker: false,
  deemphasisUs: 50,
} as const;

/** `frequencyHz` is from the recording's centre. Stereo comes interleaved. */
export async function hearAt(
  recording: Sampling & { samples: RawSamples },
  frequencyHz: number,
  { mode = 'usb', ...changes }: Partial<Listening> = {},
) {
  const engine = new Engine(recording);
  const listening = { frequencyHz: 7e6 + frequencyHz, mode, ...DEFAULT_BANDS[mode], ...FLAT, ...changes };
  const blocks: Float32Array[] = [];
  engine.taps.add(
    new DialDemodulator(engine.channelizer, 7e6, listening, ({ samples }) => blocks.push(samples.slice())),
  );
  await engine.push(recording.samples);
  return joinBlocks(blocks);
}

/** The level of a tone that has whole cycles in `sound`, and that of all else but DC, as amplitudes in dB. */
export function toneAndRest(sound: Float32Array, rateHz: number, hz: number) {
  const mean = (of: (value: number, phase: number) => number) =>
    sound.reduce((sum, value, n) => sum + of(value, (2 * Math.PI * hz * n) / rateHz), 0) / sound.length;
  const tonePower =
    2 * (mean((value, phase) => value * Math.cos(phase)) ** 2 + mean((value, phase) => value * Math.sin(phase)) ** 2);
  const restPower = mean((value) => value * value) - mean((value) => value) ** 2 - tonePower;
  return { toneDb: 10 * Math.log10(2 * tonePower), restDb: 10 * Math.log10(2 * restPower) };
}

/** Of the second second of 48 kS/s stereo, with a tone on one side (0 is the left). Distortion includes the noise. */
export function stereoQuality(pairs: Float32Array, hz: number, side = 0) {
  const [wanted, other] = [side, 1 - side].map((at) =>
    toneAndRest(
      new Float32Array(48_000).map((_, n) => pairs[2 * (48_000 + n) + at]),
      48_000,
      hz,
    ),
  );
  return {
    ...wanted,
    separationDb: wanted.toneDb - other.toneDb,
    distortion: 10 ** ((wanted.restDb - wanted.toneDb) / 20),
  };
}
