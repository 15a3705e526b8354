/** RTTY against minimodem, on signals that minimodem made. `RTTY_SEED` picks other texts and noise. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  characterErrorRate,
  FADING,
  type Impairments,
  impair,
  noise,
  Random,
  type Recording,
  runPlugin,
  secondsOf,
} from 'skywave/sdk/testing';
import rtty from '../plugins/rtty/index.ts';
import { cpuSeconds, goal, inScratchFolder, percent, runProgram, table } from './measure.ts';

const SEED = Number(process.env.RTTY_SEED ?? 7300);
const CHARACTERS = 4000;
const AUDIO = { kind: 'audio', rateHz: 8000 } as const;
const MODEM = ['--quiet', '--mark', '1585', '--space', '1415', 'rtty'];
const RAW = ['-t', 'f32', '-r', String(AUDIO.rateHz), '-c', '1'];

/** Random words and one group of figures in six, so that no decoder gains by knowing a language. */
function randomText(random: Random): string {
  let text = '';
  while (text.length < CHARACTERS) {
    const alphabet = random.below(6) === 0 ? '0123456789' : 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
    for (let left = 2 + random.below(6); left > 0; left--) text += alphabet[random.below(alphabet.length)];
    text += ' ';
  }
  return text;
}

interface Condition {
  name: string;
  impairments: Omit<Impairments, 'seed'>;
  /** The most errors we may make for each of minimodem's. */
  ratio?: number;
}

const CONDITIONS: Condition[] = [
  { name: 'white noise, −5 dB', impairments: { snrDb: -5 } },
  { name: 'white noise, −7 dB', impairments: { snrDb: -7 }, ratio: 0.5 },
  { name: 'white noise, −9 dB', impairments: { snrDb: -9 }, ratio: 0.5 },
  { name: 'white noise, −11 dB', impairments: { snrDb: -11 } },
  { name: 'good fading, 0 dB', impairments: { snrDb: 0, fading: FADING.good }, ratio: 1 },
  { name: 'moderate fading, 0 dB', impairments: { snrDb: 0, fading: FADING.moderate }, ratio: 1 },
  { name: 'poor fading, −5 dB', impairments: { snrDb: -5, fading: FADING.poor }, ratio: 1 },
  { name: 'poor fading, 0 dB', impairments: { snrDb: 0, fading: FADING.poor }, ratio: 1 },
  { name: 'poor fading, 10 dB', impairments: { snrDb: 10, fading: FADING.poor }, ratio: 1 },
  { name: 'static crashes, −3 dB', impairments: { snrDb: -3, impulses: { perSecond: 10, levelDb: 25 } } },
];

await inScratchFolder(async (folder) => {
  const wav = join(folder, 'signal.wav');
  const raw = join(folder, 'signal.f32');
  const text = randomText(new Random(SEED));
  runProgram(
    'minimodem',
    ['--tx', '--samplerate', String(AUDIO.rateHz), '--volume', '0.02', '-f', wav, ...MODEM],
    text,
  );
  const sent = runProgram('sox', [wav, ...RAW, '-']).stdout;
  const clean: Recording = { ...AUDIO, samples: new Float32Array(new Uint8Array(sent).buffer) };
  const seconds = { ours: 0, theirs: 0 };

  async function decodeBoth(recording: Recording): Promise<{ ours: string; theirs: string }> {
    writeFileSync(raw, recording.samples);
    runProgram('sox', ['-V1', ...RAW, raw, wav]);
    const peer = runProgram('minimodem', ['--rx', '-c', '1.0', '-f', wav, ...MODEM]);
    let ours = '';
    seconds.theirs += peer.cpuSeconds;
    seconds.ours += await cpuSeconds(async () => {
      ours = (await runPlugin(rtty, recording)).text;
    });
    return { ours, theirs: peer.stdout.toString('latin1') };
  }

  const results = [];
  for (const [index, condition] of CONDITIONS.entries()) {
    const { ours, theirs } = await decodeBoth(impair(clean, { ...condition.impairments, seed: SEED + index }));
    results.push({ ...condition, ours: characterErrorRate(text, ours), theirs: characterErrorRate(text, theirs) });
  }
  console.log(`Character errors in ${text.length} at 45.45 Bd, 170 Hz; only minimodem is told the tones and speed.\n`);
  table(
    ['channel, SNR in 2500 Hz', 'Skywave', 'minimodem -c 1.0'],
    ...results.map(({ name, ours, theirs }) => [name, percent(ours), percent(theirs)]),
  );
  const speed = (CONDITIONS.length * secondsOf(clean)) / seconds.ours;
  const cpuRatio = (seconds.ours / seconds.theirs).toFixed(1);
  console.log(`CPU time, channelizer included: ${cpuRatio} times minimodem's, ${speed.toFixed(0)} times real time\n`);

  const junk = await decodeBoth(noise(AUDIO, 600, SEED));
  for (const { name, ours, theirs, ratio } of results) {
    if (ratio) goal(`${name}: at most ${ratio} times minimodem's errors`, ours <= ratio * theirs);
  }
  goal(
    `ten minutes of noise print under 20 characters: ${junk.ours.length} (minimodem: ${junk.theirs.length})`,
    junk.ours.length < 20,
  );
});
