/** RDS: whole groups in white noise beside redsea's figures, texts on a poor FM channel, noise, and speed. */
import { readFileSync } from 'node:fs';
import rds from '../plugins/rds/index.ts';
import { amplify, impair, mix, noise, type Recording, runPlugin, secondsOf } from '../sdk/testing/index.ts';
import { broadcastOf, groupsIn, isWhole, multiplexOf, randomGroups, tally } from '../test/plugins/rds/signals.ts';
import { corpusCase, corpusPath, readCorpus } from '../test/sdk/picture/corpus.ts';
import { cpuSeconds, goal, percent, table } from './measure.ts';

const EB_N0_DB = [6, 5, 4, 3, 2, 1, 0];
/** Right whole groups at the first five, of the 108 that redsea 1.3.1 reads of a clean signal. */
const REDSEA = { clean: 108, right: [107, 102, 82, 46, 24], wrong: [0, 0, 0, 2, 1] };
/** Ten seconds, so that finding sync counts as much as it did for redsea. */
const GROUPS = 114;
const LOGS = ['de-rtplus', 'se-charset', 'se-eon-clock', 'us-rbds'];
const SAVING = { settings: { saveGroups: true } };

const logged = LOGS.map((name) =>
  groupsIn(readFileSync(corpusPath(`rds/vectors/${name}.hex`), 'utf8')).filter(isWhole),
);
const cellOf = (share: number, wrong: number): string => `${percent(share)}${wrong ? ` (${wrong})` : ''}`;

const traffic = {
  "four stations' own groups": logged.flatMap((all) => [all.slice(0, GROUPS), all.slice(GROUPS, 2 * GROUPS)]),
  'groups that never repeat': Array.from({ length: 8 }, (_, seed) => randomGroups(GROUPS, seed + 1)),
};
const rows: string[][] = [];
let isBehind = false;
for (const [name, runs] of Object.entries(traffic)) {
  const row = [`rds, ${name}`];
  for (const [at, ebN0Db] of EB_N0_DB.entries()) {
    let [right, wrong] = [0, 0];
    for (const [seed, sent] of runs.entries()) {
      const heard = multiplexOf(sent, { ebN0Db, seed: 100 * at + seed, carrierHz: 57_004 });
      const counts = tally((await runPlugin(rds, heard, SAVING)).files, sent);
      right += counts.right;
      wrong += counts.wrong;
    }
    const share = right / runs.flat().length;
    isBehind ||= share < REDSEA.right[at] / REDSEA.clean;
    row.push(cellOf(share, wrong));
  }
  rows.push(row);
}
const peer = EB_N0_DB.map((_, at) =>
  at in REDSEA.right ? cellOf(REDSEA.right[at] / REDSEA.clean, REDSEA.wrong[at]) : '',
);
table(['Eb/N0', ...EB_N0_DB.map((db) => `${db} dB`)], ...rows, ['redsea, measured apart', ...peer]);
goal("at least redsea's share of groups at each Eb/N0", !isBehind);

for (const file of ['d99-mpx.flac', 'pifmrds-stereo-250k.cu8']) {
  const { files } = await runPlugin(rds, await readCorpus(`rds/${file}`), SAVING);
  const own = groupsIn(Object.values(files).join('')).filter(isWhole).length;
  const { peerFinds } = corpusCase(`rds/${file}`) as { peerFinds: Record<string, number> };
  const peers = peerFinds['redsea wholeGroups'];
  goal(`${file}: ${own} whole groups, and redsea ${peers}`, own >= peers);
}

const sent = logged[3].slice(0, 3 * GROUPS);
const broadcast = broadcastOf(sent, { factor: 4 });
const neighbour = impair(broadcastOf(logged[0].slice(0, 3 * GROUPS), { seed: 2, factor: 4 }), {
  seed: 1,
  offsetHz: 200_000,
});
/** In 200 kHz. */
const atCnr = (recording: Recording, db: number): Recording => impair(recording, { seed: 1, snrDb: db + 19 });
const channels: Record<string, () => Recording> = {
  'C/N 14 dB': () => atCnr(broadcast, 14),
  'C/N 11 dB': () => atCnr(broadcast, 11),
  'C/N 20 dB, two fading paths 5 µs apart': () =>
    impair(broadcast, { seed: 1, snrDb: 39, fading: { delayMs: 0.005, spreadHz: 2 } }),
  'a station 20 dB stronger, 200 kHz away': () => mix(broadcast, amplify(neighbour, 20)),
};
const wordsOf = ({ messages, statuses }: Awaited<ReturnType<typeof runPlugin>>): Set<unknown> =>
  new Set(
    [...messages, ...statuses].flatMap(({ fields }) => [fields.name, fields.text, fields.names].flat()).filter(Boolean),
  );
const clean = wordsOf(await runPlugin(rds, broadcast));
const channelRows: (string | number)[][] = [];
let invented = 0;
for (const [name, make] of Object.entries(channels)) {
  const result = await runPlugin(rds, make(), SAVING);
  const { right, wrong } = tally(result.files, sent);
  const words = [...wordsOf(result)];
  const wrongWords = words.filter((word) => !clean.has(word)).length;
  invented += wrongWords;
  channelRows.push([name, cellOf(right / sent.length, wrong), `${words.length - wrongWords} (${wrongWords})`]);
}
console.log();
table(['30 s of a stereo broadcast', 'groups', `names and texts, of ${clean.size}`], ...channelRows);
goal('no wrong name or text', invented === 0);

let events = 0;
for (let seed = 1; seed <= 30; seed++)
  events += (await runPlugin(rds, noise({ kind: 'audio', rateHz: 144_000 }, 60, seed))).events.length;
goal('half an hour of noise gives no event', events === 0);

const idle = { ...rds, start: () => ({ process() {} }) };
const [own, baseline] = [
  await cpuSeconds(() => runPlugin(rds, broadcast)),
  await cpuSeconds(() => runPlugin(idle, broadcast)),
];
console.log(
  `From 684 kS/s a station takes ${percent(own / secondsOf(broadcast))} of a core: ${(own / baseline).toFixed(2)} times what its channel and FM detector take alone.`,
);
