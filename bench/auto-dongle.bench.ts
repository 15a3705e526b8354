/** Auto on a minute of 2.4 MS/s, full of broadcasts and voice: from a file, live, and interrupted. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { makeScene, named, type Scene, type Score, SHARED_SCENES, score } from './bands.ts';
import { BIN, goal, inScratchFolder, runProgram, table, usageOf } from './measure.ts';

const SEEDS = [1, 2, 3, 4, 5];
/** Those of `scenes.py`, for the first two seeds. */
const OWN_SCENES = ['amateur', 'vhf', 'am40', 'am80'];
const SCENES = [...SHARED_SCENES, ...OWN_SCENES];
const RATE_HZ = 2_400_000;
/** What a minute of the band takes in the rewind buffer. */
const REWIND_MB = (2 * RATE_HZ * 60) / 2 ** 20;
const PIECE_SECONDS = 0.02;
/** How far below a signal's middle its dial lies. */
const DIAL_BELOW_HZ: Record<string, number> = { ft8: 1500, sstv: 1900 };

interface Run extends Score {
  cpuSeconds: number;
}

function fromFile(folder: string, scene: Scene): Run {
  const args = [BIN, 'decode', scene.path, ...scene.flags, '--json', '--out', folder];
  const { stdout, cpuSeconds } = runProgram(process.execPath, args);
  return { ...score(scene, stdout.toString()), cpuSeconds };
}

function withDecodersNamed(scene: Scene): number {
  const loads = scene.sent.flatMap(({ mode, hz, expect }) =>
    expect ? ['--load', `${mode}@${hz - (DIAL_BELOW_HZ[mode] ?? 0)}`] : [],
  );
  return runProgram(process.execPath, [BIN, 'listen', scene.path, ...scene.flags, ...loads, '--headless']).cpuSeconds;
}

function start(args: string[]) {
  const child = spawn(process.execPath, [BIN, ...args]);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].on('data', (data) => {
      output[name] += data;
    });
  return { child, output, ended: once(child, 'close') };
}

