import { expect, test } from 'vitest';
import { Engine } from '../../../../host/engine/dsp/engine.ts';
import { findPeaks } from '../../../../host/engine/dsp/spectral-peaks.ts';
import { BandSpectrum } from '../../../../host/engine/dsp/spectrum.ts';
import { toDb } from '../../../../sdk/index.ts';
import { tones } from '../../../support/tones.ts';

test.for([
  ['iq', 192_000, -31_234.5],
  ['iq', 2_400_000, 7],
  ['audio', 11_025, 1977],
])('%s at %i: a tone at %f Hz shows at its place and level, with nothing beside it', async ([kind, rateHz, hz]) => {
  const recording = tones(kind, rateHz, 0.8, [hz, 0.1]);
  const engine = new Engine(recording);
  await engine.push(recording.samples.subarray(0, recording.samples.length / 2));
  const tap = new BandSpectrum(engine.channelizer, 1000);
  engine.taps.add(tap);
  await engine.push(recording.samples.subarray(recording.samples.length / 2));
  const spectrum = tap.collect();
  const [signal] = findPeaks(spectrum, 1);
  expect(signal.peakHz).toBeCloseTo(hz, 0);
  expect(signal.levelDb).toBeCloseTo(-20, 1);
  const beside = spectrum.power.filter(
    (_, k) => Math.abs(spectrum.startHz + k * spectrum.binHz - hz) > 5 * spectrum.binHz,
  );
  expect(toDb(beside.reduce((most, power) => Math.max(most, power)))).toBeLessThan(-110);
});
