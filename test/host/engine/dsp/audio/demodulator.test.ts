import { describe, expect, test } from 'vitest';
import { SOUND_RATE_HZ } from '../../../../../sdk/dial.ts';
import { Random, sequence } from '../../../../../sdk/testing/index.ts';
import { hearAt, stereoQuality, toneAndRest } from '../../../../support/hearing.ts';
import { tones } from '../../../../support/tones.ts';

const DIAL_HZ = 10_000;
const air = (...parts) => tones('iq', 48_000, 2, ...parts.map(([hz, size]) => [DIAL_HZ + hz, size]));

const hear = (recording, changes) => hearAt(recording, DIAL_HZ, changes);

/** A tone's level, and that of all else, in the half second from `start`. */
const levels = (sound, hz, start = 1) =>
  toneAndRest(sound.subarray(start * SOUND_RATE_HZ, (start + 0.5) * SOUND_RATE_HZ), SOUND_RATE_HZ, hz);
const toneDb = (sound, hz, start = 1) => levels(sound, hz, start).toneDb;

test.for([
  ['usb', 1000, [600, 3300]],
  ['lsb', 600, [1000, 3300]],
  ['cw', 750, [1700, 100]],
])('%s gives its own signal at its level, and none from beside it', async ([mode, wantedHz, unwantedHz]) => {
  const sound = await hear(air([1000, 0.1], [-600, 0.1], [3300, 0.1], [-3300, 0.1], [50, mode === 'cw' ? 0.1 : 0]), {
    mode,
  });
  expect(toneDb(sound, wantedHz)).toBeCloseTo(-20, 1);
  for (const hz of unwantedHz) expect(toneDb(sound, hz)).toBeLessThan(-95);
});

test('am and fm give the modulation', async () => {
  expect(toneDb(await hear(air([0, 0.4], [1000, 0.05], [-1000, 0.05]), { mode: 'am' }), 1000)).toBeCloseTo(-20, 0);
  const fm = air([0, 0]);
  for (let n = 0; n < fm.samples.length / 2; n++) {
    const phase = (2 * Math.PI * DIAL_HZ * n) / 48_000 + Math.sin((2 * Math.PI * 1000 * n) / 48_000);
    fm.samples.set([0.01 * Math.cos(phase), 0.01 * Math.sin(phase)], 2 * n);
  }
  expect(toneDb(await hear(fm, { mode: 'fm' }), 1000)).toBeCloseTo(-20, 0);
});

test('band-pass, notch and equaliser each shape their own part', async () => {
  const signal = air([220, 0.1], [1000, 0.1], [2800, 0.1]);
  const changeDb = async (changes) => {
    const sound = await hear(signal, changes);
    return [220, 1000, 2800].map((hz) => Math.max(-40, 4 * Math.round((toneDb(sound, hz) + 20) / 4)) + 0);
  };
  expect(await changeDb({ lowHz: 500, highHz: 2000 })).toEqual([-40, 0, -40]);
  expect(await changeDb({ notchHz: 1000 })).toEqual([0, -40, 0]);
  expect(await changeDb({ bassDb: 12 })).toEqual([12, 0, 0]);
  expect(await changeDb({ middleDb: -8 })).toEqual([0, -8, 0]);
  expect(await changeDb({ trebleDb: 12 })).toEqual([0, 0, 8]);
});

test('AGC evens out 50 dB without overshoot, and squelch silences what is under it', async () => {
  const signal = sequence(air([1000, 0.001]), air([1000, 0.3]));
  const even = await hear(signal, { agc: 'slow' });
  expect(toneDb(even, 1000, 1)).toBeCloseTo(toneDb(even, 1000, 3), 0);
  expect(even.reduce((most, value) => Math.max(most, value))).toBeLessThan(0.6);
  const squelched = await hear(signal, { squelchDb: -40 });
  expect([toneDb(squelched, 1000, 1), toneDb(squelched, 1000, 3)]).toEqual([-Infinity, expect.closeTo(-10.5, 0)]);
});

test('synchronous AM stays clean where a fade has taken most of the carrier, 60 Hz off tune', async () => {
  const faded = air([60, 0.05], [1060, 0.05], [-940, 0.05]);
  const [plain, synchronous] = await Promise.all(
    ['am', 'sam'].map(async (mode) => levels(await hear(faded, { mode }), 1000)),
  );
  expect(plain.toneDb - plain.restDb).toBeLessThan(6);
  expect(synchronous.toneDb).toBeCloseTo(-20, 0);
  expect(synchronous.toneDb - synchronous.restDb).toBeGreaterThan(40);
});