/** Sends the band at its own pace, and drops what the client is half a second late for, as a dongle would. */
async function overRtlTcp(scene: Scene, interruptMs?: number) {
  const bytes = readFileSync(scene.path);
  const pieceBytes = 2 * RATE_HZ * PIECE_SECONDS;
  let droppedPieces = 0;
  const server = createServer(async (socket) => {
    socket.on('error', () => {}).write(Buffer.from([...Buffer.from('RTL0'), 0, 0, 0, 6, 0, 0, 0, 29]));
    await once(socket, 'data');
    socket.resume();
    await setTimeout(300);
    const startMs = performance.now();
    for (let piece = 0; !socket.destroyed; piece++) {
      await setTimeout(startMs + 1000 * PIECE_SECONDS * piece - performance.now());
      const at = (piece * pieceBytes) % bytes.length;
      if (socket.writableLength > RATE_HZ) droppedPieces++;
      else socket.write(bytes.subarray(at, at + pieceBytes));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const source = `rtl_tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const tuning = ['--rate', `${RATE_HZ}`, '--center', scene.flags[scene.flags.indexOf('--center') + 1]];
  const run = start(['listen', source, ...tuning, '--load', 'auto', '--port', '0', '--json', '--duration', '60']);
  let peakMb = 0;
  const watch = setInterval(() => {
    if (run.child.exitCode === null) peakMb = usageOf(run.child.pid as number).peakMb || peakMb;
  }, 500);
  const stopSeconds = await (interruptMs ? interrupted(run, interruptMs) : run.ended.then(() => 0));
  clearInterval(watch);
  server.close();
  const complaints = run.output.stderr.split('\n').filter((line) => /\blos[ti]|behind|skywave:/.test(line));
  return {
    ...score(scene, run.output.stdout),
    losses: droppedPieces + complaints.length,
    complaints,
    stopSeconds,
    peakMb,
  };
}

async function interrupted({ child, ended }: ReturnType<typeof start>, afterMs: number): Promise<number> {
  await setTimeout(afterMs);
  const startMs = performance.now();
  child.kill('SIGINT');
  await ended;
  return (performance.now() - startMs) / 1000;
}

const readsEnough = (runs: Score[]): boolean =>
  runs.reduce((sum, { missed }) => sum + missed.length, 0) <= 1 && runs.every(({ invented }) => invented === 0);
const told = ({ wanted, missed, invented }: Score): string =>
  `${wanted - missed.length}/${wanted}${invented ? `, ${invented} invented` : ''}`;

await inScratchFolder(async (folder) => {
  const runs: Record<string, (Run & { ratio: number })[]> = Object.fromEntries(SCENES.map((name) => [name, []]));
  const live: Awaited<ReturnType<typeof overRtlTcp>>[] = [];
  const labels = { am: [] as number[], broadcasts: [] as number[], others: [] as number[] };
  const voices = { sideband: [] as number[], fm: [] as number[] };
  const [namedSeconds, stopSeconds]: number[][] = [[], []];
  for (const seed of SEEDS) {
    for (const name of seed <= 2 ? SCENES : SHARED_SCENES) {
      // Each run starts with no settings.
      process.env.SKYWAVE_HOME = join(folder, `${name}-${seed}`);
      const scene = makeScene(folder, name, seed);
      if (name === 'hf') namedSeconds.push(withDecodersNamed(scene));
      const run = fromFile(folder, scene);
      runs[name].push({ ...run, ratio: run.cpuSeconds / namedSeconds[seed - 1] });
      for (const line of run.missed) console.log(`${name}, seed ${seed}: ${line}`);
      const count = (mode: string, analogue: string, reachHz: number): number =>
        named(scene, run, mode, analogue, reachHz);
      if (name === 'hf') labels.am.push(count('am', 'am', 50));
      if (name === 'fm') labels.broadcasts.push(count('rds', 'fm-broadcast', 10_000));
      if (name === 'fm') labels.others.push(run.labels.length - labels.broadcasts[seed - 1]);
      if (name === 'vhf') voices.fm.push(count('narrow-fm', 'narrow-fm', 1000));
      if (name === 'amateur')
        voices.sideband.push(count('usb-voice', 'usb-voice', 200) + count('lsb-voice', 'lsb-voice', 200));
      if (SHARED_SCENES.includes(name)) {
        const decoding = start(['decode', scene.path, ...scene.flags, '--out', folder]);
        stopSeconds.push(await interrupted(decoding, 100 * seed * run.cpuSeconds));
      }
      if (name === 'hf') {
        process.env.SKYWAVE_HOME += '-live';
        live.push(await overRtlTcp(scene));
        for (const line of [...live[seed - 1].missed, ...live[seed - 1].complaints])
          console.log(`live, seed ${seed}: ${line}`);
        if (seed === 1) stopSeconds.push((await overRtlTcp(scene, 42_000)).stopSeconds);
      }
      rmSync(scene.path);
    }
  }
  const twice = runs.am80.map(({ cpuSeconds }, at) => cpuSeconds / runs.am40[at].cpuSeconds);
  const cellOf = (run: Run & { ratio: number }): string => `${told(run)}, ${run.ratio.toFixed(2)}`;
  const rows = [
    ['seed', ...SEEDS],
    ['`hf`, decoders named: CPU seconds', ...namedSeconds.map((seconds) => seconds.toFixed(1))],
    ...SCENES.map((name) => [`\`${name}\`: read, and CPU against that`, ...runs[name].map(cellOf)]),
    ['`hf` live: read, and losses', ...live.map((run) => `${told(run)}, ${run.losses}`)],
    ['`hf` live: peak MB, besides the rewind buffer', ...live.map(({ peakMb }) => Math.round(peakMb - REWIND_MB))],
    ['`am80` against `am40`: CPU', ...twice.map((ratio) => ratio.toFixed(2))],
    ['`hf`: named AM, of 40', ...labels.am],
    ['`fm`: named broadcasts, of 6', ...labels.broadcasts],
    ['`fm`: other labels', ...labels.others],
    ['`amateur`: voices named, of 8', ...voices.sideband],
    ['`vhf`: narrow FM named, of 8', ...voices.fm],
  ];
  table(...rows.map((row) => [...row, ...Array(1 + SEEDS.length - row.length).fill('')]));
  const worst = (name: string): number => Math.max(...runs[name].map(({ ratio }) => ratio));
  for (const name of ['hf', 'air', 'amateur', 'vhf'])
    goal(`${name}: at most one signal is missed in all, and nothing invented`, readsEnough(runs[name]));
  goal(
    'fm: the RDS of every strong station is read, and nothing invented',
    runs.fm.every(({ missed, invented }) => missed.length + invented === 0),
  );
  goal(
    'hf live: at most one is missed, and no sample lost',
    readsEnough(live) && live.every(({ losses }) => losses === 0),
  );
  goal(
    'hf live: at most 400 MB besides the rewind buffer',
    live.every(({ peakMb }) => peakMb - REWIND_MB <= 400),
  );
  for (const name of SHARED_SCENES)
    goal(`${name}: at most 2.5 times the CPU of hf with its decoders named`, worst(name) <= 2.5);
  goal(
    'fm: six broadcasts, and at most five other labels',
    Math.min(...labels.broadcasts) === 6 && Math.max(...labels.others) <= 5,
  );
  goal('hf: at least 36 stations are named AM', Math.min(...labels.am) >= 36);
  goal('twice the AM stations cost at most 1.3 times the CPU', Math.max(...twice) <= 1.3);
  const slowest = Math.max(...stopSeconds);
  goal(`Ctrl-C ends a run within 2 s: the slowest of ${stopSeconds.length} took ${slowest.toFixed(2)} s`, slowest <= 2);
});
