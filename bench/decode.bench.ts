/** The `decode` command as a whole: how soon it ends, and whether its memory grows with the file. */
import { appendFileSync, cpSync, mkdirSync, openSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inPackage } from '../host/common/paths.ts';
import { WavWriter } from '../host/files/formats/wav-writer.ts';
import navtex from '../plugins/navtex/index.ts';
import rtty from '../plugins/rtty/index.ts';
import { amplify, impair, type Recording, runEncoder } from '../sdk/testing/index.ts';
import { BIN, type Finished, goal, inScratchFolder, peakMemoryMb, percent, runProgram, table } from './measure.ts';

const TEXT = 'THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789\n'.repeat(12);
const RATE_HZ = 48_000;
const STARTS = 15;
const MORE_PLUGINS = 30;
const CLIPS = 500;

const spoil = (clean: Recording): Recording => amplify(impair(clean, { seed: 1, snrDb: 10 }), -15);
const SIGNALS = {
  rtty: spoil(runEncoder(rtty, TEXT, { rateHz: RATE_HZ })),
  navtex: spoil(runEncoder(navtex, TEXT, { rateHz: RATE_HZ, settings: { phasingSeconds: 2 } })),
};

function writeWav(path: string, { samples }: Recording, seconds: number): string {
  const writer = new WavWriter(openSync(path, 'w'), RATE_HZ, 1);
  while (writer.seconds < seconds) writer.write(samples.subarray(0, Math.ceil((seconds - writer.seconds) * RATE_HZ)));
  writer.close();
  return path;
}

function checked<Run extends Finished>(finished: Run): Run {
  if (!finished.stdout.includes('QUICK BROWN')) throw new Error('decode read nothing');
  return finished;
}

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

function measureStart(folder: string): void {
  // Reading extra certificates slows every start of Node, which would flatter the ratio.
  delete process.env.NODE_EXTRA_CA_CERTS;
  const rows = Object.entries(SIGNALS).map(([mode, signal]) => {
    const clip = writeWav(join(folder, 'clip.wav'), signal, 10);
    const pairs = Array.from({ length: STARTS }, () => [
      runProgram(process.execPath, ['-e', '0']),
      checked(runProgram(process.execPath, [BIN, 'decode', clip, '--mode', mode])),
    ]);
    const [bare, ours] = [0, 1].map((side) => median(pairs.map((pair) => pair[side].wallSeconds)));
    const [bareCpu, ourCpu] = [0, 1].map((side) => pairs.reduce((sum, pair) => sum + pair[side].cpuSeconds, 0));
    return { mode, bare, ours, cpuRatio: ourCpu / bareCpu };
  });
  const ms = (seconds: number): string => `${Math.round(1000 * seconds)} ms`;
  table(
    ['10 s at 48 kS/s', 'bare node', 'decode', 'ratio', 'CPU ratio'],
    ...rows.map(({ mode, bare, ours, cpuRatio }) => [
      mode,
      ms(bare),
      ms(ours),
      (ours / bare).toFixed(1),
      cpuRatio.toFixed(1),
    ]),
  );
  goal(
    'decode ends within 6 times a bare start',
    rows.every(({ bare, ours }) => ours <= 6 * bare),
  );
}

/** A copy of the package, in which the largest bundled plugin is there `count` times more. */
function withMorePlugins(folder: string, count: number): string {
  const copy = join(folder, `package-${count}`);
  for (const name of ['plugins', 'dist', 'package.json'])
    cpSync(inPackage(name), join(copy, name), { recursive: true, filter: (path) => !path.endsWith('demo') });
  symlinkSync(inPackage('node_modules'), join(copy, 'node_modules'));
  for (let n = 0; n < count; n++) {
    cpSync(inPackage('plugins', 'ft8'), join(copy, 'plugins', `more${n}`), { recursive: true });
    for (const end of ['json', 'cjs'])
      cpSync(inPackage('dist', 'plugins', `ft8.${end}`), join(copy, 'dist', 'plugins', `more${n}.${end}`));
  }
  return join(copy, 'dist', 'skywave.js');
}

