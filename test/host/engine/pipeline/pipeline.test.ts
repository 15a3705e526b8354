import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { decodePng } from '../../../../host/files/pictures/png.ts';
import navtex from '../../../../plugins/navtex/index.ts';
import rtty from '../../../../plugins/rtty/index.ts';
import { impair, runEncoder, runPlugin, sequence, silence } from '../../../../sdk/testing/index.ts';
import { inChunks, openPipeline } from '../../../support/pipeline.ts';
import { counter, writePlugin } from '../../../support/plugins.ts';
import { readRecording } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { tones } from '../../../support/tones.ts';

const IQ = { kind: 'iq', rateHz: 48_000 };
const quiet = (seconds) => silence(IQ, seconds).samples;
const counts = (events, id) =>
  events.filter(({ type, plugin }) => type === 'message' && plugin === id).map(({ fields }) => fields);

async function runOne(start: string, more: string, facts, spec = {}) {
  const plugins = scratchFolder();
  writePlugin(plugins, 'probe', start, more);
  const seen = await openPipeline({ ...IQ, plugins, ...facts });
  await seen.pipeline.load({ pluginId: 'probe', ...spec });
  await seen.pipeline.run();
  return seen;
}

test.for([
  [rtty, 'RYRY THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG'],
  [navtex, 'ZCZC QA12\nTHE QUICK BROWN FOX JUMPS OVER THE LAZY DOG\nNNNN'],
])('events are the same at any block size of the source, and the same in-process: %#', async ([plugin, text]) => {
  const recording = impair(runEncoder(plugin, text), { seed: 1, snrDb: 0 });
  const expected = await runPlugin(plugin, recording);
  expect(expected.text).toContain('QUICK BROWN FOX');
  for (const length of [7, 1000, 1 << 20]) {
    const { pipeline, events } = await openPipeline({ ...recording, chunks: inChunks(recording.samples, length) });
    await pipeline.load({ pluginId: plugin.id });
    await pipeline.run();
    expect(events).toEqual(expected.events);
  }
});

test("a plugin's retune takes effect at the same sample on every run, however slow the plugin", async () => {
  const start = (slowMs) => `
    let samples = 0, level = 0;
    return {
      process(block) {
        if (samples === 0) context.tune(7_010_000);
        samples += block.length / 2;
        if (samples < 7000) level = Math.hypot(block[0], block[1]);
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${slowMs});
      },
      retuned(hz) { emit.message('moved', { hz, samples, level }); },
      stop() { emit.message('end', { level }); },
    };`;
  const runs = [];
  for (const slowMs of [0, 20]) {
    const { events } = await runOne(start(slowMs), '', {
      centerHz: 7e6,
      chunks: [tones('iq', 48_000, 2, [10_000, 0.5]).samples],
    });
    runs.push(events);
  }
  expect(runs[1]).toEqual(runs[0]);
  const [moved, end] = runs[0];
  expect(moved).toMatchObject({
    frequencyHz: 7_010_000,
    at: expect.closeTo(0.67, 1),
    fields: { level: expect.closeTo(0, 3) },
  });
  expect(end.fields.level).toBeCloseTo(0.5, 3);
});

test('on a source that does not wait, a late plugin alone loses samples, and is told how many', async () => {
  const plugins = scratchFolder();
  const go = join(scratchFolder(), 'go');
  const blockUntilGo = `while (!require('node:fs').existsSync(${JSON.stringify(go)}));`;
  writePlugin(plugins, 'late', counter(1, blockUntilGo));
  writePlugin(plugins, 'prompt', counter(1, "emit.text('.');"));
  async function* chunks() {
    for (let second = 0; second < 40; second++) {
      if (second === 25) {
        writeFileSync(go, '');
        await setTimeout(500);
      }
      yield quiet(1);
      while (!events.some(({ plugin, at }) => plugin === 'prompt' && at > second)) await setImmediate();
    }
  }
  const { pipeline, events, notices } = await openPipeline({
    ...IQ,
    plugins,
    paced: true,
    nature: 'live',
    chunks: chunks(),
  });
  for (const pluginId of ['late', 'prompt']) await pipeline.load({ pluginId });
  await pipeline.run();
  const [late] = counts(events, 'late');
  expect(late.lost).toBeGreaterThan(5 * 4000);
  expect(late.samples + late.lost).toBe(40 * 4000);
  expect(counts(events, 'prompt')).toMatchObject([{ samples: 40 * 4000, lost: 0 }]);
  expect(notices).toEqual(['late cannot keep up, and is losing samples']);
});

test('plugins are loaded, set and unloaded while samples flow, on one clock', async () => {
  const plugins = scratchFolder();
  writePlugin(
    plugins,
    'probe',
    counter(),
    "settings: { gain: setting.number({ label: 'Gain', min: 0, max: 9, default: 1 }) },",
  );
  async function* chunks() {
    yield quiet(2);
    const [decoder] = await pipeline.load({ pluginId: 'probe' });
    yield quiet(2);
    await expect(pipeline.set(decoder, { gain: 10 })).rejects.toThrow('gain takes 0 to 9');
    await pipeline.set(decoder, { gain: '5' });
    yield quiet(2);
    await pipeline.unload(decoder);
    yield quiet(2);
  }
  const { pipeline, events } = await openPipeline({ ...IQ, plugins, chunks: chunks() });
  await pipeline.run();
  const [first, second] = counts(events, 'probe');
  expect([first.settings.gain, second.settings.gain]).toEqual([1, 5]);
  expect(first.start).toBeCloseTo(1.92, 6);
  expect(second.start).toBeCloseTo(first.start + first.samples / 4000, 6);
  expect(second.start + second.samples / 4000).toBeCloseTo(6, 0);
});

