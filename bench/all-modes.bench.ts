/** One of each mode that the demo band can hold, on its signal in 2.4 MS/s, in real time and with the console served. */
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { widthOf } from '../host/common/view/bands.ts';
import type { State } from '../host/common/view/state.ts';
import { Catalog } from '../host/engine/plugins/catalog.ts';
import { openDemo, type RepeatingDemo } from '../host/engine/sources/demo.ts';
import { DEMO_RATE_HZ } from '../host/engine/sources/demo-band.ts';
import { Resampler } from '../sdk/index.ts';
import { radioBand } from '../sdk/input.ts';
import { BIN, goal, inScratchFolder, peakMemoryMb, percent, table, usageOf } from './measure.ts';

const RATE_HZ = 2_400_000;
/** Until then most of the time goes to compiling. */
const WARM_SECONDS = 20;
const SECONDS = 110;
const SHORT_SECONDS = 15;
const REWIND_SECONDS = 15;
const REWIND_MB = (2 * RATE_HZ * REWIND_SECONDS) / 2 ** 20;
/** It puts the demo's noise well above the steps of 8 bits. */
const GAIN = 500;
const IDLE_INSTANCES = 20;
/** Long enough to fill the longest history that a decoder keeps. */
const IDLE = { rateHz: 96_000, seconds: 90, few: 4 };
const EMPTY_HZ = 1_000_000;
const GOALS = { ratio: 3, memoryMb: 400, idleMb: 3 };

function writeBand(demo: RepeatingDemo, path: string): void {
  const resampler = new Resampler({ kind: 'iq', inputRateHz: DEMO_RATE_HZ, outputRateHz: RATE_HZ });
  // Dither, or the empty part of the band would hold the signals' harmonics.
  const dither = Float32Array.from({ length: 1_000_003 }, () => 128 + 2 * (Math.random() - Math.random()));
  const file = openSync(path, 'w');
  let written = 0;
  for (const chunk of demo.samplesFrom(0)) {
    const wide = resampler.process(chunk);
    const bytes = new Uint8ClampedArray(wide.length);
    for (let at = 0; at < wide.length; at++) bytes[at] = GAIN * wide[at] + dither[(written + at) % dither.length];
    written += writeSync(file, bytes);
    if (written > 2 * RATE_HZ * (WARM_SECONDS + SECONDS + 5)) break;
  }
  closeSync(file);
}

interface Load {
  plugin: string;
  frequencyHz: number;
}

async function listen(path: string, centerHz: number, loads: Load[], seconds: number) {
  const source = [path, '--rate', `${RATE_HZ}`, '--center', `${centerHz}`, '--start', '2026-01-01T00:00:00Z'];
  const asked = loads.flatMap(({ plugin, frequencyHz }) => ['--load', `${plugin}@${frequencyHz}`]);
  const child = spawn(process.execPath, [
    BIN,
    'listen',
    ...source,
    ...asked,
    '--rewind',
    `${REWIND_SECONDS}`,
    '--port',
    '0',
    '--json',
  ]);
  const pid = child.pid as number;
  const heard = new Set<string>();
  let said = '';
  child.stderr.on('data', (text) => {
    said += text;
  });
  createInterface(child.stdout).on('line', (line) => {
    const { type, plugin } = JSON.parse(line);
    if (type !== 'status') heard.add(plugin);
  });
  try {
    await setTimeout(1000 * WARM_SECONDS);
    const before = usageOf(pid);
    await setTimeout(1000 * seconds);
    const { cpuSeconds, peakMb } = usageOf(pid);
    const state: State = await (await fetch(`${/http:\S+/.exec(said)}api/state`)).json();
    const whole =
      state.instances.length === loads.length &&
      state.instances.every((one) => one.lostSamples === 0 && !one.lastFault);
    return { cores: (cpuSeconds - before.cpuSeconds) / seconds, memoryMb: peakMb - REWIND_MB, whole, heard };
  } finally {
    child.kill();
    await once(child, 'close');
  }
}

