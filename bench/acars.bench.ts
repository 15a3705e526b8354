/** ACARS against a textbook receiver that is told the timing, and its cost against the host's own channels. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { definePlugin, fromDb } from 'skywave/sdk';
import { type Impairments, impair, noise, type Recording, runPlugin, secondsOf } from 'skywave/sdk/testing';
import { type Block, blockBytes } from '../plugins/acars/block.ts';
import { signsOf } from '../plugins/acars/code.ts';
import { burstOf } from '../plugins/acars/encoder.ts';
import acars from '../plugins/acars/index.ts';
import { BAUD, MatchedFilter, RATE_HZ, SAMPLES_PER_BIT } from '../plugins/acars/msk.ts';
import {
  AUDIO,
  asCu8,
  BAND,
  EIGHT_MHZ,
  eightChannels,
  lowPassed,
  onAir,
  randomBlocks,
  send,
  snrDbAt,
  tally,
} from '../test/plugins/acars/signals.ts';
import { BIN, cpuSeconds, goal, inScratchFolder, percent, runProgram, table } from './measure.ts';

const FIRST_SEED = 131_550;
const BATCH = 200;
const PAUSE_SECONDS = 0.05;

/** The blocks in which a coherent detector that knows the timing gets every bit right. */
function textbook(blocks: readonly Block[], { samples }: Recording): number {
  const filter = new MatchedFilter();
  let end = 0;
  return blocks.filter((block) => {
    const bytes = blockBytes(block);
    end += PAUSE_SECONDS * RATE_HZ + burstOf(bytes).length;
    return signsOf(bytes).every((sign, bit) => {
      filter.at(samples, end - (8 * (bytes.length + 1) - bit) * SAMPLES_PER_BIT);
      return sign * filter.re > 0;
    });
  }).length;
}

interface Condition {
  impairments?: Omit<Impairments, 'seed'>;
  filter?: (audio: Recording) => Recording;
  length?: number;
  alphabet?: number;
}

let seed = FIRST_SEED;
async function measure(ebN0Db: number, count: number, { impairments, filter, length, alphabet }: Condition = {}) {
  const total = { right: 0, wrong: 0, textbook: 0 };
  for (let sent = 0; sent < count; sent += BATCH) {
    const blocks = randomBlocks(BATCH, ++seed, length, alphabet);
    const clean = send(blocks, PAUSE_SECONDS);
    const heard = impair(filter?.(clean) ?? clean, { seed, snrDb: snrDbAt(ebN0Db), ...impairments });
    const { right, wrong } = await tally(blocks, heard);
    total.right += right;
    total.wrong += wrong;
    total.textbook += textbook(blocks, heard);
  }
  return total;
}

const white: (string | number)[][] = [];
let [rightAt9, worstWrong] = [0, 0];
for (const [ebN0Db, count] of [
  [9, 1000],
  [7, 400],
  [6, 400],
  [5, 1000],
  [4, 2800],
  [3, 1000],
  [2, 200],
]) {
  const { right, wrong, textbook: ideal } = await measure(ebN0Db, count);
  if (ebN0Db === 9) rightAt9 = right / count;
  worstWrong = Math.max(worstWrong, wrong / Math.max(1, right + wrong));
  white.push([`${ebN0Db} dB`, count, percent(right / count), wrong, percent(ideal / count)]);
}
console.log('Blocks of 100 characters in white noise.\n');
table(['Eb/N0', 'sent', 'right', 'wrong', 'right, textbook'], ...white);

const CONDITIONS: [string, number, Condition][] = [
  ['no text', 4, { length: 0 }],
  ['lower case too', 5, { alphabet: 95 }],
  ['clock 1 % slow', 6, { impairments: { clockErrorPpm: -10_000 } }],
  ['de-emphasis of 6 dB an octave', 7, { filter: (audio) => lowPassed(audio, 300) }],
  ['2 clicks a second, 10 dB up', 12, { impairments: { impulses: { perSecond: 2, levelDb: 10 } } }],
];
const others: (string | number)[][] = [];
for (const [name, ebN0Db, condition] of CONDITIONS) {
  const { right, wrong } = await measure(ebN0Db, BATCH, condition);
  others.push([name, `${ebN0Db} dB`, percent(right / BATCH), wrong]);
}
table([`${BATCH} blocks`, 'Eb/N0', 'right', 'wrong'], ...others);

