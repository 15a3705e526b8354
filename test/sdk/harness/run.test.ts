import { describe, expect, test } from 'vitest';
import { describePlugin } from '../../../sdk/harness/declaration.ts';
import { resolveSettings } from '../../../sdk/harness/setting-values.ts';
import { definePlugin, parseQuantity, setting, widget } from '../../../sdk/index.ts';
import { runEncoder, runPlugin, silence } from '../../../sdk/testing/index.ts';
import { formatFrequency } from '../../../sdk/units.ts';
import { errorDb, tones } from '../../support/tones.ts';

const settings = {
  shiftHz: setting.number({ label: 'Shift', unit: 'Hz', min: 20, max: 1200, default: 'auto' }),
  afc: setting.toggle({ label: 'AFC', default: true }),
  parity: setting.choice({ label: 'Parity', options: ['none', 'odd'], default: 'none' }),
};
const base = {
  id: 'probe',
  title: 'Probe',
  api: 1,
  input: { kind: 'iq', rateHz: 1000 },
  settings,
  start: () => ({ process() {} }),
};

test.for([
  ['518k', 518_000],
  ['14.074M', 14_074_000],
  [' 4209.5 kHz ', 4_209_500],
  ['2.4e6', 2_400_000],
  ['-1500', -1500],
  ['1,500', undefined],
  ['k', undefined],
])('"%s" reads as %s', ([text, hz]) => {
  expect(parseQuantity(text)).toBe(hz);
  if (hz) expect(parseQuantity(formatFrequency(hz))).toBe(hz);
});

test('settings are read as people type them, and refused with what they take', () => {
  const resolve = (given) => resolveSettings('probe', settings, given);
  expect(resolve({ Shift: '170 Hz', AFC: 'Off', parity: 'ODD' })).toEqual({ shiftHz: 170, afc: false, parity: 'odd' });
  expect(() => resolve({ shift: 5 })).toThrow('shiftHz takes 20 to 1200 Hz, or auto, not 5');
  expect(() => resolve({ afc: 'maybe' })).toThrow('on or off');
  expect(() => resolve({ constructor: 1 })).toThrow('it has: shiftHz, afc, parity');
});

describe('a wrong declaration is told what to change', () => {
  test.for([
    [{ id: 'My Plugin' }, 'lower-case'],
    [{ input: { kind: 'iq', rateHz: 1000, bandwidthHz: 950 } }, 'make it 1 to 920, or raise input.rateHz'],
    [{ input: { kind: 'audio', rateHz: 8000 } }, 'usb, lsb, am, fm'],
    [{ settings: { a: { ...settings.shiftHz, default: 5 } } }, 'settings.a.default is 5: make it 20 to 1200'],
    [{ panel: { a: 'text' } }, 'make panel.a with one of widget.text'],
    [{ panel: { a: widget.table('A') } }, 'give panel.a columns'],
    [{ presets: [{ name: 'A', frequencyHz: 1, settings: { b: 1 } }] }, 'presets[0].settings'],
    [{ demo: [{ text: 'A' }] }, 'that encode can send'],
    [{ aliases: ['other'] }, '{ word: {} }'],
    [{ aliases: { Other: {} } }, 'an alias is "Other": use up to 40 lower-case'],
    [{ aliases: { other: { b: 1 } } }, 'aliases.other: '],
    [{ setings: {} }, 'remove or rename "setings"'],
  ])('%j', ([change, message]) => {
    expect(() => describePlugin({ ...base, ...change })).toThrow(message);
  });
});

test('an event about a sample before a gap keeps its time, and deferred work finishes before the end', async () => {
  const plugin = definePlugin({
    ...base,
    start: ({ emit, defer }) => ({
      process() {},
      stop() {
        defer(
          (function* () {
            emit.text('before', { sample: 500 });
            yield;
            emit.text('after', { sample: 2500 });
          })(),
        );
      },
    }),
  });
  const { events } = await runPlugin(plugin, silence({ kind: 'iq', rateHz: 8000 }, 6), {
    gaps: [{ at: 0.96, seconds: 1.92 }],
  });
  expect(events.map(({ at }) => at)).toEqual([0.5, 4.42]);
});

test.for(['usb', 'lsb', 'am', 'fm'])(
  'what an audio encoder sends in %s comes back through the air',
  async (modulation) => {
    const sent = tones('audio', 8000, 2, [700, 0.3], [1900, 0.2]).samples;
    const got = [];
    const plugin = definePlugin({
      ...base,
      input: { kind: 'audio', modulation, rateHz: 8000 },
      start: () => ({ process: (block) => got.push(...block) }),
      encode: { rateHz: 8000, onAir: true, text: () => [sent] },
    });
    await runPlugin(plugin, runEncoder(plugin, '', { kind: 'iq', rateHz: 48_000 }), { frequencyHz: 0 });
    const back = Float32Array.from(got.slice(0, sent.length));
    const gain =
      back.reduce((sum, value, at) => sum + value * sent[at], 0) / sent.reduce((sum, value) => sum + value * value, 0);
    expect(gain).toBeGreaterThan(0.3);
    expect(
      errorDb(
        back.map((value) => value / gain),
        sent,
      ),
    ).toBeLessThan(-18);
  },
);

test("a wrong setting in a timetable's station is the author's fault, and its place is named", () => {
  const frequencies = [{ frequencyHz: 518e3, settings: { parity: 'even' } }];
  const station = { name: 'A', position: { latitude: 0, longitude: 0 }, rangeKm: 1, frequencies, source: '', date: '' };
  expect(() => describePlugin({ ...base, timetable: { label: 'Letter', slots: [], stations: [station] } })).toThrow(
    expect.objectContaining({
      name: 'DeclarationError',
      message: expect.stringMatching(/^timetable.stations\[0\]: .*parity/),
    }),
  );
});
