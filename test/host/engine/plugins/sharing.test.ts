/** Plugins in one thread: whatever one of them does, the others come out as they would without it. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decodePng } from '../../../../host/files/pictures/png.ts';
import rtty from '../../../../plugins/rtty/index.ts';
import sstv from '../../../../plugins/sstv/index.ts';
import { testCard } from '../../../../sdk/picture/test-card.ts';
import { runEncoder } from '../../../../sdk/testing/index.ts';
import { skywave } from '../../../support/cli.ts';
import { openPipeline } from '../../../support/pipeline.ts';
import { counter, writePlugin } from '../../../support/plugins.ts';
import { wavBytes } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const TEXT = 'THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG';
const SHARES = 'sharesThread: true,';
const THREAD = "require('node:worker_threads').threadId";

const picture = runEncoder(sstv, { picture: testCard(160, 120) }, { rateHz: 12_000, settings: { mode: 'robot-bw8' } });
const text = runEncoder(rtty, TEXT, { rateHz: 12_000, centerHz: 4800 });
const input = wavBytes({
  ...picture,
  samples: picture.samples.map((value, at) => (value + (text.samples[at] ?? 0)) / 2),
});

/** `fault` runs half-way through the picture, unless the plugin has been restarted. One core means one shared thread. */
async function listenBeside(
  fault: string,
  start = counter(1, `if (clock.secondsAt(0) === 0 && samples > 20_000) { ${fault} }`),
) {
  const folder = scratchFolder();
  writePlugin(folder, 'counter', `console.log('thread', ${THREAD});${counter()}`, SHARES);
  writePlugin(folder, 'faulty', `const hoard = []; console.log('thread', ${THREAD});\n${start}`, SHARES);
  const loads = ['rtty@4800', 'sstv', 'faulty', 'counter'].flatMap((load) => ['--load', load]);
  const run = await skywave(['listen', '-', '--headless', '--json', '--plugins', folder, ...loads], {
    input,
    through: process.platform === 'linux' ? ['taskset', '-c', '0'] : [],
  });
  const eventsOf = (id) => run.events.filter(({ plugin }) => plugin === id);
  const threadsOf = (id) => [...run.stderr.matchAll(new RegExp(`${id}: thread (\\d+)`, 'g'))].map((match) => match[1]);
  const pixels = eventsOf('sstv').flatMap(({ path }) => (path ? decodePng(readFileSync(path)).pixels.join() : []));
  return {
    run,
    threadsOf,
    heard: {
      rtty: eventsOf('rtty'),
      sstv: eventsOf('sstv').map(({ path: _, signalPath: __, ...event }) => event),
      counter: eventsOf('counter'),
      pixels,
    },
  };
}

describe('text and a half-received picture come out whole beside a plugin that', () => {
  let undisturbed = {};

  test('does nothing wrong', async () => {
    const { run, threadsOf, heard } = await listenBeside('');
    expect(run.textOf('rtty')).toContain(TEXT);
    expect(heard.pixels).toHaveLength(1);
    expect(threadsOf('faulty')).toEqual(threadsOf('counter'));
    undisturbed = heard;
  });

  test.for([
    ['throws', "throw new RangeError('bad luck');", /RangeError: bad luck \(faulty\.ts:\d+\)/],
    ['rejects a promise', "Promise.reject(new Error('later'));", /Error: later/],
    ['throws in a timer', "setTimeout(() => { throw new Error('later'); });", /Error: later/],
    ['exits', 'try { process.exit(3); } catch {}', /process\.exit\(3\)/],
    ['ends its thread', 'process.reallyExit(4);', /process\.exit\(4\)/],
    ['spins in a timer', 'setImmediate(() => { for (;;); });', /stuck for 5 s/],
    ['leaks', 'hoard.push(new Float32Array(140_000_000));', /more than 512 MB/],
    ['leaks within one call', 'for (;;) hoard.push(new Float32Array(1_000_000).fill(1));', /more than 512 MB|stuck/],
  ])('%s', async ([, fault, cause]) => {
    const { run, threadsOf, heard } = await listenBeside(fault);
    expect(run.stderr.match(/\S+ stopped: .*/g)).toEqual([
      expect.stringMatching(`^faulty stopped: .*(${cause.source})`),
    ]);
    expect(heard).toEqual(undisturbed);
    expect(threadsOf('faulty').at(-1)).not.toBe(threadsOf('faulty')[0]);
  });

  test.for([
    ['never finishes starting', 'return clock.secondsAt(0) === 0 ? new Promise(() => {}) : { process() {} };', /stuck/],
    ['ends its thread as it stops', 'return { process() {}, stop() { process.reallyExit(4); } };', /process\.exit/],
  ])('%s', async ([, start, cause]) => {
    const { run, heard } = await listenBeside('', start);
    expect(run.stderr).toMatch(new RegExp(`faulty stopped: .*${cause.source}`));
    expect(heard).toEqual(undisturbed);
  });
});

test('live, deferred work that was half done when its thread ended reports each result once', async () => {
  const plugins = scratchFolder();
  const start = `
    let samples = 0;
    function* work(second: number) {
      for (let part = 0; part < 3; part++) {
        emit.message(second + '.' + part, {});
        if (second === 2 && part === 0) globalThis.halfDone = true;
        for (const until = performance.now() + 30; performance.now() < until; );
        yield;
        while (second === 2 && globalThis.isFaulty && globalThis.halfDone) yield;
      }
    }
    return { process(block: Float32Array) {
      const before = Math.floor(samples / 4000);
      samples += block.length / 2;
      if (Math.floor(samples / 4000) > before) context.defer(work(before));
    } };`;
  writePlugin(plugins, 'slow', start, SHARES);
  const fault =
    'globalThis.isFaulty = true; let blocks = 0; return { process() { if (globalThis.halfDone && ++blocks > 3) process.reallyExit(1); } };';
  writePlugin(plugins, 'faulty', fault, SHARES);
  async function* chunks() {
    for (let tenth = 0; tenth < 55; tenth++) {
      await new Promise((resolve) => setTimeout(resolve, tenth < 30 ? 10 : events.length < 7 ? 300 : 60));
      yield new Float32Array(800);
    }
  }
  const { pipeline, events, notices } = await openPipeline({
    kind: 'audio',
    rateHz: 8000,
    paced: true,
    nature: 'live',
    chunks: chunks(),
    plugins,
  });
  for (const pluginId of ['slow', 'faulty']) await pipeline.load({ pluginId });
  await pipeline.run();
  expect(notices).toEqual([expect.stringMatching(/^faulty stopped/)]);
  expect(events.map(({ text }) => text)).toEqual(
    [0, 1, 2, 3, 4].flatMap((second) => [0, 1, 2].map((part) => `${second}.${part}`)),
  );
});

test('a plugin that does not say that it shares has a thread for each instance', async () => {
  const plugins = scratchFolder();
  writePlugin(plugins, 'lone', `emit.text(String(${THREAD})); return { process() {} };`);
  const { pipeline, events } = await openPipeline({
    kind: 'audio',
    rateHz: 8000,
    chunks: [new Float32Array(800)],
    plugins,
  });
  for (const frequencyHz of [1000, 2000]) await pipeline.load({ pluginId: 'lone', frequencyHz });
  await pipeline.run();
  expect(new Set(events.map(({ text }) => text)).size).toBe(2);
});
