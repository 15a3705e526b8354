/** SAME: whole headers in white noise beside multimon-ng, and an hour of noise. */
import same from '../plugins/same/index.ts';
import { impair, noise, type Recording, runEncoder, runPlugin } from '../sdk/testing/index.ts';
import { cpuSeconds, goal, percent, runProgram, table } from './measure.ts';

const AUDIO = { kind: 'audio', rateHz: 22_050 } as const;
const HEADER = 'ZCZC-WXR-TOR-020103-020209-029047+0030-1231830-KEAX/NWS-';
const TRIALS = 40;
const SNRS_DB = [9, 6, 4, 2, 0, -1, -2];

function multimon({ samples }: Recording): string[] {
  const pcm = Int16Array.from(samples, (value) => 4000 * value);
  const { stdout } = runProgram('multimon-ng', ['-q', '-a', 'EAS', '-t', 'raw', '-'], new Uint8Array(pcm.buffer));
  return stdout.toString().match(/ZCZC.*/g) ?? [];
}

async function own(recording: Recording): Promise<string[]> {
  const { messages } = await runPlugin(same, recording);
  return messages.flatMap(({ fields }) => (fields.header ? `${fields.header}${fields.doubtful ? '?' : ''}` : []));
}

const sent = runEncoder(same, HEADER, AUDIO);
const rows = [['same'], ['multimon-ng']];
let [behind, wrongAndSure] = [false, 0];
for (const snrDb of SNRS_DB) {
  const got: string[][] = [[], []];
  for (let seed = 1; seed <= TRIALS; seed++) {
    const heard = impair(sent, { seed, snrDb });
    got[0].push(...(await own(heard)));
    got[1].push(...new Set(multimon(heard)));
    await new Promise(setImmediate);
  }
  const right = got.map((headers) => headers.filter((header) => header.startsWith(HEADER)).length);
  for (const [at, row] of rows.entries()) row.push(`${right[at]} (${got[at].length - right[at]})`);
  behind ||= right[0] < right[1];
  wrongAndSure += got[0].filter((header) => header !== HEADER && !header.endsWith('?')).length;
}
table([`right (wrong) of ${TRIALS}`, ...SNRS_DB.map((db) => `${db} dB`)], ...rows);
goal('never behind multimon-ng', !behind);
goal('no wrong header that is not marked as doubtful', wrongAndSure === 0);

let [events, seconds] = [0, 0];
for (let seed = 1; seed <= 6; seed++) {
  const hiss = noise({ kind: 'audio', rateHz: 12_500 }, 600, seed);
  seconds += await cpuSeconds(async () => {
    events += (await runPlugin(same, hiss)).events.length;
  });
}
console.log(`An hour of noise takes ${percent(seconds / 3600)} of a core.`);
goal('an hour of noise gives no event', events === 0);
