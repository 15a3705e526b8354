import { joinBlocks } from 'skywave/sdk';
import { amplify, impair, mix, noise, runDetector, runEncoder, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { blockBytes } from '../../../plugins/acars/block.ts';
import { CRC, signsOf } from '../../../plugins/acars/code.ts';
import { burstOf } from '../../../plugins/acars/encoder.ts';
import acars from '../../../plugins/acars/index.ts';
import { modulate } from '../../../plugins/acars/msk.ts';
import { repair } from '../../../plugins/acars/repair.ts';
import { AUDIO, lowPassed, onAir, randomBlocks, send, snrDbAt, tally, tallyAt } from './signals.ts';

const TEN = randomBlocks(10, 1);
const ALL = { right: 10, wrong: 0 };

test("the CRC gives KERMIT's published check value", () => {
  expect(CRC.of(Buffer.from('123456789'))).toBe(0x2189);
});

test.for([
  [2400, () => 1],
  [1200, (bit) => (bit % 2 ? 1 : -1)],
])('the modulator makes a pure %i Hz', ([hz, signAt]) => {
  const audio = modulate(Array.from({ length: 20 }, (_, bit) => signAt(bit)));
  for (let n = 5; n < 100; n++) expect(audio[n]).toBeCloseTo(Math.sin((2 * Math.PI * hz * n) / 12_000), 5);
});

test.for([
  [9, 60],
  [6, 57],
])('at an Eb/N0 of %i dB, at least %i of 60 blocks of 100 characters are right', async ([ebN0Db, least]) => {
  const { right, wrong } = await tallyAt(randomBlocks(60, ebN0Db), ebN0Db, { seed: 1 });
  expect(right).toBeGreaterThanOrEqual(least);
  expect(wrong).toBe(0);
});

test('at 3.7 dB, where most blocks are lost, none is wrong', async () => {
  const { right, wrong } = await tallyAt(randomBlocks(60, 3), 3.7, { seed: 2 });
  expect(right).toBeGreaterThan(0);
  expect(wrong).toBe(0);
});

test.for([-10_000, 10_000])('follows a clock %i ppm off through the longest block', async (ppm) => {
  expect(await tallyAt(randomBlocks(10, 4, 210), 9, { seed: 3, clockErrorPpm: ppm })).toEqual(ALL);
});

test('reads audio that has lost 17 dB more at 2400 Hz than at 1200 Hz', async () => {
  const muffled = [1, 2, 3, 4].reduce((audio) => lowPassed(audio, 700), send(TEN));
  expect(await tally(TEN, impair(muffled, { seed: 1, snrDb: 25 }))).toEqual(ALL);
});

test('reads through a whistle half as strong as the signal', async () => {
  const audio = impair(send(TEN), { seed: 1, snrDb: 15 });
  const samples = audio.samples.map((value, n) => value + 0.64 * Math.sin((2 * Math.PI * 1500 * n) / 12_000));
  expect(await tally(TEN, { ...audio, samples })).toEqual(ALL);
});

test('reads bursts 40 dB apart with no pause between them, and without their DEL', async () => {
  const bursts = TEN.map((block, at) => burstOf(blockBytes(block)).map((value) => (at % 2 ? value / 100 : value)));
  expect(await tally(TEN, { ...AUDIO, samples: joinBlocks(bursts) })).toEqual(ALL);
  const cut = bursts.flatMap((burst) => [burst.subarray(0, -40), new Float32Array(100)]);
  expect(await tally(TEN, { ...AUDIO, samples: joinBlocks(cut) })).toEqual(ALL);
});

test('a strong burst that cuts in on a weak one is read', async () => {
  const late = send([TEN[1]], 0.3);
  expect(await tally([TEN[1]], mix(amplify(send([TEN[0]]), -20), late))).toEqual({ right: 1, wrong: 0 });
});

test.for([-3500, 0, 2000])('reads a keyed AM carrier %i Hz off tune', async (offsetHz) => {
  const bursts = TEN.map((block, at) => ({ block, offsetHz, atSeconds: 0.1 + 0.6 * at, levelDb: -20 }));
  expect(await tally(TEN, onAir(bursts, 48_000, 6.5, 0.02), { frequencyHz: 0 })).toEqual(ALL);
});

test('repair flips unsure bits, and never sure ones', () => {
  const bytes = blockBytes(TEN[0]);
  const spoiled = (ratio) =>
    Float32Array.from(
      signsOf([...bytes, 0x7f]),
      (sign, bit) => sign * ([200, 203, 411, 650, 801].includes(bit) ? -ratio : 12),
    );
  const repaired = repair(spoiled(0.5), bytes.length - 3);
  expect(repaired).toEqual({ bytes: Uint8Array.from(bytes), flippedBits: 5 });
  expect(repair(spoiled(12), bytes.length - 3)).toBeUndefined();
});

test('repair takes unsure text for the end of a block only if DEL follows', () => {
  const bytes = blockBytes(TEN[0]);
  const suffixAt = bytes.length - 3;
  // ETX is two bits from 'C'.
  const heardWith = (last) =>
    Float32Array.from(
      signsOf([...bytes.with(suffixAt, 0x43), last]),
      (sign, bit) => sign * (bit >> 3 === suffixAt ? 2 : 12),
    );
  expect(repair(heardWith(0x7f), suffixAt).flippedBits).toBe(2);
  expect(repair(heardWith(0xc1), suffixAt)).toBeUndefined();
});

test.for([8, 20])('measures an SNR of %i dB to within 1 dB', async (ebN0Db) => {
  const { messages } = await runPlugin(acars, impair(send(TEN), { seed: 1, snrDb: snrDbAt(ebN0Db) }));
  expect(messages).toHaveLength(10);
  for (const { snrDb } of messages) expect(Math.abs(snrDb - snrDbAt(ebN0Db))).toBeLessThan(1);
});

test('events do not depend on block size, and are dated at the sync', async () => {
  const audio = impair(send(TEN.slice(0, 3)), { seed: 1, snrDb: 7 });
  const { events } = await runPlugin(acars, audio);
  expect(events[0].at).toBeCloseTo(0.1 + 129 / 2400, 2);
  for (const blockSize of [7, 50_000]) expect((await runPlugin(acars, audio, { blockSize })).events).toEqual(events);
});

test('a gap costs only the blocks that it cuts, and time runs on', async () => {
  const audio = send(TEN, 0.5);
  const whole = (await runPlugin(acars, audio)).messages.map(({ at }) => at);
  const { messages } = await runPlugin(acars, audio, { gaps: [{ at: 2.3, seconds: 1.5 }] });
  expect(messages.map(({ at }) => at)).toEqual(whole.filter((at) => at < 1.9 || at > 3.8));
});

test('two minutes of noise give nothing', async () => {
  expect((await runPlugin(acars, noise(AUDIO, 120, 1))).events).toEqual([]);
});

test('detects its own signal in noise, and not noise alone', () => {
  const sent = runEncoder(acars, 'HELLO', { kind: 'iq', rateHz: 24_000 });
  expect(runDetector(acars, impair(sent, { seed: 1, snrDb: 20 })).confidence).toBeGreaterThan(0.5);
  expect(runDetector(acars, noise(sent, 8, 1))).toBeUndefined();
});
