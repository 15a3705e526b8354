/** Wideband IQ put together from narrow signals, and what auto makes of a file. */
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { StationEvent } from '../host/common/view/event.ts';
import { toRadio } from '../sdk/harness/transmit.ts';
import { fromDb, joinBlocks, Mixer, Resampler } from '../sdk/index.ts';
import { noiseDeviation } from '../sdk/testing/impairments.ts';
import { Random, type Recording, signalPower } from '../sdk/testing/index.ts';
import { BIN, runProgram } from './measure.ts';

export const BAND_RATE_HZ = 192_000;
const CARRIER_RATE_HZ = 64_000;
const NOISE_DB = -78;
const PIECE_SAMPLES = 4096;

export interface OnAir {
  /** IQ. */
  signal: Recording;
  offsetHz: number;
  startSeconds: number;
  /** In 2500 Hz. */
  snrDb: number;
}

/** Sound as a radio would send it, at full modulation. */
export function onCarrier({ samples, rateHz }: Recording, modulation: 'am' | 'fm', deviationHz: number): Recording {
  const peak = samples.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const input = { kind: 'audio', modulation, rateHz, bandwidthHz: rateHz / 2, deviationHz } as const;
  const sound = { input, rateHz, audioCenterHz: 0, blocks: [samples.map((value) => value / peak)] };
  return { kind: 'iq', rateHz: CARRIER_RATE_HZ, samples: joinBlocks(toRadio(sound, CARRIER_RATE_HZ)) };
}

/** Places for signals of these widths, in random order and with random gaps of at least `guardHz`. */
export function scatter(widthsHz: readonly number[], random: Random, guardHz = 1000): number[] {
  const spareHz = 0.94 * BAND_RATE_HZ - widthsHz.reduce((sum, hz) => sum + hz + guardHz, 0);
  if (spareHz < 0) throw new Error('the signals do not fit in the band');
  const draws = widthsHz
    .map((_, at) => ({ at, beforeHz: random.below(spareHz) }))
    .sort((a, b) => a.beforeHz - b.beforeHz);
  const offsetsHz: number[] = [];
  let takenHz = -0.47 * BAND_RATE_HZ;
  for (const { at, beforeHz } of draws) {
    offsetsHz[at] = Math.round(takenHz + beforeHz + widthsHz[at] / 2);
    takenHz += widthsHz[at] + guardHz;
  }
  return offsetsHz;
}

/** Writes the band as cs16, and gives the arguments with which `decode` reads it. */
export function writeBand(folder: string, signals: readonly OnAir[], seconds: number, seed: number): string[] {
  const band = new Float32Array(2 * BAND_RATE_HZ * seconds);
  for (const { signal, offsetHz, startSeconds, snrDb } of signals) {
    const gain = Math.sqrt(fromDb(NOISE_DB + snrDb) / signalPower(signal));
    const resampler = new Resampler({ kind: 'iq', inputRateHz: signal.rateHz, outputRateHz: BAND_RATE_HZ });
    const mixer = new Mixer(BAND_RATE_HZ, offsetHz);
    let to = 2 * Math.round(startSeconds * BAND_RATE_HZ);
    const add = (block: Float32Array): void => {
      const piece = mixer.process(block);
      for (let n = 0; n < piece.length && to < band.length; n++) band[to++] += gain * piece[n];
    };
    for (let at = 0; at < signal.samples.length && to < band.length; at += 2 * PIECE_SAMPLES)
      add(resampler.process(signal.samples.subarray(at, at + 2 * PIECE_SAMPLES)));
    add(resampler.flush());
  }
  const random = new Random(seed);
  const deviation = noiseDeviation(BAND_RATE_HZ, fromDb(NOISE_DB));
  const values = new Int16Array(band.length);
  for (let n = 0; n < band.length; n++) values[n] = Math.round(32_767 * (band[n] + deviation * random.gaussian()));
  const path = join(folder, 'band.cs16');
  const file = openSync(path, 'w');
  writeSync(file, values);
  closeSync(file);
  return [path, '--format', 'cs16', '--rate', `${BAND_RATE_HZ}`];
}

export interface Decoded {
  events: StationEvent[];
  /** The summary's lines for the signals that were identified. */
  found: { mode: string; frequencyHz: number }[];
  cpuSeconds: number;
}

export function decode(folder: string, args: readonly string[]): Decoded {
  const { stdout, cpuSeconds } = runProgram(process.execPath, [BIN, 'decode', ...args, '--json', '--out', folder]);
  const all = stdout
    .toString()
    .split('\n')
    .filter(Boolean)
    .map((line): StationEvent => JSON.parse(line));
  const found = all.flatMap((event) =>
    event.plugin === 'auto' && event.type === 'status' && event.fields.mode
      ? [{ mode: `${event.fields.mode}`, frequencyHz: event.frequencyHz }]
      : [],
  );
  return { events: all.filter(({ plugin }) => plugin !== 'auto'), found, cpuSeconds };
}
