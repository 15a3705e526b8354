import { BAUDOT, encodeBaudot } from 'skywave/sdk';
import { impair, runEncoder, runPlugin, secondsOf } from 'skywave/sdk/testing';
import { describe, expect, test } from 'vitest';
import rtty from '../../../plugins/rtty/index.ts';
import { FOX, framed, keyed, padded, send } from './signals.ts';

test.each([
  [45.45, 170, 'normal', 1.5, 0],
  [45.45, 170, 'reverse', 1, -1700],
  [45.45, 23, 'normal', 2, 300],
  [50, 85, 'reverse', 1.5, 900],
  [50, 450, 'reverse', 1.5, -420],
  [50, 1200, 'normal', 1, 1100],
  [75, 850, 'normal', 1.5, 0],
  [100, 170, 'normal', 1, 1800],
  [300, 200, 'normal', 2, 0],
  [30, 100, 'normal', 1.5, 0],
  [62, 250, 'reverse', 1, 0],
])('finds %d Bd, %d Hz shift, %s, %d stop bits at %d Hz unaided', async (baud, shiftHz, polarity, stopBits, hz) => {
  const sent = padded(send(FOX, { baud, shiftHz, polarity, stopBits }, hz));
  const { text, statuses } = await runPlugin(rtty, impair(sent, { seed: 11, snrDb: 15 }));
  expect(text).toBe(FOX);
  const { fields } = statuses[0];
  expect(fields.polarity).toBe(polarity);
  expect(Math.abs(fields.baud / baud - 1)).toBeLessThan(0.02);
  expect(Math.abs(fields.centerHz - hz)).toBeLessThan(baud / 10);
  expect(Math.abs(fields.shiftHz - shiftHz)).toBeLessThan(baud / 8);
});

test.each([
  [{ baud: 10 }, 'SLOW BUT SURE'],
  [{ baud: 600, shiftHz: 1000 }, FOX],
  [{ bits: '7', parity: 'even', stopBits: 2 }, 'Seven bits, even parity {~}'],
  [{ bits: '7', parity: 'mark', bitOrder: 'msb' }, 'Seven bits, backwards'],
  [{ bits: '8', baud: 110 }, 'Grüße aus Köln, 73 €'],
  [{ bitOrder: 'msb', parity: 'odd' }, FOX],
  [{ alphabet: 'us' }, 'PAY $5; "NOW" OR NEVER'],
  [{ alphabet: 'russian' }, 'ПРИВЕТ ОТ N0CALL ЧЕРЕЗ ЭФИР'],
  [{ alphabet: 'swedish' }, 'RÄKSMÖRGÅS TILL SJÖSS'],
  [{ synchronous: true }, 'THERE ARE NO START OR STOP BITS IN THIS MESSAGE AT ALL'],
])('reads what it sends with %j', async (settings, message) => {
  const sent = impair(padded(send(message, settings)), { seed: 12, snrDb: 15 });
  expect((await runPlugin(rtty, sent, { settings })).text).toBe(message);
});

test('sends start, data, parity and stop bits in the order set', () => {
  const settings = { baud: 50, shiftHz: 400, bits: '7', parity: 'odd', bitOrder: 'msb', stopBits: 2 };
  const { samples } = send('C', settings);
  const isHigh = (at) => samples[at] * samples[at + 3] - samples[at + 1] * samples[at + 2] > 0;
  const bits = Array.from({ length: 11 }, (_, bit) => Number(isHigh(2 * (2500 + 100 * bit + 50))));
  expect(bits.join('')).toBe(['0', '1000011', '0', '11'].join(''));
  expect(secondsOf(send('CC', settings)) - secondsOf(send('C', settings))).toBeCloseTo(11 / 50, 3);
});

test('marks a character whose parity fails, and prints no control codes', async () => {
  const withEvenParity = (code) => code | ((code.toString(2).replaceAll('0', '').length & 1) << 7);
  const codes = [...'plain \x1b[2Jtext\x07 here'].map((character) => withEvenParity(character.charCodeAt(0)));
  codes[2] ^= 0x80;
  const { text } = await runPlugin(rtty, keyed(framed(codes, () => 2, 8)), { settings: { bits: '7', parity: 'even' } });
  expect(text).toBe('pl\uFFFDin [2Jtext here');
});

test('a polarity that is set is not overruled', async () => {
  const sent = send(FOX, { polarity: 'reverse' });
  expect((await runPlugin(rtty, sent, { settings: { polarity: 'reverse' } })).text).toBe(FOX);
  expect((await runPlugin(rtty, sent, { settings: { polarity: 'normal' } })).text).not.toContain('QUICK');
});

describe('unshift on space', () => {
  /** Each character's code, with `^` for the figures shift and no other shifts. */
  const bare = (text) => [...text].map((one) => (one === '^' ? BAUDOT.figures : encodeBaudot(one).at(-1)));
  const read = async (text, unshiftOnSpace, baud = 45.45, shiftHz = 170) =>
    (await runPlugin(rtty, keyed(framed(bare(text)), baud, shiftHz), { settings: { unshiftOnSpace } })).text;

  test('on and off do as they say', async () => {
    expect(await read('YOUR RST ^599 TU', 'on')).toBe('YOUR RST 599 TU');
    expect(await read('YOUR RST ^599 TU', 'off')).toBe('YOUR RST 599 57');
  });

  test('auto unshifts for an amateur', async () => {
    expect(await read('YOUR RST ^599 ^001 TU QRZ', 'auto')).toBe('YOUR RST 599 001 TU QRZ');
  });

  test.each([
    [50, 450],
    [45.45, 170],
  ])('auto keeps groups of weather figures at %d Bd', async (baud, shiftHz) => {
    expect(await read('AAXX ^21121 10147 1//65 72708', 'auto', baud, shiftHz)).toBe('AAXX 21121 10147 1//65 72708');
  });

  test('auto sees that a word is no number', async () => {
    expect(await read('WIND ^25 KNOTS FROM WEST', 'auto', 50, 450)).toBe('WIND 25 KNOTS FROM WEST');
  });
});

test.each([
  ['50 %', {}, 'the ita2 teleprinter alphabet has no "%"'],
  ['née', { bits: '7' }, '7-bit ASCII has no "é"'],
  ['A', { bits: '8', synchronous: true }, 'synchronous takes 5 data bits'],
])('refuses to send %j with %j', (text, settings, message) => {
  expect(() => runEncoder(rtty, text, { settings })).toThrow(message);
});

test('reads its demo stations unaided', async () => {
  expect(rtty.demo).toHaveLength(2);
  for (const { text, settings } of rtty.demo) {
    expect((await runPlugin(rtty, runEncoder(rtty, text, { settings }))).text.replaceAll('\r', '')).toBe(text);
  }
});
