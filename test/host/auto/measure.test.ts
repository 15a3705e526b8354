import { expect, test } from 'vitest';
import { onCarrier } from '../../../bench/air.ts';
import { measure } from '../../../host/auto/measure/index.ts';
import cw from '../../../plugins/cw/index.ts';
import psk from '../../../plugins/psk/index.ts';
import rtty from '../../../plugins/rtty/index.ts';
import { extractChannels } from '../../../sdk/channel/extract.ts';
import { fromDb } from '../../../sdk/index.ts';
import { FADING, impair, noise, runEncoder, signalPower } from '../../../sdk/testing/index.ts';
import { readCorpus } from '../../sdk/picture/corpus.ts';
import { needCorpus, needPeer } from '../../support/needs.ts';
import { speech } from '../../support/speech.ts';
import { tones } from '../../support/tones.ts';

const IQ = { kind: 'iq', rateHz: 24_000 };
const SNR_DB = 25;

function measured(signal, lowHz: number, highHz: number, impairments = {}) {
  const clip = { ...signal, samples: signal.samples.subarray(0, 2 * 4 * signal.rateHz) };
  const noiseDensity = signalPower(clip) / fromDb(SNR_DB) / 2500;
  return measure(impair(clip, { seed: 1, snrDb: SNR_DB, ...impairments }), {
    lowHz,
    highHz,
    noiseDensity,
    inSound: false,
  });
}

const near = (value: number, within: number) =>
  expect.toSatisfy((got) => Math.abs(got - value) <= within, `${value} ± ${within}`);

test('speech is told by how it is sent, with its carrier or its dial', async (context) => {
  needPeer(context, 'espeak-ng');
  const sound = await speech(4);
  const am = onCarrier(sound, 'am', 0);
  expect(measured(am, -800, 1400, { offsetHz: 300 })).toMatchObject({ analogue: 'am', carrierHz: near(300, 1) });
  expect(measured(am, -800, 800, { fading: FADING.moderate })).toMatchObject({ analogue: 'am' });
  for (const beatHz of [-3, 11]) {
    const other = tones('iq', am.rateHz, 4, [beatHz, 0.8 * Math.sqrt(signalPower(am))]).samples;
    const shared = { ...am, samples: other.map((value, at) => value + (am.samples[at] ?? 0)) };
    expect(measured(shared, -800, 800)).toMatchObject({ analogue: 'am' });
  }
  const fm = measured(onCarrier(sound, 'fm', 4000), -4000, 5000, { offsetHz: 500 });
  expect(fm).toMatchObject({ analogue: 'narrow-fm', isSpeech: true, carrierHz: near(500, 100) });
  const [upper] = extractChannels(sound, [sound.samples], { ...IQ, bandwidthHz: 2600 }, [1500]);
  const lower = upper.map((value, at) => (at & 1 ? -value : value));
  expect([upper, lower].map((samples) => measured({ ...IQ, samples }, -1300, 1300))).toMatchObject([
    { analogue: 'usb-voice', carrierHz: near(-1500, 120) },
    { analogue: 'lsb-voice', carrierHz: near(1500, 120) },
  ]);
});

test('a line that never wanders is a spur, and one that drifts a carrier', () => {
  const line = tones('iq', IQ.rateHz, 4, [20, 0.1]);
  expect(measured(line, -60, 60)).toMatchObject({ analogue: 'spur', modulations: [], carrierHz: near(20, 0.2) });
  expect(measured(line, -60, 60, { driftHzPerSecond: 0.2 })).toMatchObject({ analogue: 'carrier' });
});

test.for([
  ['on-off', cw, 80],
  ['phase-shift', psk, 60],
  ['frequency-shift', rtty, 160],
])('%s is not analogue, and its modulation is among those that are measured', ([modulation, plugin, reachHz]) => {
  const { analogue, modulations } = measured(runEncoder(plugin, 'CQ CQ DE N0CALL '.repeat(4), IQ), -reachHz, reachHz);
  expect(analogue).toBeUndefined();
  expect(modulations).toContain(modulation);
  expect(modulations).not.toContain('am');
});

test("narrow FSK's alternating bits are no FM, on whichever line they are measured", () => {
  const samples = new Float32Array(2 * 4 * IQ.rateHz);
  for (let n = 0, radians = 0; n < samples.length / 2; n++) {
    radians += (2 * Math.PI * (Math.floor((100 * n) / IQ.rateHz) % 2 ? 85 : -85)) / IQ.rateHz;
    samples.set([0.1 * Math.cos(radians), 0.1 * Math.sin(radians)], 2 * n);
  }
  for (const lineHz of [0, 50]) expect(measured({ ...IQ, samples }, lineHz - 15, lineHz + 15).analogue).toBeUndefined();
});

test.for(['20m_busy_test_19', 'websdr_test13'])('the FT8 stations of %s are no voice', async (name, context) => {
  needCorpus(context);
  const sound = await readCorpus(`ft8/${name}.wav`);
  const [samples] = extractChannels(sound, [sound.samples], { ...IQ, bandwidthHz: 2600 }, [1500]);
  for (const seconds of [0, 4, 8, 11])
    expect(
      measured({ ...IQ, samples: samples.subarray(2 * seconds * IQ.rateHz) }, -1300, 1300).analogue,
    ).toBeUndefined();
});

test('a wide block of noise may be OFDM, and tones on FM are no voice', () => {
  const block = noise(IQ, 4, 2);
  expect(measured(block, -5000, 5000)).toEqual({ modulations: ['multicarrier', 'phase-shift'] });
  const data = onCarrier(runEncoder(rtty, 'RY'.repeat(20), { centerHz: 1500 }), 'fm', 4000);
  const { analogue, modulations } = measured(data, -7000, 7000);
  expect([analogue, modulations[0]]).toEqual([undefined, 'fm']);
});
