import fc from 'fast-check';
import { BAUDOT, BaudotDecoder, encodeBaudot } from 'skywave/sdk';
import { expect, test } from 'vitest';

function decode(codes, alphabet = 'ita2', unshiftOnSpace = false) {
  const decoder = new BaudotDecoder(alphabet, unshiftOnSpace);
  return codes.map((code) => decoder.decode(code)).join('');
}

test('uses the codes of ITA2, shifting only where needed', () => {
  expect(encodeBaudot('ry 73\n')).toEqual([31, 10, 21, 4, 27, 7, 1, 8, 2]);
});

test.each([
  ['ita2', "'+=!&#"],
  ['us', '";!&#'],
  ['russian', "'+=ЭШЩ"],
  ['swedish', "'+=ÅÄÖ"],
])('prints the national figures of %s', (alphabet, figures) => {
  expect(decode([BAUDOT.figures, 5, 17, 30, 13, 26, 20], alphabet)).toBe(figures);
});

test('unshift on space returns to the letters last used', () => {
  const codes = [BAUDOT.blank, 9, BAUDOT.figures, 1, BAUDOT.space, 9];
  expect(decode(codes, 'russian', true)).toBe('Д3 Д');
  expect(decode(codes, 'russian', false)).toBe('Д3 Ч');
});

test.each([
  ['ita2', 'AEQZ 019-?/=+'],
  ['us', 'AEQZ 019$";'],
  ['russian', 'AEQZ 019ДЖЯЧЮ'],
  ['swedish', 'AEQZ 019ÅÄÖ'],
])('any %s text reads back the same with and without unshift on space', (alphabet, characters) => {
  const texts = fc.string({ unit: fc.constantFrom(...characters) });
  const readsBack = (text, unshift) => decode(encodeBaudot(text, alphabet), alphabet, unshift) === text;
  fc.assert(fc.property(texts, fc.boolean(), readsBack), { seed: 1 });
});

test.each(['%', '_', 'Ж'])('names %j as a character that ITA2 lacks', (character) => {
  expect(() => encodeBaudot(`A${character}`)).toThrow(`has no "${character}"`);
});
