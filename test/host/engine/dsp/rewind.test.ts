import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RewindBuffer } from '../../../../host/engine/dsp/rewind-buffer.ts';
import { saveExcerpt } from '../../../../host/engine/pipeline/recorder/excerpt.ts';
import navtex from '../../../../plugins/navtex/index.ts';
import { impair, noise, runEncoder, sequence, silence } from '../../../../sdk/testing/index.ts';
import { inChunks, openPipeline } from '../../../support/pipeline.ts';
import { writePlugin } from '../../../support/plugins.ts';
import { readRecording } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const IQ = { kind: 'iq', rateHz: 8000 };

/** A radio, a little faster than most, that calls `late` once and goes on meanwhile. */
async function listen(samples, lateSeconds, late, more = {}) {
  let called: Promise<unknown>;
  async function* chunks() {
    for (const chunk of inChunks(samples, 2 * 1234)) {
      if (seen.pipeline.seconds >= lateSeconds) called ??= late(seen.pipeline);
      if (called) await setTimeout(15);
      yield chunk;
    }
    await called;
  }
  const seen = await openPipeline({ ...IQ, paced: true, chunks: chunks(), options: { rewindSeconds: 60 }, ...more });
  await seen.pipeline.run();
  return seen;
}

test('a NAVTEX decoder that is started 40 s late gives the whole bulletin, once', async () => {
  const body = 'GALE WARNING FOR THE GERMAN BIGHT. SOUTHWEST 8 TO 9, VEERING WEST LATER.\n'.repeat(4).trim();
  const sent = runEncoder(navtex, `ZCZC SA01\n${body}\nNNNN`, { ...IQ, settings: { phasingSeconds: 2 } });
  const { samples } = impair(sequence(sent, silence(IQ, 3)), { seed: 1, snrDb: 5, offsetHz: 1000 });
  const spec = { pluginId: 'navtex', frequencyHz: 1000 };
  const { events, pipeline } = await listen(samples, 40, (late) => late.load(spec, { fromSeconds: late.seconds - 40 }));
  expect(pipeline.seconds).toBeGreaterThan(48);
  expect(events.filter(({ type }) => type === 'message').map(({ text }) => text)).toEqual([
    expect.stringContaining(body),
  ]);
  expect(
    events
      .map(({ type, text }) => (type === 'text' ? text : ''))
      .join('')
      .trim(),
  ).toBe(`ZCZC SA01\n${body}\nNNNN`);
});

test('what joins the present has had every sample once, as if it had been there all along', async () => {
  const plugins = scratchFolder();
  const start = `const heard: number[] = [];
    return {
      process(block: Float32Array) { for (let n = 0; n < block.length; n += 2) heard.push(Math.hypot(block[n], block[n + 1])); },
      stop() { emit.message('', { start: Math.round(4000 * clock.secondsAt(0)), heard }); },
    };`;
  writePlugin(plugins, 'ear', start);
  const spec = { pluginId: 'ear', frequencyHz: 700 };
  const { events } = await listen(
    noise(IQ, 22, 1).samples,
    12,
    (pipeline) => Promise.all([0, 5.3].map((fromSeconds) => pipeline.load(spec, { fromSeconds }))),
    { plugins },
  );
  const reference = await openPipeline({ ...IQ, plugins, chunks: [noise(IQ, 22, 1).samples] });
  await reference.pipeline.load(spec);
  await reference.pipeline.run();
  const all = reference.events[0].fields.heard;
  const [whole, part] = events.map(({ fields }) => fields).sort((a, b) => a.start - b.start);
  expect(whole).toEqual({ start: 0, heard: all });
  expect(part.start / 4000).toBeCloseTo(5.3, 0.7);
  expect(part.heard).toHaveLength(all.length - part.start);
  // Its first samples have only the filter's half behind them.
  expect(
    Math.max(...part.heard.slice(100).map((value, at) => Math.abs(value - all[part.start + 100 + at]))),
  ).toBeLessThan(1e-4);
});

test('a stretch of the past is saved with its samples, its centre and its time, as far back as is kept', async () => {
  const { samples } = noise(IQ, 30, 1);
  const startMs = Date.UTC(2026, 0);
  const { pipeline } = await listen(samples, Infinity, undefined, {
    centerHz: 518_000,
    startMs,
    options: { rewindSeconds: 20 },
  });
  const saved = async (spec) => readRecording((await saveExcerpt(pipeline, spec, scratchFolder())).path);
  const part = await saved({ format: 'sigmf', backSeconds: 12, seconds: 5 });
  expect(part).toMatchObject({ centerHz: 518_000, startMs: startMs + 18_000 });
  expect(Buffer.from(part.samples.buffer).equals(Buffer.from(samples.slice(2 * 18 * 8000, 2 * 23 * 8000).buffer))).toBe(
    true,
  );
  const all = await saved({ format: 'wav', backSeconds: 100 });
  expect([all.startMs, all.samples.length]).toEqual([startMs + 10_000, 2 * 20 * 8000]);
  await expect(saved({ format: 'wav', backSeconds: 29, seconds: 2 })).rejects.toThrow('the past reaches back 20 s');
});

test('a wide band is kept while signals of a named mode are sought, and no longer once it is tuned', async () => {
  const wide = { kind: 'iq', rateHz: 48_000 };
  const sent = runEncoder(navtex, `ZCZC SA01\n${'GALE '.repeat(20)}\nNNNN`, {
    ...wide,
    settings: { phasingSeconds: 2 },
  });
  const { samples } = impair(sent, { seed: 1, snrDb: 10, offsetHz: 15_000 });
  const { pipeline, events } = await openPipeline({ ...wide, chunks: inChunks(samples, 9600) });
  const keptSeconds = [];
  const [decoder] = await pipeline.load({ pluginId: 'navtex' });
  pipeline.on('samples', () => {
    keptSeconds.push(pipeline.rewind.endSeconds - pipeline.rewind.firstSeconds);
    if (pipeline.seconds === 10) pipeline.tune(decoder, 15_000);
  });
  await pipeline.run();
  expect(events.map(({ text }) => text).join('')).toContain('ZCZC SA01');
  expect([Math.max(...keptSeconds) > 3, keptSeconds.at(-1)]).toEqual([true, 0]);
});

test('the tape holds the latest samples, with silence for what was lost, however they come', () => {
  const step = fc.record({
    kind: fc.constantFrom('push', 'push', 'lose', 'keep'),
    count: fc.integer({ min: 1, max: 60 }),
  });
  const holds = fc.property(fc.array(step, { maxLength: 20 }), (steps) => {
    const rewind = new RewindBuffer({ kind: 'audio', rateHz: 1 });
    const all = [];
    rewind.keep(all, 25);
    for (const { kind, count } of [{ kind: 'push', count: 1 }, ...steps]) {
      const values = Array.from({ length: count }, (_, at) => (kind === 'push' ? all.length + at + 1 : 0));
      if (kind === 'keep') rewind.keep(all, count);
      else rewind[kind](kind === 'push' ? [Float32Array.from(values)] : count);
      if (kind !== 'keep') all.push(...values);
      expect([...rewind.read(0, rewind.first, rewind.end)].flatMap((piece) => [...piece])).toEqual(
        all.slice(rewind.first),
      );
      if (kind === 'push') expect(rewind.end - rewind.first).toBeGreaterThanOrEqual(Math.min(25, count));
    }
  });
  fc.assert(holds, { seed: 1 });
});
