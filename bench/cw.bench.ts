/** Morse against multimon-ng, and the skimmer on a crowded band. `CW_SEED` picks other texts and noise. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  characterErrorRate,
  FADING,
  type Impairments,
  noise,
  type Recording,
  runDetector,
  runPlugin,
  secondsOf,
} from 'skywave/sdk/testing';
import skimmer from '../plugins/cw/cw-skimmer.plugin.ts';
import cw from '../plugins/cw/index.ts';
import {
  crowdedBand,
  fromEbook2cw,
  type Hand,
  oneLine,
  padded,
  randomText,
  scoreCalls,
  send,
  spoil,
} from '../test/plugins/cw/signals.ts';
import { cpuSeconds, goal, inScratchFolder, percent, runProgram, table } from './measure.ts';

const SEED = Number(process.env.CW_SEED ?? 7300);
const AUDIO = { kind: 'audio', rateHz: 8000 } as const;
const TONE_HZ = 730;
const TEXT = randomText(SEED, 1500);
/** A few deep fades make most of the errors, so one run says little. */
const FADING_RUNS = 4;
const BAND_SECONDS = 60;

interface Condition {
  name: string;
  /** Left out, ebook2cw sends at 20 WPM. */
  hand?: Hand;
  impairments: Omit<Impairments, 'seed'>;
  most?: number;
}

const UNEVEN = { jitter: 0.15 };
const CONDITIONS: Condition[] = [
  { name: 'ebook2cw, 10 dB', impairments: { snrDb: 10 } },
  { name: 'ebook2cw, −4 dB', impairments: { snrDb: -4 } },
  { name: 'ebook2cw, −8 dB', impairments: { snrDb: -8 }, most: 0.02 },
  { name: 'ebook2cw, −10 dB', impairments: { snrDb: -10 } },
  { name: 'ebook2cw, −12 dB', impairments: { snrDb: -12 } },
  { name: 'ebook2cw, static crashes, −3 dB', impairments: { snrDb: -3, impulses: { perSecond: 10, levelDb: 25 } } },
  { name: '15 % jitter, 0 dB', hand: UNEVEN, impairments: { snrDb: 0 } },
  { name: '15 % jitter, good fading, 0 dB', hand: UNEVEN, impairments: { snrDb: 0, fading: FADING.good }, most: 0.05 },
  { name: '15 % jitter, good fading, 10 dB', hand: UNEVEN, impairments: { snrDb: 10, fading: FADING.good } },
  { name: '15 % jitter, poor fading, 10 dB', hand: UNEVEN, impairments: { snrDb: 10, fading: FADING.poor } },
  { name: '40 WPM, −4 dB', hand: { wpm: 40 }, impairments: { snrDb: -4 } },
];

/** multimon-ng detects the envelope of all that it is given, so it gets a filter on the tone, and the dot's length. */
function readByMultimon(recording: Recording, wpm: number, folder: string) {
  const [raw, filtered] = ['signal.f32', 'filtered.raw'].map((name) => join(folder, name));
  const dotMs = String(1200 / wpm);
  writeFileSync(raw, recording.samples);
  const filter = ['sinc', '-t', '30', `${TONE_HZ - 40}-${TONE_HZ + 40}`, 'gain', '-n', '-3'];
  runProgram('sox', [
    '-V1',
    '-t',
    'f32',
    '-r',
    '8000',
    '-c',
    '1',
    raw,
    '-t',
    's16',
    '-r',
    '22050',
    filtered,
    ...filter,
  ]);
  const peer = runProgram('multimon-ng', ['-q', '-a', 'MORSE_CW', '-d', dotMs, '-g', dotMs, '-t', 'raw', filtered]);
  // It spells out each pattern that it does not know, which should count as one error.
  return { text: oneLine(peer.stdout.toString().replace(/<[^>]*>/g, '*')), cpuSeconds: peer.cpuSeconds };
}

function byHand(hand: Hand): Recording {
  const { samples } = send(TEXT, { ...hand, offsetHz: TONE_HZ, seed: SEED }, AUDIO.rateHz);
  return { ...AUDIO, samples: samples.filter((_, at) => at % 2 === 0).map((value) => 0.02 * value) };
}

