/** Hours of the demo band through `listen --load auto`, as fast as it goes: does anything grow? */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { Catalog } from '../host/engine/plugins/catalog.ts';
import { openDemo } from '../host/engine/sources/demo.ts';
import { DEMO_RATE_HZ } from '../host/engine/sources/demo-band.ts';
import { BIN, goal, inScratchFolder, table, usageOf } from './measure.ts';

const HOURS = Number(process.env.SKYWAVE_SOAK_HOURS ?? 6);
/** It is made once and played over and over. Every station that keeps time has a period that divides it. */
const LOOP_SECONDS = 180;
const READING_SECONDS = 20;
const MAX_MEMORY_GROWTH = 1.1;
const MAX_PEAK_MB = 400;
/** Decoders come and go. */
const SPARE_THREADS = 3;
const SPARE_FILES = 12;

type Reading = ReturnType<typeof usageOf>;

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

await inScratchFolder(async (folder) => {
  process.env.SKYWAVE_HOME = folder;
  const demo = await openDemo(await Catalog.open());
  const loop = new Int16Array(2 * DEMO_RATE_HZ * LOOP_SECONDS);
  let filled = 0;
  for (const chunk of demo.samplesFrom(0)) {
    for (let n = 0; n < chunk.length; n++) loop[filled++] = 32_767 * chunk[n];
    if (filled >= loop.length) break;
  }
  const source = [
    '-',
    '--format',
    'cs16',
    '--rate',
    `${DEMO_RATE_HZ}`,
    '--center',
    `${demo.centerHz}`,
    '--start',
    '2026-01-01T00:00:00Z',
  ];
  const child = spawn(process.execPath, [
    BIN,
    'listen',
    ...source,
    '--load',
    'auto',
    '--rewind',
    '15',
    '--port',
    '0',
    '--json',
  ]);
  const hours = Array.from({ length: Math.ceil(HOURS) }, () => ({
    readings: [] as Reading[],
    results: 0,
    modes: new Set<string>(),
  }));
  const troubles: string[] = [];
  createInterface(child.stderr).on('line', (line) => line.startsWith('skywave:') && troubles.push(line));
  createInterface(child.stdout).on('line', (line) => {
    const { type, plugin, at } = JSON.parse(line);
    const hour = hours[Math.floor(at / 3600)];
    if (!hour || type === 'status') return;
    hour.modes.add(plugin);
    if (type !== 'text') hour.results++;
  });
  const startMs = performance.now();
  for (let seconds = 0; seconds < 3600 * HOURS; seconds += READING_SECONDS) {
    const from = 2 * DEMO_RATE_HZ * (seconds % LOOP_SECONDS);
    const piece = loop.subarray(from, from + 2 * DEMO_RATE_HZ * READING_SECONDS);
    if (!child.stdin.write(Buffer.from(piece.buffer, piece.byteOffset, piece.byteLength)))
      await once(child.stdin, 'drain');
    const reading = usageOf(child.pid as number);
    hours[Math.floor(seconds / 3600)].readings.push(reading);
    if (seconds % 600 === 0)
      console.error(
        `${seconds / 60} min, after ${Math.round((performance.now() - startMs) / 1000)} s: ${JSON.stringify(reading)}`,
      );
  }
  child.stdin.end();
  const [exitCode] = await once(child, 'close');

  const rows = hours.map(({ readings, results, modes }) => {
    const middle = (key: keyof Reading): number => median(readings.map((one) => one[key]));
    return {
      memoryMb: middle('memoryMb'),
      peakMb: readings[readings.length - 1].peakMb,
      threads: middle('threads'),
      files: middle('files'),
      modes: modes.size,
      results,
    };
  });
  table(
    ['hour', 'memory, MB', 'peak so far', 'threads', 'open files', 'modes read', 'messages and pictures'],
    ...rows.map((row, at) => [at + 1, ...Object.values(row)]),
  );
  console.log(
    `${((3_600_000 * HOURS) / (performance.now() - startMs)).toFixed(1)} times real time\n${troubles.join('\n')}`,
  );
  const [, second = rows[0], ...later] = rows;
  const most = (key: 'memoryMb' | 'threads' | 'files'): number =>
    Math.max(second[key], ...later.map((row) => row[key]));
  goal('it ends well, and no plugin fails', exitCode === 0 && troubles.length === 0);
  goal(
    `after the first hour, memory grows ${MAX_MEMORY_GROWTH} times at most`,
    most('memoryMb') <= MAX_MEMORY_GROWTH * second.memoryMb,
  );
  goal(`its peak is at most ${MAX_PEAK_MB} MB`, rows[rows.length - 1].peakMb <= MAX_PEAK_MB);
  goal(
    'threads and open files stay',
    most('threads') <= second.threads + SPARE_THREADS && most('files') <= second.files + SPARE_FILES,
  );
  goal(
    'every mode is still read in the last hour',
    rows[rows.length - 1].modes === new Set(demo.stations.map(({ plugin }) => plugin)).size,
  );
});
