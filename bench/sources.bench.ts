/** Sources at their limits: a WAV past 4 GiB, and a fast radio on the network. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, openSync, readFileSync, truncateSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { State } from '../host/common/view/state.ts';
import { WavWriter } from '../host/files/formats/wav-writer.ts';
import rtty from '../plugins/rtty/index.ts';
import { Mixer, Resampler } from '../sdk/index.ts';
import { Random, runEncoder } from '../sdk/testing/index.ts';
import { BIN, goal, inScratchFolder, peakMemoryMb, percent, runProgram, table } from './measure.ts';

const TEXT = 'CQ DE SKYWAVE';

function measureSparse(folder: string): void {
  const rateHz = 2_400_000;
  const { samples } = runEncoder(rtty, TEXT, { kind: 'iq', rateHz });
  const ending = Int16Array.from(samples, (value) => 8000 * value);
  const peaks = [0.5, 5].map((gib) => {
    const path = join(folder, 'sparse.wav');
    new WavWriter(openSync(path, 'w'), rateHz, 2).close();
    truncateSync(path, 44 + gib * 2 ** 30);
    appendFileSync(path, new Uint8Array(ending.buffer));
    const { stdout, peakMb } = peakMemoryMb(folder, ['decode', path, '--iq', '--mode', 'rtty', '--freq', '0']);
    goal(`the text at the end of ${gib} GiB is read`, stdout.includes(TEXT));
    return peakMb;
  });
  table(['peak memory', '0.5 GiB', '5 GiB'], ['a sparse WAV', ...peaks.map((mb) => `${mb.toFixed(0)} MB`)]);
  goal('ten times the length takes at most 1.1 times the memory', peaks[1] <= 1.1 * peaks[0]);
}

const RATE_HZ = 10_000_000;
const CENTER_HZ = 30e6;
const SECONDS = 60;
const OFFSETS_HZ = [-4.1e6, -3e6, -1.9e6, -0.7e6, 0.4e6, 1.6e6, 2.8e6, 3.9e6];
const LOADS = OFFSETS_HZ.flatMap((hz) => ['--load', `rtty@${CENTER_HZ + hz}`]);
const TUNED = ['--rate', `${RATE_HZ}`, '--center', `${CENTER_HZ}`, '--json', ...LOADS];
/** rtl_tcp itself holds 500 blocks of 256 kB, 6.5 s at this rate, before it drops any. */
const MAX_BACKLOG_SECONDS = 1;

/** One transmission at each offset, as cu8, to be played over and over. */
function eightSignals(): Uint8Array {
  const narrow = runEncoder(rtty, TEXT, { kind: 'iq', rateHz: 4000 }).samples;
  const resampler = new Resampler({ kind: 'iq', inputRateHz: 4000, outputRateHz: RATE_HZ, passHz: 900 });
  const mixers = OFFSETS_HZ.map((hz) => new Mixer(RATE_HZ, hz));
  const random = new Random(1);
  const noise = new Float32Array(1_000_003).map(() => 127.5 + 4 * random.gaussian());
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < narrow.length; at += 100) {
    const wide = resampler.process(narrow.subarray(at, at + 100));
    const start = random.below(noise.length - wide.length);
    const sum = noise.slice(start, start + wide.length);
    for (const mixer of mixers) {
      const shifted = mixer.process(wide.slice());
      for (let n = 0; n < sum.length; n++) sum[n] += 4 * shifted[n];
    }
    pieces.push(new Uint8Array(new Uint8ClampedArray(sum).buffer));
  }
  return Buffer.concat(pieces);
}

/** Of a running process and its children. */
function cpuSecondsOf(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
  const own = (Number(fields[11]) + Number(fields[12])) / 100;
  return children.reduce((sum, child) => sum + cpuSecondsOf(Number(child)), own);
}

async function measureNetwork(folder: string): Promise<void> {
  const loop = eightSignals();
  let backlogSeconds = 0;
  const server = createServer(async (socket) => {
    socket.on('error', () => {}).write('RTL0\0\0\0\x05\0\0\0\x1d');
    await once(socket, 'data');
    const startMs = performance.now();
    for (let sent = 0; !socket.destroyed; await setTimeout(5)) {
      const due = 2 * Math.floor(((performance.now() - startMs) * RATE_HZ) / 1000);
      backlogSeconds = Math.max(backlogSeconds, socket.writableLength / 2 / RATE_HZ);
      while (sent < due) {
        const piece = loop.subarray(sent % loop.length).subarray(0, due - sent);
        socket.write(piece);
        sent += piece.length;
      }
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const source = `rtl_tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
  process.env.SKYWAVE_HOME = join(folder, 'home');
  const child = spawn(process.execPath, [BIN, 'listen', source, '--port', '0', ...TUNED]);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].on('data', (bytes) => {
      output[name] += bytes;
    });
  }
  let state: State;
  let liveShare: number;
  try {
    await setTimeout(1000 * (SECONDS + 3));
    state = await (await fetch(`${/http:\S+/.exec(output.stderr)}api/state`)).json();
    liveShare = cpuSecondsOf(child.pid as number) / state.source.seconds;
  } finally {
    child.kill();
    server.close();
    await once(child, 'close');
  }

  const path = join(folder, 'band.cu8');
  for (let bytes = 0; bytes < 2 * RATE_HZ * SECONDS; bytes += loop.length) appendFileSync(path, loop);
  const fromFile = ['listen', path, '--headless', '--duration', `${SECONDS}`, ...TUNED];
  const fileShare = runProgram(process.execPath, [BIN, ...fromFile]).cpuSeconds / SECONDS;
  const events = output.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const copies = OFFSETS_HZ.map((hz) => {
    const own = events.filter(
      ({ type, frequencyHz }) => type === 'text' && Math.abs(frequencyHz - CENTER_HZ - hz) < 100,
    );
    return (
      own
        .map(({ text }) => text)
        .join('')
        .split(TEXT).length - 1
    );
  });
  const sent = Math.floor((2 * RATE_HZ * SECONDS) / loop.length);
  const lostSamples = state.instances.reduce((sum, instance) => sum + instance.lostSamples, 0);
  table(
    ['10 MS/s, eight decoders', 'of one core', 'ratio'],
    ['from a file, at full speed', percent(fileShare), 1],
    ['over rtl_tcp, with the console', percent(liveShare), (liveShare / fileShare).toFixed(1)],
  );
  console.log(
    `The server's longest backlog: ${Math.round(1000 * backlogSeconds)} ms. Of ${sent} sendings, read: ${copies}`,
  );
  const kept = state.source.seconds >= SECONDS && backlogSeconds < MAX_BACKLOG_SECONDS;
  goal(`${SECONDS} s lose no sample`, kept && lostSamples === 0 && !/lost|losing|behind/.test(output.stderr));
  goal(
    'each decoder reads its signal throughout',
    state.instances.length === 8 && copies.every((count) => count >= sent - 1),
  );
}

await inScratchFolder(async (folder) => {
  measureSparse(folder);
  console.log();
  await measureNetwork(folder);
});