/** The peak with many instances on noise, less that with a few, which have started every thread. */
function idleInstanceMb(folder: string, id: string): number {
  const path = join(folder, 'noise.cu8');
  if (!existsSync(path)) writeFileSync(path, randomBytes(2 * IDLE.rateHz * IDLE.seconds));
  const [few, many] = [IDLE.few, IDLE.few + IDLE_INSTANCES].map((count) => {
    const loads = Array.from({ length: count }, (_, at) => ['--load', `${id}@${EMPTY_HZ + 100 * at}`]).flat();
    const source = [path, '--rate', `${IDLE.rateHz}`, '--center', `${EMPTY_HZ}`, '--rewind', '15'];
    return peakMemoryMb(folder, ['listen', ...source, ...loads, '--headless']).peakMb;
  });
  return (many - few) / IDLE_INSTANCES;
}

await inScratchFolder(async (folder) => {
  process.env.SKYWAVE_HOME = folder;
  const catalog = await Catalog.open();
  const demo = await openDemo(catalog);
  const { centerHz = 0, stations } = demo;
  const path = join(folder, 'band.cu8');
  writeBand(demo, path);
  // A plugin with no station of its own gets that of its folder's.
  const fitting = [...catalog.plugins.values()].filter(
    ({ manifest }) => widthOf(radioBand(manifest.input)) < DEMO_RATE_HZ,
  );
  const modes = fitting.map(({ manifest, found }): Load => {
    const own = stations.find(({ plugin }) => plugin.manifest.id === manifest.id);
    const shared = stations.find(({ plugin }) => found.path.startsWith(`${plugin.found.path}/`));
    return { plugin: manifest.id, frequencyHz: (own ?? shared)?.frequencyHz ?? centerHz };
  });
  const idle = (count: number): Load[] =>
    Array.from({ length: count }, (_, at) => ({ plugin: 'rtty', frequencyHz: EMPTY_HZ + 5000 * at }));

  const all = await listen(path, centerHz, modes, SECONDS);
  const one = await listen(path, centerHz, idle(1), SHORT_SECONDS);
  const many = await listen(path, centerHz, idle(1 + IDLE_INSTANCES), SHORT_SECONDS);
  const rows = {
    'one RTTY decoder on noise': one,
    [`${1 + IDLE_INSTANCES} of them`]: many,
    [`all ${modes.length} modes`]: all,
  };
  table(
    ['2.4 MS/s cu8', 'of one core', 'ratio', 'peak memory, MB'],
    ...Object.entries(rows).map(([name, { cores, memoryMb }]) => [
      name,
      percent(cores),
      (cores / one.cores).toFixed(1),
      Math.round(memoryMb),
    ]),
  );
  const silent = stations.map(({ plugin }) => plugin.manifest.id).filter((id) => !all.heard.has(id));
  goal(`every mode that the demo band has is read ${silent.join(' ')}`.trim(), silent.length === 0);
  goal('no sample is lost', all.whole && many.whole);
  goal(`all modes take at most ${GOALS.ratio} times the CPU of one RTTY decoder`, all.cores <= GOALS.ratio * one.cores);
  goal(`and ${GOALS.memoryMb} MB, the rewind's ${Math.round(REWIND_MB)} MB aside`, all.memoryMb <= GOALS.memoryMb);
  const idleMb = [...catalog.plugins.keys()].map((id) => ({ id, mb: idleInstanceMb(folder, id) }));
  table(['a further idle instance', ...idleMb.map(({ id }) => id)], ['MB', ...idleMb.map(({ mb }) => mb.toFixed(1))]);
  goal(
    `an idle instance takes at most ${GOALS.idleMb} MB`,
    idleMb.every(({ mb }) => mb <= GOALS.idleMb),
  );
});
