/** SSTV, weather fax and APT: speed, quality in noise, and false starts. */
import { existsSync } from 'node:fs';
import { type Plugin, testCard } from 'skywave/sdk';
import {
  FADING,
  type Impairments,
  impair,
  noise,
  type Recording,
  runDetector,
  runEncoder,
  runPlugin,
  secondsOf,
} from 'skywave/sdk/testing';
import apt from '../plugins/apt/index.ts';
import sstv from '../plugins/sstv/index.ts';
import { MODES } from '../plugins/sstv/modes.ts';
import wefax from '../plugins/wefax/index.ts';
import { cardFor, modeOf, send } from '../test/plugins/sstv/signals.ts';
import { CORPUS, corpusPath, otherModes, readCorpus } from '../test/sdk/picture/corpus.ts';
import {
  alignment,
  cut,
  driftPixels,
  leanPixels,
  picturesOf,
  psnrDb,
  readPicture,
  rowsOf,
} from '../test/sdk/picture/measures.ts';
import { cpuSeconds, goal, table } from './measure.ts';

if (!existsSync(CORPUS)) throw new Error(`it needs the recordings in ${CORPUS}`);

const PLUGINS = [sstv, wefax, apt] as unknown as Plugin[];
const LEAST_SPEED = 150;
/** A picture that is whole and straight does better than this; one in the wrong mode or askew, under 15. */
const SURVIVING_DB = 22;
const CHART = 'wefax/composite-dwd-120';
const PASS = 'apt/remod-argentina';

/** Each case's CPU time is the best of three, after which the compiler has settled. */
async function speeds(): Promise<void> {
  const chart = await readCorpus(`${CHART}.wav`);
  const pass = await readCorpus(`${PASS}.wav`);
  const offAir = ['m1-pd1ew-cq', 'm2-oz1lhs', 's2-dl1ri', 'r36-dl1ri', 'pd50-f4jox'];
  const idle = noise({ kind: 'audio', rateHz: 12_000 }, 120, 1);
  const cases: [Plugin, string, Recording][] = [
    ...(await Promise.all(
      offAir.map(
        async (name): Promise<[Plugin, string, Recording]> => [PLUGINS[0], name, await readCorpus(`sstv/${name}.wav`)],
      ),
    )),
    [PLUGINS[0], 'PD120 at 15 dB', impair(send(modeOf('pd120')), { seed: 1, snrDb: 15 })],
    [PLUGINS[1], 'the chart', chart],
    [PLUGINS[1], 'the chart at 10 dB, tuned in late', impair(cut(chart, 16), { seed: 1, snrDb: 10 })],
    [PLUGINS[2], 'the pass', pass],
    [PLUGINS[2], 'the pass at 15 dB', impair(pass, { seed: 1, snrDb: 15 })],
    ...PLUGINS.map((plugin): [Plugin, string, Recording] => [plugin, 'noise', idle]),
  ];
  const rows: [string, string, number][] = [];
  for (const [plugin, name, recording] of cases) {
    const times = [];
    for (let run = 0; run < 3; run++) times.push(await cpuSeconds(() => runPlugin(plugin, recording)));
    rows.push([plugin.id, name, Math.round(secondsOf(recording) / Math.min(...times))]);
  }
  table(['plugin', 'signal', 'times real time, channelizer included'], ...rows);
  goal(
    `each decodes at least ${LEAST_SPEED} times faster than real time`,
    rows.every(([, , speed]) => speed >= LEAST_SPEED),
  );
}

async function everyMode(): Promise<void> {
  const results: [string, number][] = [];
  for (const [seed, mode] of MODES.entries()) {
    const got = picturesOf(await runPlugin(sstv, impair(send(mode), { seed, snrDb: 15, clockErrorPpm: 100 })));
    results.push([
      mode.name,
      got.length === 1 && got[0].mode === mode.name ? psnrDb(cardFor(mode), got[0].picture) : 0,
    ]);
  }
  results.sort((a, b) => a[1] - b[1]);
  const shown = [...results.slice(0, 3), results[results.length >> 1], results[results.length - 1]];
  table(
    ['SSTV at 15 dB and 100 ppm: the worst, the median, the best', 'PSNR, dB'],
    ...shown.map(([name, db]) => [name, db.toFixed(1)]),
  );
  goal(`all ${MODES.length} modes come back at ${SURVIVING_DB} dB or better`, results[0][1] >= SURVIVING_DB);
}

async function inNoise(): Promise<void> {
  const channels: [string, Partial<Impairments>][] = [
    ...[20, 10, 5, 0].map((snrDb): [string, Partial<Impairments>] => [`${snrDb} dB`, { snrDb }]),
    ['20 dB, moderate fading', { snrDb: 20, fading: FADING.moderate }],
  ];
  const card = testCard(320, 256);
  const sent = runEncoder(sstv, { picture: card }, { settings: { mode: 'martin-m1' } });
  const rows = [];
  for (const [name, channel] of channels) {
    const heard = impair(sent, { seed: 1, ...channel });
    const row = [name];
    for (const denoise of [false, true]) {
      row.push(psnrDb(card, picturesOf(await runPlugin(sstv, heard, { settings: { denoise } }))[0].picture).toFixed(1));
    }
    rows.push(row);
  }
  table(['Martin M1', 'PSNR as heard, dB', 'with noise reduction'], ...rows);
}

async function lateFax(): Promise<void> {
  const chart = readPicture(corpusPath(`${CHART}.png`));
  const late = cut(await readCorpus(`${CHART}.wav`), 15.5);
  const rows = [];
  for (const seed of [1, 2, 3, 4, 5]) {
    const [{ picture }] = picturesOf(
      await runPlugin(wefax, impair(late, { seed, snrDb: 10, clockErrorPpm: 200, offsetHz: 50 })),
    );
    const sent = rowsOf(chart, 0, picture.height);
    const { shift } = alignment(rowsOf(sent, 180, 220), rowsOf(picture, 180, 220), 150);
    rows.push([seed, leanPixels(picture, 42 + Math.round(shift)), driftPixels(sent, picture, 40, 150)]);
  }
  table(
    ['late fax, seed', "its frame's lean, px", 'drift against the chart sent, px'],
    ...rows.map(([seed, ...rest]) => [seed, ...rest.map((px) => px.toFixed(1))]),
  );
  console.log(`The frame of the chart that was sent leans ${leanPixels(chart, 42).toFixed(1)} px itself.\n`);
  goal(
    'the frame leans under 3 pixels',
    rows.every(([, lean]) => Math.abs(lean) < 3),
  );
}

async function falseStarts(): Promise<void> {
  const rows = [];
  const hour = noise({ kind: 'audio', rateHz: 8000 }, 3600, 2);
  for (const plugin of PLUGINS) {
    const names = otherModes(plugin.id);
    const [started, detected]: string[][] = [[], []];
    for (const name of names) {
      const recording = await readCorpus(name);
      if ((await runPlugin(plugin, recording)).events.length > 0) started.push(name);
      if (runDetector(plugin, cut(recording, 0, 8))) detected.push(name);
    }
    const { events } = await runPlugin(plugin, hour);
    rows.push([plugin.id, events.length, names.length, started.join(' ') || 0, detected.join(' ') || 0]);
  }
  table(['plugin', 'events in an hour of noise', 'recordings of other modes', 'with any event', 'detected'], ...rows);
  goal(
    'noise and other modes start nothing',
    rows.every(([, events, , started, detected]) => !events && !started && !detected),
  );
}

for (const part of [speeds, inNoise, lateFax, everyMode, falseStarts]) await part();
