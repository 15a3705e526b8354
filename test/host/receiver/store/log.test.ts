import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { parseFrequencyFilter } from '../../../../host/common/view/entry.ts';
import { appendDaily, listDaily } from '../../../../host/receiver/store/daily.ts';
import { expire } from '../../../../host/receiver/store/expiry.ts';
import { exportPages, pagesOf } from '../../../../host/receiver/store/export.ts';
import { Log } from '../../../../host/receiver/store/log.ts';
import { Logbook } from '../../../../host/receiver/store/logbook.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const DAY_MS = 86_400_000;
const NOON = Date.parse('2024-01-31T12:00Z');
const USUAL = {
  type: 'message',
  plugin: 'navtex',
  frequencyHz: 518_000,
  snrDb: -3,
  station: null,
  fields: {},
  source: 'a.wav',
  synthetic: false,
  at: 0,
  file: null,
  timeMs: NOON,
};

async function all(pieces) {
  const list = [];
  for await (const piece of pieces) list.push(piece);
  return list.flat();
}

function logWith(...entries) {
  const log = new Log(scratchFolder());
  onTestFinished(() => log.close());
  const ids = entries.map(({ loggedMs, ...entry }) => log.put({ ...USUAL, ...entry }, undefined, loggedMs));
  return { log, ids, find: (query) => log.search(query).map(({ text }) => text) };
}

test('search and every filter select what they say, newest first', () => {
  const [gale, buoy, cq] = [
    'GALE WARNING, Météo 54-10N',
    'BUOY UNLIT. NO GALE. WARNINGS END +++',
    'CQ DE N0CALL Привет',
  ];
  const { log, ids, find } = logWith(
    { text: gale, station: 'S', fields: { area: { name: 'Dogger' } } },
    { text: cq, type: 'text', plugin: 'rtty', frequencyHz: 14_080_000, timeMs: NOON + DAY_MS, source: 'b.wav' },
    { text: buoy, station: 'S T', timeMs: NOON + 1000 },
  );
  log.mark([ids[0]], { read: true, starred: true });
  for (const [query, texts] of [
    [{}, [cq, buoy, gale]],
    [{ q: 'gale' }, [buoy, gale]],
    [{ q: 'warning gale' }, [gale]],
    [{ q: 'warning*' }, [buoy, gale]],
    [{ q: 'unl' }, [buoy]],
    [{ q: '"no gale"' }, [buoy]],
    [{ q: 'meteo 54-10n dogger' }, [gale]],
    [{ q: 'ПРИВЕТ' }, [cq]],
    [{ q: '+++' }, [buoy]],
    [{ q: 'gale OR cq' }, []],
    [{ mode: 'rtty' }, [cq]],
    [{ station: 's' }, [gale]],
    [{ source: 'b.wav', type: 'text' }, [cq]],
    [parseFrequencyFilter('518.2k'), [buoy, gale]],
    [{ ...parseFrequencyFilter('14M..15M'), q: 'cq' }, [cq]],
    [{ fromMs: NOON + 1000, toMs: NOON + DAY_MS }, [buoy]],
    [{ q: 'gale', toMs: NOON + 1 }, [gale]],
    [{ unread: true }, [cq, buoy]],
    [{ starred: true, q: 'gale' }, [gale]],
    [{ before: ids[1], limit: 1 }, [buoy]],
  ]) {
    expect([query, find(query)]).toEqual([query, texts]);
  }
  expect(log.unread).toBe(2);
});