async function compare(folder: string): Promise<void> {
  const machine = fromEbook2cw(TEXT, folder, ['-w', '20', '-f', String(TONE_HZ)]);
  const seconds = { signal: 0, ours: 0, theirs: 0 };
  const results = [];
  for (const [index, condition] of CONDITIONS.entries()) {
    const { hand, impairments } = condition;
    const clean = padded(hand ? byHand(hand) : machine);
    const runs = impairments.fading && condition.most ? FADING_RUNS : 1;
    let [ours, theirs] = [0, 0];
    for (let run = 0; run < runs; run++) {
      const recording = spoil(clean, { ...impairments, seed: SEED + index + 100 * run });
      const peer = readByMultimon(recording, hand?.wpm ?? 20, folder);
      let text = '';
      seconds.ours += await cpuSeconds(async () => ({ text } = await runPlugin(cw, recording)));
      seconds.theirs += peer.cpuSeconds;
      seconds.signal += secondsOf(recording);
      ours += characterErrorRate(TEXT, oneLine(text)) / runs;
      theirs += characterErrorRate(TEXT, peer.text) / runs;
    }
    results.push({ ...condition, ours, theirs });
  }
  console.log(`Character errors in ${TEXT.length}; only multimon-ng is told the tone and speed.\n`);
  table(
    ['sender, key-down SNR in 2500 Hz', 'Skywave', 'multimon-ng'],
    ...results.map(({ name, ours, theirs }) => [name, percent(ours), percent(theirs)]),
  );
  const [ratio, speed] = [seconds.ours / seconds.theirs, seconds.signal / seconds.ours];
  console.log(
    `CPU time, channelizer included: ${ratio.toFixed(0)} times multimon-ng's, ${speed.toFixed(0)} times real time`,
  );
  const excerpt = spoil({ ...machine, samples: machine.samples.slice(0, 10 * AUDIO.rateHz) }, { seed: SEED, snrDb: 0 });
  console.log(
    `Detecting it in ten seconds: ${(1000 * (await cpuSeconds(() => runDetector(cw, excerpt)))).toFixed(0)} ms\n`,
  );
  for (const { name, ours, most } of results) if (most) goal(`${name}: at most ${percent(most)} errors`, ours <= most);
  const hiss = noise(AUDIO, 600, SEED);
  const junk = [(await runPlugin(cw, hiss)).text.length, readByMultimon(hiss, 20, folder).text.length];
  goal(`ten minutes of noise print under 20 characters: ${junk[0]} (multimon-ng: ${junk[1]})`, junk[0] < 20);
}

async function skim(count: number, widthHz: number, seed: number) {
  const { recording, stations } = crowdedBand(seed, count, widthHz, BAND_SECONDS);
  let score = scoreCalls(stations, []);
  const cpu = await cpuSeconds(async () => {
    score = scoreCalls(stations, (await runPlugin(skimmer, recording, { settings: { widthHz } })).messages);
  });
  return { count, widthHz, ...score, load: cpu / BAND_SECONDS };
}

async function measureSkimmer(): Promise<void> {
  const bands = [];
  for (let index = 0; index < 5; index++) bands.push(await skim(50, 48_000, SEED + 100 * index));
  console.log(`\nThe skimmer, on ${BAND_SECONDS} s of stations at 15 to 40 WPM and 0 to 40 dB.\n`);
  table(
    ['stations', 'kHz', 'calls right', 'invented', 'of one core'],
    ...[...bands, await skim(200, 192_000, SEED)].map(({ count, widthHz, right, invented, load }) => [
      count,
      widthHz / 1000,
      right,
      invented.length,
      percent(load),
    ]),
  );
  goal(
    'in each band of 50: at least 47 right and at most one invented, in at most a quarter of one core',
    bands.every(({ right, invented, load }) => right >= 47 && invented.length <= 1 && load <= 0.25),
  );
  const { text, messages } = await runPlugin(skimmer, noise({ kind: 'iq', rateHz: 48_000 }, 600, SEED));
  goal(
    `ten minutes of noise in 48 kHz print under 20 characters: ${text.length}`,
    text.length < 20 && !messages.length,
  );
}

await inScratchFolder(compare);
await measureSkimmer();
