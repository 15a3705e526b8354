import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BulletinParser } from '../../../plugins/navtex/bulletin.ts';
import { isWanted, Repeats } from '../../../plugins/navtex/selection.ts';

function parse(text) {
  const bulletins = [];
  const parser = new BulletinParser({ opened() {}, closed: (bulletin) => bulletins.push(bulletin) });
  for (const [sample, character] of [...text].entries()) parser.push(character, { sample });
  parser.end();
  return bulletins;
}

describe('bulletins', () => {
  test('run from ZCZC to NNNN, and are dated by their first letter', () => {
    expect(parse('RYRY\nZCZC EA39\nGALE\nNNNN\nRYRY')).toEqual([
      {
        station: 'E',
        subject: 'A',
        serial: '39',
        text: 'ZCZC EA39\nGALE\nNNNN',
        complete: true,
        origin: { sample: 5 },
      },
    ]);
  });

  test('are incomplete when the next one or the end cuts them short', () => {
    expect(parse('ZCZC EA39\nGA\nZCZC EB40\nFO')).toMatchObject([
      { text: 'ZCZC EA39\nGA', complete: false },
      { text: 'ZCZC EB40\nFO', complete: false },
    ]);
  });

  test.each([
    ['Z*ZC EA39', 'E', 'A', '39'],
    ['ZCZC*EA39', 'E', 'A', '39'],
    ['ZCZCEA39', 'E', 'A', '39'],
    ['ZCZC  EA39', 'E', 'A', '39'],
    ['ZCZC *A39', null, 'A', '39'],
    ['ZCZC EA3*', 'E', 'A', null],
    ['ZCZC EAEO', 'E', 'A', '39'],
    ['ZCZC', null, null, null],
  ])('keep what can be read of the header %s', (header, station, subject, serial) => {
    expect(parse(`${header}\nGALE\nNNNN`)).toMatchObject([{ station, subject, serial, complete: true }]);
  });

  test.each(['NN*N\n', 'NNNM', ',,,,\n', 'NNN\n'])('end at the damaged line %j', (closing) => {
    expect(parse(`ZCZC EA39\nGALE\n${closing}`)).toMatchObject([{ complete: true }]);
  });

  test('do not open or close on words that come near', () => {
    expect(parse('SZCZECIN RADIO')).toEqual([]);
    expect(parse('ZCZC JA01\nSZCZECIN\nNNE\nNNW 5\nNONE\n')).toMatchObject([{ serial: '01', complete: false }]);
  });

  test('are cut off when they never end', () => {
    const [bulletin] = parse(`ZCZC EA39\n${'GALE '.repeat(4000)}NNNN`);
    expect(bulletin.complete).toBe(false);
    expect(bulletin.text.length).toBeLessThanOrEqual(13_000);
  });

  test('are always stretches of what was received, in order', () => {
    const pieces = fc.array(fc.constantFrom('ZCZC', 'ZC', 'NNNN', 'NN', ' ', '\n', '*', 'EA', '39'), { maxLength: 40 });
    const property = fc.property(pieces, (parts) => {
      const received = parts.join('');
      let from = 0;
      for (const { text, origin } of parse(received)) {
        expect(origin.sample).toBeGreaterThanOrEqual(from);
        expect(received.startsWith(text, origin.sample)).toBe(true);
        from = origin.sample + text.length;
      }
    });
    fc.assert(property, { seed: 476, numRuns: 500 });
  });
});

test.each([
  [{}, true],
  [{ stations: 'a, e' }, true],
  [{ stations: 'AB' }, false],
  [{ subjects: 'E' }, false],
  [{ serials: '1,30-40' }, true],
  [{ serials: '3 9' }, false],
  [{ serials: '95-39' }, true],
  [{ serials: '95-38' }, false],
])('the filter %j takes EA39: %s', (given, wanted) => {
  const filters = { stations: '', subjects: '', serials: '', ...given };
  expect(isWanted({ station: 'E', subject: 'A', serial: '39' }, filters)).toBe(wanted);
  expect(isWanted({ station: null, subject: null, serial: null }, filters)).toBe(true);
});

test('a repeat follows a whole copy on the same frequency within 72 hours, and is never serial 00', () => {
  const repeats = new Repeats();
  const check = (serial, hours, complete = true, hz = 518_000) =>
    repeats.check({ station: 'E', subject: 'A', serial, complete }, hours * 3600, hz);
  expect([check('39', 0, false), check('39', 4), check('39', 8)]).toEqual([false, false, true]);
  expect(check('39', 9, true, 490_000)).toBe(false);
  expect([check('00', 10), check('00', 11), check('39', 81)]).toEqual([false, false, false]);
});