function measureGrowth(folder: string): void {
  const clip = writeWav(join(folder, 'clip.wav'), SIGNALS.rtty, 10);
  const bins = [0, MORE_PLUGINS].map((count) => withMorePlugins(folder, count));
  const decode = (bin: string, path: string): Finished =>
    checked(runProgram(process.execPath, [bin, 'decode', path, '--mode', 'rtty']));
  const pairs = Array.from({ length: 2 * STARTS }, () => bins.map((bin) => decode(bin, clip).cpuSeconds));
  const [usual, more] = [0, 1].map((side) => pairs.reduce((sum, pair) => sum + pair[side], 0) / pairs.length);
  goal(
    `${MORE_PLUGINS} more bundled plugins add under 5 % of CPU time: ${percent(more / usual - 1)}`,
    more < 1.05 * usual,
  );

  const clips = join(folder, 'clips');
  mkdirSync(clips);
  const short = writeWav(join(folder, 'short.wav'), SIGNALS.rtty, 4);
  for (let n = 0; n < CLIPS; n++) cpSync(short, join(clips, `${n}.wav`));
  const share = decode(BIN, clips).cpuSeconds / CLIPS / decode(BIN, short).cpuSeconds;
  goal(
    `each of ${CLIPS} clips in a folder takes at most a tenth of the CPU time of one alone: ${percent(share)}`,
    share <= 0.1,
  );
}

function writeBand(path: string, seconds: number): string {
  const { samples } = spoil(runEncoder(rtty, TEXT.slice(0, 30), { kind: 'iq', rateHz: 2_400_000 }));
  const bytes = new Uint8ClampedArray(samples.length).map((_, at) => 127.5 + 16 * samples[at]);
  writeFileSync(path, '');
  for (let written = 0; written < seconds * 4_800_000; written += bytes.length)
    appendFileSync(path, new Uint8Array(bytes.buffer));
  return path;
}

function measureMemory(folder: string): void {
  const peakMb = (...args: string[]): number =>
    median([0, 1, 2].map(() => checked(peakMemoryMb(folder, ['decode', ...args])).peakMb));
  const wav = (mode: keyof typeof SIGNALS) => (seconds: number) =>
    peakMb(writeWav(join(folder, 'long.wav'), SIGNALS[mode], seconds), '--mode', mode);
  const band = (seconds: number): number =>
    peakMb(writeBand(join(folder, 'band.cu8'), seconds), '--mode', 'rtty', '--rate', '2.4M');
  const compressed = (extension: string) => (seconds: number) => {
    const path = join(folder, `long.${extension}`);
    runProgram('sox', [writeWav(join(folder, 'long.wav'), SIGNALS.rtty, seconds), path]);
    return peakMb(path, '--mode', 'rtty');
  };
  const cases = [
    ['rtty, 48 kS/s WAV', 60, wav('rtty')],
    ['rtty, 48 kS/s WAV', 360, wav('rtty')],
    ['navtex, 48 kS/s WAV', 60, wav('navtex')],
    ['navtex, 48 kS/s WAV', 360, wav('navtex')],
    ['rtty, MP3', 60, compressed('mp3')],
    ['rtty, FLAC', 60, compressed('flac')],
    ['rtty, Ogg Vorbis', 60, compressed('ogg')],
    ['rtty, 2.4 MS/s cu8', 20, band],
  ] as const;
  const rows = cases.map(([name, seconds, measure]) => ({
    name,
    seconds,
    short: measure(seconds),
    long: measure(10 * seconds),
  }));
  table(
    ['peak memory', 'length', 'that file', 'ten times as long', 'ratio'],
    ...rows.map(({ name, seconds, short, long }) => [
      name,
      `${seconds} s`,
      `${short.toFixed(0)} MB`,
      `${long.toFixed(0)} MB`,
      (long / short).toFixed(2),
    ]),
  );
  goal(
    'ten times the length takes at most 1.1 times the memory',
    rows.every(({ short, long }) => long <= 1.1 * short),
  );
}

await inScratchFolder((folder) => {
  measureStart(folder);
  measureGrowth(folder);
  console.log();
  measureMemory(folder);
});
