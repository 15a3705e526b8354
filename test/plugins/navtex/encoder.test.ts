import { Discriminator, UsageError } from 'skywave/sdk';
import { runEncoder, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { WORDS } from '../../../plugins/navtex/ccir476.ts';
import navtex from '../../../plugins/navtex/index.ts';
import { IQ } from './signals.ts';

test('the table holds each of the 35 words of four marks once', () => {
  const all = Array.from({ length: 128 }, (_, word) => word);
  const fourMarks = all.filter((word) => word.toString(2).replaceAll('0', '').length === 4);
  expect(WORDS.toSorted((a, b) => a - b)).toEqual(fourMarks);
});

test('sends phasing, then each word again five slots later, at 100 Bd and ±85 Hz', () => {
  const { samples } = runEncoder(navtex, 'ZC', { ...IQ, settings: { phasingSeconds: 0.2 } });
  const hz = new Discriminator(IQ.rateHz).process(samples);
  const middles = Array.from({ length: 14 * 7 }, (_, bit) => hz[50 * bit + 30]);
  for (const toneHz of middles) expect(Math.abs(toneHz)).toBeCloseTo(85, 0);
  const slots = middles
    .map((toneHz) => Number(toneHz > 0))
    .join('')
    .match(/.{7}/g);
  const [rq, alpha, cr, lf, ltrs, z, c] = '0110011 1111000 0001111 0011011 0101101 1100011 1011100'.split(' ');
  expect(slots).toEqual([rq, alpha, rq, alpha, cr, alpha, lf, alpha, ltrs, cr, z, lf, c, ltrs]);
});

test('names a character that it cannot send', () => {
  expect(() => runEncoder(navtex, 'A@B')).toThrow(UsageError);
  expect(() => runEncoder(navtex, 'A@B')).toThrow('"@"');
});

test.each(navtex.demo)('the demo station at $frequencyHz Hz starts within 2 s and says what it is', async (station) => {
  const { messages } = await runPlugin(navtex, runEncoder(navtex, station.text, { settings: station.settings }));
  expect(messages.map(({ text }) => text)).toEqual([station.text]);
  expect(messages[0].text).toContain('SYNTHETIC');
  expect(messages[0].at).toBeLessThan(2);
});