test('the blanker takes out 12 dB of ignition noise, and leaves a clean signal alone', async () => {
  const random = new Random(1);
  const clean = tones('iq', 240_000, 2, [DIAL_HZ + 1000, 0.003]);
  const noisy = { ...clean, samples: clean.samples.map((value) => value + 0.001 * random.gaussian()) };
  for (let at = 0; at < noisy.samples.length; at += 4802) noisy.samples[at] += 1;
  const [without, blanked] = await Promise.all(
    [false, true].map(async (blanker) => levels(await hear(noisy, { blanker }), 1000)),
  );
  expect(without.restDb - blanked.restDb).toBeGreaterThan(12);
  expect(blanked.toneDb).toBeCloseTo(-50.5, 0);
  const untouched = levels(await hear(clean, { blanker: true }), 1000);
  expect(untouched.toneDb - untouched.restDb).toBeGreaterThan(70);
});

describe('wide FM', () => {
  /** A tone on the left. The phase is the multiplex's exact integral. `cnrDb` is in 200 kHz. */
  function broadcast({ hz = 1000, level = 0.9, pilot = 0.09, pilotHz = 19_000, cnrDb = 80, rateHz = 480_000 } = {}) {
    const random = new Random(1);
    const sigma = Math.sqrt(rateHz / 400_000) * 10 ** (-cnrDb / 20);
    const samples = new Float32Array(2 * Math.round(2.2 * rateHz));
    const side = pilot ? level / 4 : 0;
    for (let n = 0; n < samples.length / 2; n++) {
      const turns = (2 * Math.PI * n) / rateHz;
      const ofSine = (toneHz) => -Math.cos(toneHz * turns + (toneHz === pilotHz ? 2 : 0)) / toneHz;
      const ofSideband = (toneHz) => Math.sin(toneHz * turns + 4) / toneHz;
      const stereo = side * (ofSideband(2 * pilotHz - hz) - ofSideband(2 * pilotHz + hz));
      const phase = DIAL_HZ * turns + 75_000 * ((level / 2) * ofSine(hz) + pilot * ofSine(pilotHz) + stereo);
      samples[2 * n] = Math.cos(phase) + sigma * random.gaussian();
      samples[2 * n + 1] = Math.sin(phase) + sigma * random.gaussian();
    }
    return { kind: 'iq', rateHz, samples };
  }
  const quality = async (signal = {}, changes = {}) =>
    stereoQuality(await hear(broadcast(signal), { mode: 'wfm', ...changes }), signal.hz ?? 1000);

  test.for([{}, { pilotHz: 19_005, rateHz: 500_025 }, { hz: 8000, level: 0.3 }])(
    'separates the sides by 40 dB, with under half a percent of distortion: %j',
    async (signal) => {
      const { separationDb, distortion } = await quality(signal);
      expect(separationDb).toBeGreaterThan(40);
      expect(distortion).toBeLessThan(0.005);
    },
  );

  test.for([50, 75])('undoes a pre-emphasis of %d µs', async (deemphasisUs) => {
    for (const hz of [400, 10_000]) {
      const expectedDb = 20 * Math.log10(0.15) - 10 * Math.log10(1 + (2e-6 * Math.PI * hz * deemphasisUs) ** 2);
      expect(Math.abs((await quality({ hz, level: 0.3 }, { deemphasisUs })).toneDb - expectedDb)).toBeLessThan(1);
    }
  });

  test('blends to mono as it weakens, so that the noise stays down, and is mono with no pilot', async () => {
    const heard = await Promise.all([36, 22, 12].map((cnrDb) => quality({ cnrDb })));
    expect(
      heard.map(({ separationDb }) => (separationDb > 35 ? 'stereo' : separationDb > 0.5 ? 'blend' : 'mono')),
    ).toEqual(['stereo', 'blend', 'mono']);
    for (const { toneDb, restDb } of heard) expect(toneDb - restDb).toBeGreaterThan(30);
    expect((await quality({ pilot: 0 })).separationDb).toBe(0);
  });
});
