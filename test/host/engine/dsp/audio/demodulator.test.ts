import { expect, test } from 'vitest';
import { DEFAULT_BANDS } from '../../../../../host/common/view/listening.ts';
import { DialDemodulator } from '../../../../../host/engine/dsp/audio/demodulator.ts';
import { Engine } from '../../../../../host/engine/dsp/engine.ts';
import { SOUND_RATE_HZ } from '../../../../../sdk/dial.ts';
import { joinBlocks } from '../../../../../sdk/index.ts';
import { sequence } from '../../../../../sdk/testing/index.ts';
import { tones } from '../../../../support/tones.ts';

const DIAL_HZ = 10_000;
const air = (...parts) => tones('iq', 48_000, 2, ...parts.map(([hz, size]) => [DIAL_HZ + hz, size]));

async function hear(recording, { mode = 'usb', ...changes } = {}) {
  const engine = new Engine(recording);
  const flat = { agc: 'off', squelchDb: null, notchHz: null, bassDb: 0, middleDb: 0, trebleDb: 0 };
  const listening = { frequencyHz: 7e6 + DIAL_HZ, mode, ...DEFAULT_BANDS[mode], ...flat, ...changes };
  const blocks = [];
  engine.taps.add(new DialDemodulator(engine.channelizer, 7e6, listening, (sound) => blocks.push(sound.slice())));
  await engine.push(recording.samples);
  return joinBlocks(blocks);
}

/** A tone's level in the half second from `start`. */
function toneDb(sound, hz, start = 1) {
  const part = sound.subarray(start * SOUND_RATE_HZ, (start + 0.5) * SOUND_RATE_HZ);
  const along = (wave) => part.reduce((sum, value, n) => sum + value * wave((2 * Math.PI * hz * n) / SOUND_RATE_HZ), 0);
  return 20 * Math.log10((2 * Math.hypot(along(Math.cos), along(Math.sin))) / part.length);
}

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

test('wide FM gives a tone at 75 kHz deviation at half of full scale, with its de-emphasis', async () => {
  const rateHz = 480_000;
  const broadcast = (toneHz) => ({
    kind: 'iq',
    rateHz,
    samples: new Float32Array(4 * rateHz).map((_, at) => {
      const turns = (at >> 1) / rateHz;
      const phase = 2 * Math.PI * DIAL_HZ * turns + (75_000 / toneHz) * Math.sin(2 * Math.PI * toneHz * turns);
      return 0.1 * (at & 1 ? Math.sin(phase) : Math.cos(phase));
    }),
  });
  for (const hz of [400, 3200]) {
    const expectedDb = -6 - 10 * Math.log10(1 + (2 * Math.PI * hz * 50e-6) ** 2);
    expect(Math.abs(toneDb(await hear(broadcast(hz), { mode: 'wfm' }), hz) - expectedDb)).toBeLessThan(1);
  }
});