test('a panel, its button and new settings reach a plugin that keeps running', async () => {
  const plugins = scratchFolder();
  const declared =
    "settings: { word: setting.text({ label: 'W', default: 'a' }) }, panel: { word: widget.readout('W'), go: widget.button('Go') },";
  const start =
    "panel.go.onPress(() => emit.text('pressed')); return { process() {}, configure: ({ word }) => panel.word.set(word) };";
  writePlugin(plugins, 'probe', start, declared);
  async function* chunks() {
    yield quiet(1);
    await pipeline.set(decoder, { word: 'b' });
    decoder.instance.press('go');
    await vi.waitUntil(() => events.length > 0, 10_000);
  }
  const { pipeline, events, reports } = await openPipeline({
    ...IQ,
    plugins,
    chunks: chunks(),
    options: { watched: true },
  });
  const [decoder] = await pipeline.load({ pluginId: 'probe' });
  await pipeline.run();
  expect(events).toMatchObject([{ text: 'pressed' }]);
  expect(reports.filter(({ type }) => type === 'started')).toHaveLength(1);
  expect(reports.flatMap(({ changes = [] }) => changes)).toEqual([{ key: 'word', value: 'b' }]);
});

test('an input that depends on the settings gets those of its channels that the source holds', async () => {
  const more = `settings: { rate: setting.number({ label: 'R', min: 100, max: 9000, default: 100 }) },
    input: ({ rate }) => ({ kind: 'audio', modulation: 'am', rateHz: rate, frequenciesHz: [990_000, 1_010_000, 2e6] }),`;
  const start = `const got = [0, 0];
    return { process(block, channel) { got[channel] += block.length; }, stop() { emit.message('', { got, hz: context.frequenciesHz }); } };`;
  const { events } = await runOne(start, more, { centerHz: 1e6, chunks: [quiet(2)] }, { settings: { rate: 6000 } });
  expect(events[0].fields).toEqual({ got: [12_000, 12_000], hz: [990_000, 1_010_000] });
});

test('pictures and sound become files, in order, under safe names that overwrite nothing', async () => {
  const start = `
    const picture = { width: 2, height: 1, channels: 1, pixels: new Uint8Array([0, 200]) };
    emit.picture(picture, '../../Robot 36');
    emit.picture(picture, '../../Robot 36');
    emit.text('after');
    return { process(block) { emit.audio(new Float32Array(block.length).fill(0.5), { rateHz: 8000 }); } };`;
  const { events, outFolder } = await runOne(start, '', {
    chunks: [quiet(2)],
    startMs: Date.parse('2024-01-31T12:00Z'),
  });
  expect(events.map(({ type }) => type)).toEqual(['picture', 'picture', 'text', 'audio']);
  expect(readdirSync(outFolder).sort()).toEqual([
    'probe-20240131T120000Z-Robot-36.png',
    'probe-20240131T120000Z-Robot-36_2.png',
    'probe-20240131T120000Z.wav',
  ]);
  expect(events[0]).toMatchObject({ width: 2, height: 1, mode: '../../Robot 36', time: '2024-01-31T12:00:00.000Z' });
  expect(dirname(events[0].path)).toBe(outFolder);
  expect([...decodePng(readFileSync(events[0].path)).pixels]).toEqual([0, 0, 0, 200, 200, 200]);
  const sound = await readRecording(events[3].path);
  expect([events[3].seconds, sound.samples.length, sound.samples[100]]).toEqual([2, 16_000, 0.5]);
});

test.for([
  ['IQ, where it starts late', 'iq', -15_300, 20],
  ['audio, far above the voice band', 'audio', 9000, 0],
])(
  'with no frequency given, a signal is found in %s and read from its first letter',
  async ([, kind, hz, lateSeconds]) => {
    const text = 'FIRST WORDS OF A SIGNAL THAT NOBODY POINTED AT';
    const sent = runEncoder(rtty, text, { kind, rateHz: 48_000, centerHz: hz });
    const whole = sequence(silence(sent, lateSeconds), sent);
    const recording = impair(whole, { seed: 1, snrDb: 15, offsetHz: kind === 'iq' ? hz : 0 });
    const { pipeline, events } = await openPipeline({ ...recording, chunks: inChunks(recording.samples, 1 << 15) });
    await pipeline.load({ pluginId: 'rtty' });
    await pipeline.run();
    const texts = events.filter(({ type }) => type === 'text');
    expect(
      texts
        .map((event) => event.text)
        .join('')
        .trim(),
    ).toBe(text);
    expect(Math.abs(texts[0].frequencyHz - hz)).toBeLessThan(10);
    expect(texts[0].at - lateSeconds).toSatisfy((seconds) => seconds > 0 && seconds < 3);
  },
);