test('any text is stored, and any typed query runs', () => {
  const { log } = logWith();
  const text = fc.string({
    unit: fc.oneof(fc.string({ unit: 'binary', maxLength: 1 }), fc.constantFrom(...'"\'*():^-{} \0', ' NOT ', 'NEAR')),
  });
  const property = fc.property(text, text, (stored, typed) => {
    const id = log.put({ ...USUAL, text: stored, station: typed, fields: { typed } });
    expect(log.get(id)).toMatchObject({ text: stored.replaceAll('\0', '␀'), fields: { typed } });
    expect(log.search({ q: stored, station: typed }).map((entry) => entry.id)).toContain(id);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('more entries in a millisecond than it has ids keep their order, through every page', async () => {
  const { log } = logWith();
  const texts = Array.from({ length: 1100 }, (_, n) => `${n}`);
  for (const text of texts) log.put({ ...USUAL, text });
  expect((await all(pagesOf(log, {}))).map(({ text }) => text)).toEqual(texts.reverse());
});

test('filters agree with a plain scan, whether they hold few entries or many', async () => {
  const { log } = logWith();
  for (let n = 0; n < 900; n++) {
    const id = log.put({ ...USUAL, text: `w${n % 3} x${n}`, frequencyHz: n, timeMs: NOON + n });
    log.mark([id], { read: n % 2 === 0, starred: n % 50 === 0 });
  }
  const entries = await all(pagesOf(log, {}));
  const queries = fc.record(
    {
      q: fc.constantFrom('w1', 'x1*', 'x12*', 'x*'),
      minHz: fc.nat(900),
      unread: fc.boolean(),
      starred: fc.boolean(),
      toMs: fc.nat(900).map((n) => NOON + n),
    },
    { requiredKeys: [] },
  );
  const property = fc.asyncProperty(queries, async (query) => {
    const { q = '', minHz = 0, unread, starred, toMs = Infinity } = query;
    const holds = (entry) =>
      entry.text.includes(q.replace('*', '')) &&
      entry.frequencyHz >= minHz &&
      Date.parse(entry.time) < toMs &&
      !(unread && entry.read) &&
      !(starred && !entry.starred);
    expect((await all(pagesOf(log, query))).map(({ id }) => id)).toEqual(entries.filter(holds).map(({ id }) => id));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('exports keep text as text', async () => {
  const text = ' =SUM(1,2)\n"@x",\x1b[2J';
  const { log } = logWith({ text, station: '-1+2', source: '@a.wav' });
  const as = async (format) => (await all(exportPages(pagesOf(log, {}), format))).join('');
  expect((await as('csv')).split('\r\n')[1]).toBe(
    `"2024-01-31T12:00:00.000Z","message","navtex",518000,-3,"'-1+2","' =SUM(1,2)\n""@x"",␛[2J",{},"'@a.wav",false,,false`,
  );
  expect(await as('text')).toBe(
    '2024-01-31 12:00:00Z  navtex  518 kHz  -1+2  -3 dB  (@a.wav)\n  =SUM(1,2)\n  "@x",␛[2J\n\n',
  );
  expect(JSON.parse(await as('jsonl')).text).toBe(text);
});

test('expiry is off by default; by age and by size it takes the oldest with their files, and spares the starred', () => {
  const picture = (name, daysOld) => ({
    text: name,
    type: 'picture',
    file: name,
    fileBytes: 1e6,
    loggedMs: Date.now() - daysOld * DAY_MS,
  });
  const { log, ids, find } = logWith(
    picture('a', 40),
    picture('b', 35),
    picture('c', 20),
    picture('d', 10),
    picture('e', 0),
  );
  mkdirSync(log.filesFolder);
  for (const name of 'abcde') writeFileSync(join(log.filesFolder, name), '');
  for (const plugin of ['old', 'new']) appendDaily(log.folder, [{ ...USUAL, plugin, text: 'A' }]);
  utimesSync(join(log.folder, 'daily', '2024-01-31-old.txt'), 0, 0);
  log.mark([ids[0]], { starred: true });
  const left = (maxAgeDays, maxSizeMb) => {
    Array.from(expire(log, { maxAgeDays, maxSizeMb }));
    expect(readdirSync(log.filesFolder).sort()).toEqual(find({}).reverse());
    return [find({ type: 'picture' }).join(''), listDaily(log.folder).length];
  };
  expect(left(null, null)).toEqual(['edcba', 2]);
  expect(left(30, null)).toEqual(['edca', 1]);
  expect(left(null, 2.5)).toEqual(['ea', 1]);
});

test.for([
  [
    'a later version',
    (folder) => new Log(folder).database.exec('PRAGMA user_version = 99; PRAGMA wal_checkpoint(TRUNCATE)'),
    /a later Skywave/,
  ],
  ['no database', (folder) => writeFileSync(join(folder, 'log.sqlite'), 'x'.repeat(5000)), /not a database/],
])('a log that is %s is left untouched, with a warning', async ([, spoil, warning]) => {
  const folder = scratchFolder();
  spoil(folder);
  const before = readFileSync(join(folder, 'log.sqlite'));
  const logbook = new Logbook(folder);
  await logbook.log.call('write', [{ entry: { ...USUAL, text: 'A gale' } }, { entry: { ...USUAL, text: 'B' } }]);
  expect(await logbook.log.search({ q: 'GAL*', mode: 'navtex' })).toMatchObject([{ text: 'A gale' }]);
  await logbook.close();
  expect(logbook.warning).toMatch(warning);
  expect(readFileSync(join(folder, 'log.sqlite')).equals(before)).toBe(true);
});

test('a log of version 1 opens whole', () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'log.sqlite'), readFileSync(new URL('version-1/log.sqlite', import.meta.url)));
  const log = new Log(folder);
  expect(log.search({ q: 'buo*', station: 'X', mode: 'navtex' })).toMatchObject([
    { type: 'message', frequencyHz: expect.closeTo(518_000, -1), synthetic: true, fields: { id: 'XA01' } },
  ]);
  expect(log.search({ type: 'text', mode: 'rtty' })[0].text).toContain('CQ CQ CQ DE N0CALL');
  log.close();
});