const AIR_RATE_HZ = 24_000;
const keyed = randomBlocks(50, FIRST_SEED);
const offTune: string[][] = [];
for (const [widthHz, offsetHz] of [
  [8000, 0],
  [8000, 2000],
  [8000, 3500],
  [11_000, 0],
  [11_000, 5000],
]) {
  const bursts = keyed.map((block, at) => ({ block, offsetHz, atSeconds: 0.1 + 0.55 * at, levelDb: -20 }));
  const row = [`${widthHz} Hz`, `${offsetHz} Hz`];
  for (const carrierDb of [12, 18]) {
    const deviation = Math.sqrt((fromDb(-20 - carrierDb) * AIR_RATE_HZ) / BAUD / 2);
    const air = onAir(bursts, AIR_RATE_HZ, 28, deviation);
    row.push(percent((await tally(keyed, air, { frequencyHz: 0, settings: { widthHz } })).right / keyed.length));
  }
  offTune.push(row);
}
console.log('Right of 50 blocks on an AM carrier, 90 % deep, by its power over the noise in 2400 Hz.\n');
table(['width', 'off tune', '12 dB', '18 dB'], ...offTune);

let junk = 0;
let noiseSeconds = 0;
let idleSeconds = 0;
const idle = definePlugin({ ...acars, start: () => ({ process() {} }) });
for (let part = 0; part < 6; part++) {
  const hiss = noise(AUDIO, 600, FIRST_SEED + part);
  noiseSeconds += await cpuSeconds(async () => {
    junk += (await runPlugin(acars, hiss)).events.length;
  });
  idleSeconds += await cpuSeconds(() => runPlugin(idle, hiss));
}

const REPEATS = 60;
const { blocks, band } = eightChannels(1);
let [bandShare, bandRight] = [1, 0];
await inScratchFolder((folder) => {
  const [file, empty] = ['band.cu8', 'idle.ts'].map((name) => join(folder, name));
  writeFileSync(file, Buffer.concat(Array(REPEATS).fill(asCu8(band))));
  const input = { ...AUDIO, modulation: 'am', bandwidthHz: 4000, frequenciesHz: EIGHT_MHZ.map((mhz) => 1e6 * mhz) };
  const declared = JSON.stringify({ id: 'idle', title: 'Idle', api: 1, input });
  writeFileSync(empty, `export default { ...${declared}, start: () => ({ process() {} }) };`);
  const source = [file, '--format', 'cu8', '--rate', `${BAND.rateHz}`, '--center', `${BAND.centerHz}`, '--json'];
  const decode = (...args: string[]) => runProgram(process.execPath, [BIN, 'decode', ...source, ...args]);
  const run = decode('--mode', 'acars', '--set', `channels=${EIGHT_MHZ}`);
  const baseline = decode('--mode', 'idle', '--plugins', empty);
  const texts = new Set(blocks.map(({ text }) => text));
  const lines = run.stdout.toString().split('\n').filter(Boolean);
  bandRight = lines.filter((line) => texts.has(JSON.parse(line).fields.text)).length;
  bandShare = run.cpuSeconds / REPEATS / secondsOf(band);
  const times = (ratio: number): string => `${ratio.toFixed(1)} ×`;
  table(
    ['CPU', 'of one core', 'of a plugin that does nothing'],
    ['noise, one channel of audio', `${(noiseSeconds / 36).toFixed(2)} %`, times(noiseSeconds / idleSeconds)],
    ['8 busy channels of 2.4 MS/s, the whole program', percent(bandShare), times(run.cpuSeconds / baseline.cpuSeconds)],
  );
});

goal(`90 % of blocks right at an Eb/N0 of 9 dB: ${percent(rightAt9)}`, rightAt9 >= 0.9);
goal(`at no level over 1 message in 1,000 wrong: ${(1000 * worstWrong).toFixed(2)}`, worstWrong <= 0.001);
goal(`an hour of noise gives no message: ${junk}`, junk === 0);
goal(`overlapping bursts 30 dB apart all decode: ${bandRight} of ${8 * REPEATS}`, bandRight === 8 * REPEATS);
goal(`eight channels take at most a tenth of one core: ${percent(bandShare)}`, bandShare <= 0.1);
