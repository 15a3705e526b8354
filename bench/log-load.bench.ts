/** A live source with a busy plugin: what its messages cost the main thread, and what a lock or a flood does. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import type { State } from '../host/common/view/state.ts';
import { Log } from '../host/receiver/store/log.ts';
import { BIN, cpuSeconds, goal, inScratchFolder, percent, table } from './measure.ts';

const HONEST_RATE = 2000;
const FLOOD_RATE = 100_000;
const WARM_SECONDS = 5;
const SECONDS = 15;
const LOCK_SECONDS = 60;
const FIELDS = { station: 'K1ABC', altitude: 35_000, raw: '8D4840D6202CC371C32CE0576098' };

const pluginSource = (id: string, rate: number): string => `export default {
  id: '${id}', title: '${id}', api: 1, ${id === 'flood' ? 'sharesThread: true,' : ''} input: { kind: 'iq', rateHz: 4000 },
  start({ emit }) {
    let [samples, sent] = [0, 0];
    return { process(block) {
      for (samples += block.length / 2; sent < (samples * ${rate}) / 4000; ) emit.message('frame ' + sent++, ${JSON.stringify(FIELDS)});
    } };
  },
};`;

async function listen(folder: string, name: string, rates: Record<string, number>, loads: string[] = []) {
  const home = join(folder, name);
  for (const [id, rate] of Object.entries(rates)) writeFileSync(join(folder, `${id}.js`), pluginSource(id, rate));
  const own = Object.keys(rates).flatMap((id) => ['--plugins', join(folder, `${id}.js`), '--load', `${id}@500k`]);
  const args = [BIN, 'listen', 'demo', ...own, ...loads, '--port', '0', '--json'];
  const child = spawn(process.execPath, args, { env: { ...process.env, SKYWAVE_HOME: home } });
  const run = { said: '', shown: 0 };
  child.stderr.on('data', (text) => {
    run.said += text;
  });
  createInterface(child.stdout).on('line', (line) => line.includes('"plugin":"honest"') && run.shown++);
  await setTimeout(1000 * WARM_SECONDS);
  const mainSeconds = (): number =>
    Number(readFileSync(`/proc/${child.pid}/task/${child.pid}/schedstat`, 'utf8').split(' ')[0]) / 1e9;
  const stop = (): Promise<unknown> => Promise.all([once(child, 'close'), child.kill()]);
  return { run, home, mainSeconds, stop, url: `${/http:\S+/.exec(run.said)}` };
}

async function mainShare(folder: string, rate: number): Promise<number> {
  const { mainSeconds, stop } = await listen(folder, `rate-${rate}`, { honest: rate });
  const before = mainSeconds();
  await setTimeout(1000 * SECONDS);
  const share = (mainSeconds() - before) / SECONDS;
  await stop();
  return share;
}

/** The baseline: a commit for each message, as a host with no thread for its log would make. */
async function committingShare(folder: string): Promise<number> {
  const log = new Log(join(folder, 'alone'));
  const usual = {
    type: 'message',
    plugin: 'honest',
    frequencyHz: 5e5,
    snrDb: null,
    station: 'K1ABC',
    source: 'demo',
  } as const;
  const seconds = await cpuSeconds(() => {
    for (let n = 0; n < HONEST_RATE * SECONDS; n++)
      log.put({ ...usual, text: `frame ${n}`, fields: FIELDS, synthetic: true, at: 0, file: null, timeMs: Date.now() });
  });
  log.close();
  return seconds / SECONDS;
}

await inScratchFolder(async (folder) => {
  const added = (await mainShare(folder, HONEST_RATE)) - (await mainShare(folder, 0));
  const baseline = await committingShare(folder);
  table(
    [`${HONEST_RATE} messages a second`, 'of one core', 'ratio'],
    ['a commit for each, and nothing else', percent(baseline), 1],
    ['what they add to the main thread', percent(added), (added / baseline).toFixed(2)],
  );
  goal('they cost the main thread at most a quarter of that', added <= baseline / 4);

  const { run, home, url, stop } = await listen(folder, 'locked', { honest: HONEST_RATE, flood: FLOOD_RATE }, [
    '--load',
    'rtty@500k',
  ]);
  const other = new Log(join(home, 'log'));
  other.database.exec('BEGIN IMMEDIATE');
  let slowestMs = 0;
  for (const endMs = performance.now() + 1000 * LOCK_SECONDS; performance.now() < endMs; await setTimeout(500)) {
    const startMs = performance.now();
    await (await fetch(`${url}api/state`)).json();
    slowestMs = Math.max(slowestMs, performance.now() - startMs);
  }
  other.database.exec('ROLLBACK');
  await setTimeout(15_000);
  const { instances, warnings }: State = await (await fetch(`${url}api/state`)).json();
  await stop();
  const logged = other.database.value("SELECT count(DISTINCT text) FROM entries WHERE plugin = 'honest'");
  other.close();
  console.log(`\nUnder a lock of ${LOCK_SECONDS} s, beside ${FLOOD_RATE} messages a second:`);
  for (const warning of warnings) console.log(`warned: ${warning}`);
  goal('no sample is lost', instances.every(({ lostSamples }) => lostSamples === 0) && !/\blos[ti]/.test(run.said));
  goal(
    `the sibling's ${run.shown} messages are all in the log`,
    logged === run.shown && run.shown > HONEST_RATE * LOCK_SECONDS,
  );
  goal(`the page answers within a second: ${Math.round(slowestMs)} ms at most`, slowestMs < 1000);
  goal('the flood is named, and nothing else is wrong', warnings.length === 1 && warnings[0].startsWith('flood'));
});
