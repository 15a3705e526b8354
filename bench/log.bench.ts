/** Searching a log of 100,000 messages, and one of a million. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { LogQuery } from '../host/common/view/entry.ts';
import { Log } from '../host/receiver/store/log.ts';
import { DATABASE_NAME } from '../host/receiver/store/log-files.ts';
import { Random } from '../sdk/testing/index.ts';
import { cpuSeconds, goal, inScratchFolder, table } from './measure.ts';

const START_MS = Date.UTC(2024, 0);
const APART_MS = 10_000;
const VOCABULARY = 50_000;
const REPEATS = 100;
const ROUNDS = 5;
const MODES = ['alpha', 'beta', 'gamma', 'delta'];

/** Letters that no other rank has, so that prefixes are spread as in a language. */
const word = (rank: number): string => (Math.imul(rank, 0x9e3779b1) >>> 0).toString(36);

/** Twelve words a message, by Zipf's law. The first 20 messages alone have a word, a station and a frequency. */
function fill(log: Log, count: number): void {
  const random = new Random(1);
  log.database.transaction(() => {
    for (let n = 0; n < count; n++) {
      const words = Array.from({ length: 12 }, () => word(Math.floor(VOCABULARY ** random.uniform())));
      const rare = n < 20;
      const where = {
        frequencyHz: rare ? 518_000 : 1e6 * (2 + random.below(28)),
        station: rare ? 'RARE' : `S${random.below(500)}`,
      };
      const rest = { type: 'message', snrDb: 0, source: 'bench', synthetic: true, at: 0, file: null } as const;
      const text = `${words.join(' ')}${rare ? ' needle' : ''}`;
      log.put({
        ...rest,
        ...where,
        plugin: MODES[n % MODES.length],
        text,
        fields: { serial: n % 100 },
        timeMs: START_MS + n * APART_MS,
      });
    }
  });
}

const QUERIES: [string, LogQuery][] = [
  ['the commonest word', { q: word(1) }],
  ['a word in 1 message of 1,000', { q: word(1000) }],
  ['a word only in the oldest 20', { q: 'needle' }],
  ['that word and the commonest', { q: `${word(1)} needle` }],
  ['a phrase', { q: `"${word(2)} ${word(3)}"` }],
  ['a word that is nowhere', { q: 'haystack' }],
  ['a half-typed word', { q: word(30).slice(0, -1) }],
  ['a word, a mode and a station', { q: word(1), mode: 'beta', station: 'S7' }],
  ['a station only in the oldest 20', { station: 'RARE' }],
  ['a frequency only in the oldest 20', { minHz: 517_500, maxHz: 518_500 }],
  ['a word on that frequency', { q: word(1), minHz: 517_500, maxHz: 518_500 }],
  ['a word on a busy frequency', { q: word(5), minHz: 6.9e6, maxHz: 7.1e6 }],
  ['a word on the first day', { q: word(5), fromMs: START_MS, toMs: START_MS + 86_400_000 }],
  ['a word among the starred', { q: word(1), starred: true }],
];

await inScratchFolder(async (folder) => {
  const logs = [100_000, 1_000_000].map((count) => {
    const log = new Log(join(folder, `${count}`));
    fill(log, count);
    log.mark(
      log.search({ q: 'needle' }).map(({ id }) => id),
      { starred: true },
    );
    return log;
  });
  const rows = [];
  for (const [name, query] of QUERIES) {
    const minMs = [Infinity, Infinity];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [at, log] of logs.entries()) {
        const repeats = minMs[at] < 5 ? REPEATS : 1;
        const seconds = await cpuSeconds(() => Array.from({ length: repeats }, () => log.search(query)));
        minMs[at] = Math.min(minMs[at], (1000 * seconds) / repeats);
      }
    }
    rows.push({ name, found: logs.map((log) => log.search(query).length), minMs, ratio: minMs[1] / minMs[0] });
  }
  for (const log of logs) log.close();
  table(
    ['first page of a search for', 'found', 'in 100,000', 'in a million', 'ratio'],
    ...rows.map(({ name, found, minMs, ratio }) => [
      name,
      found.join(' / '),
      ...minMs.map((ms) => `${ms.toFixed(2)} ms`),
      ratio.toFixed(1),
    ]),
  );
  console.log(`A million take ${(statSync(join(logs[1].folder, DATABASE_NAME)).size / 1e6).toFixed(0)} MB.\n`);
  goal(
    'a search in a million takes at most three times as long',
    rows.every(({ ratio }) => ratio <= 3),
  );
});
