/** Broadcast FM from GNU Radio's modulator: how well it is heard, and what that costs beside AM. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hearAt, stereoQuality } from '../test/support/hearing.ts';
import { cpuSeconds, goal, inScratchFolder, percent, runProgram, table } from './measure.ts';

const RATE_HZ = 2_400_000;
const OFFSET_HZ = 400_000;
const SECONDS = 4;
const ROUNDS = 9;

function floatsIn(path: string): Float32Array {
  return new Float32Array(new Uint8Array(readFileSync(path)).buffer);
}

await inScratchFolder(async (folder) => {
  const [iqPath, soundPath] = ['fm.cf32', 'sound.f32'].map((name) => join(folder, name));
  const script = fileURLToPath(new URL('gnuradio-stereo.py', import.meta.url));
  const recording = { kind: 'iq' as const, rateHz: RATE_HZ, samples: new Uint8Array() };
  const rows = [];
  for (const [side, name] of ['left', 'right'].entries()) {
    runProgram('/usr/bin/python3', [script, iqPath, soundPath, name, `${SECONDS}`]);
    // In a dongle's eight bits.
    recording.samples = Uint8Array.from(floatsIn(iqPath), (value) => 128 + 64 * value);
    const ours = stereoQuality(await hearAt(recording, OFFSET_HZ, { mode: 'wfm' }), 1000, side);
    rows.push({ name, ours, peer: stereoQuality(floatsIn(soundPath), 1000, side) });
  }
  const cells = ({ separationDb, distortion }: ReturnType<typeof stereoQuality>): string[] => [
    separationDb.toFixed(1),
    `${(100 * distortion).toFixed(2)} %`,
  ];
  table(
    ['1 kHz on the', 'separation, dB', 'distortion and noise', "GNU Radio's separation", 'and its distortion'],
    ...rows.map(({ name, ours, peer }) => [name, ...cells(ours), ...cells(peer)]),
  );

  const kinds = {
    AM: { mode: 'am' },
    'synchronous AM': { mode: 'sam' },
    'AM with the blanker': { mode: 'am', blanker: true },
    'stereo FM': { mode: 'wfm' },
  } as const;
  const least = new Map<string, number>();
  for (let round = 0; round < ROUNDS; round++)
    for (const [name, listening] of Object.entries(kinds)) {
      const seconds = await cpuSeconds(() => hearAt(recording, OFFSET_HZ, { agc: 'slow', ...listening }));
      least.set(name, Math.min(seconds / SECONDS, least.get(name) ?? Infinity));
    }
  const ratioOf = (name: string): number => Number(least.get(name)) / Number(least.get('AM'));
  table(
    ['2.4 MS/s cu8 to sound', 'of one core', 'ratio'],
    ...[...least].map(([name, share]) => [name, percent(share), ratioOf(name).toFixed(2)]),
  );
  goal(
    'at least 40 dB of separation',
    rows.every(({ ours }) => ours.separationDb >= 40),
  );
  goal(
    'under 0.5 % of distortion',
    rows.every(({ ours }) => ours.distortion < 0.005),
  );
  goal('stereo FM costs at most twice what AM does', ratioOf('stereo FM') <= 2);
});
