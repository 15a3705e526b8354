/** Many stations, one broker, one collector: the built product, against the log alone taking the same entries. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import { Log, type NewEntry } from '../host/receiver/store/log.ts';
import { writePresence, writeReport } from '../host/services/station/outputs/sites/messages.ts';
import { BIN, cpuSeconds, goal, inScratchFolder, percent, table } from './measure.ts';
import { freePort, runMosquitto } from './mosquitto.ts';

const STATIONS = 50;
const PER_SECOND = 20;
const SECONDS = 30;
const COUNT = STATIONS * PER_SECOND * SECONDS;
const PATIENCE_MS = 60_000;

function entryOf(station: number, serial: number, timeMs: number): NewEntry {
  const call = `N${station}X${serial.toString(36).toUpperCase()}`;
  return {
    ...{ type: 'message', timeMs, plugin: 'ft8', frequencyHz: 14_074_200 + ((37 * serial) % 2500), snrDb: -10 },
    ...{ station: call, text: `CQ ${call} JO54`, fields: { station: call, grid: 'JO54', dt: 0.2 } },
    ...{ source: `site-${station}`, synthetic: false, at: 0, file: null },
  };
}

/** All its threads. */
function cpuSecondsOf(pid: number | undefined): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

async function until(holds: () => boolean | Promise<boolean>): Promise<void> {
  for (const endMs = performance.now() + PATIENCE_MS; !(await holds()) && performance.now() < endMs; ) await sleep(100);
}

async function transmit(port: number, isCollecting: () => Promise<boolean>, onStart: () => void): Promise<void> {
  const clients = await Promise.all(Array.from({ length: STATIONS }, () => connectAsync(`mqtt://127.0.0.1:${port}`)));
  const presence = writePresence({ online: true, listening: [] });
  for (const [at, client] of clients.entries())
    client.publish(`skywave/site-${at}/presence`, presence, { retain: true });
  await until(isCollecting);
  onStart();
  const startMs = performance.now();
  const taken: Promise<unknown>[] = [];
  for (let serial = 0; serial < PER_SECOND * SECONDS; serial++) {
    await sleep(startMs + (1000 * serial) / PER_SECOND - performance.now());
    for (const [at, client] of clients.entries())
      taken.push(
        client.publishAsync(`skywave/site-${at}/events`, writeReport(entryOf(at, serial, Date.now())), { qos: 1 }),
      );
  }
  await Promise.all(taken);
  await Promise.all(clients.map((client) => client.endAsync()));
}

await inScratchFolder(async (folder) => {
  const [port, consolePort] = [await freePort(), await freePort()];
  const home = join(folder, 'home');
  mkdirSync(home);
  writeFileSync(
    join(home, 'station.yaml'),
    `station: { name: hub }\nmqtt: { server: "mqtt://127.0.0.1:${port}", collect: on }`,
  );
  const stopBroker = await runMosquitto(folder, port);
  // A pipe that gives a little and then nothing, so that no radio's work is counted.
  const args = [BIN, 'listen', '-', '--format', 's16', '--rate', '8k', '--port', `${consolePort}`];
  const collector = spawn(process.execPath, args, {
    env: { ...process.env, SKYWAVE_HOME: home },
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const ended = once(collector, 'exit');
  collector.stdin.write(Buffer.alloc(1 << 20));
  try {
    const isCollecting = (): Promise<boolean> =>
      fetch(`http://127.0.0.1:${consolePort}/api/station`).then(
        async (response) => (await response.json()).sites.length > STATIONS,
        () => false,
      );
    let cpuBefore = 0;
    await transmit(port, isCollecting, () => {
      cpuBefore = cpuSecondsOf(collector.pid);
    });
    const sentMs = performance.now();
    const { database } = new Log(join(home, 'log'));
    const count = (what: string): number => database.value(`SELECT count(${what}) FROM entries`) ?? 0;
    await until(() => count('*') >= COUNT);
    const lateSeconds = (performance.now() - sentMs) / 1000;
    const collectorSeconds = cpuSecondsOf(collector.pid) - cpuBefore;
    const [logged, distinct] = [count('*'), count('DISTINCT text')];
    const delayMs = (share: number): number =>
      database.value(
        `SELECT logged_ms - time_ms FROM entries ORDER BY 1 LIMIT 1 OFFSET ${Math.floor(share * (logged - 1))}`,
      ) ?? 0;

    const alone = new Log(join(folder, 'alone'));
    const aloneSeconds = await cpuSeconds(() => {
      for (let n = 0; n < COUNT; n++) alone.put(entryOf(n % STATIONS, Math.floor(n / STATIONS), 1.9e12 + n));
    });
    table(
      [
        'sent',
        'logged',
        'distinct',
        'delay: median',
        '99 %',
        'done after the last',
        'of one core',
        'CPU against the log alone',
      ],
      [
        ...[COUNT, logged, distinct, `${delayMs(0.5)} ms`, `${delayMs(0.99)} ms`, `${lateSeconds.toFixed(1)} s`],
        ...[percent(collectorSeconds / SECONDS), (collectorSeconds / aloneSeconds).toFixed(2)],
      ],
    );
    goal(
      `${STATIONS} stations at ${PER_SECOND} messages a second reach one log, each once`,
      logged === COUNT && distinct === COUNT,
    );
    alone.close();
    database.close();
  } finally {
    collector.kill('SIGKILL');
    await Promise.all([ended, stopBroker()]);
  }
});
