/** PSK in noise, drift and fading. No peer runs faster than real time. `PSK_SEED` picks other texts and noise. */
import {
  amplify,
  characterErrorRate,
  FADING,
  type Impairments,
  impair,
  mix,
  noise,
  type Recording,
  runDetector,
  runPlugin,
  secondsOf,
} from 'skywave/sdk/testing';
import psk from '../plugins/psk/index.ts';
import rtty from '../plugins/rtty/index.ts';
import { IQ, randomWords, send, type VARIANTS } from '../test/plugins/psk/signals.ts';
import { cpuSeconds, goal, percent, table } from './measure.ts';

const SEED = Number(process.env.PSK_SEED ?? 7300);
/** Each is found afresh, so what is lost while locking counts. */
const OVERS = Array.from({ length: 10 }, (_, index) => randomWords(SEED + index, 300));

interface Condition {
  variant: (typeof VARIANTS)[number];
  name: string;
  impairments: Omit<Impairments, 'seed'>;
  most?: number;
}

const white = (variant: Condition['variant'], ...levelsDb: number[]): Condition[] =>
  levelsDb.map((snrDb) => ({ variant, name: `white noise, ${snrDb} dB`.replace('-', '−'), impairments: { snrDb } }));

const CONDITIONS: Condition[] = [
  {
    variant: 'bpsk31',
    name: '15 Hz off, drifting 1 Hz/s, −11 dB',
    impairments: { snrDb: -11, offsetHz: 15, driftHzPerSecond: 1 },
    most: 0.02,
  },
  ...white('bpsk31', -9, -11, -13),
  { variant: 'bpsk31', name: 'good fading, 0 dB', impairments: { snrDb: 0, fading: FADING.good } },
  { variant: 'bpsk31', name: 'moderate fading, 0 dB', impairments: { snrDb: 0, fading: FADING.moderate } },
  { variant: 'bpsk31', name: 'poor fading, 0 dB', impairments: { snrDb: 0, fading: FADING.poor } },
  {
    variant: 'bpsk31',
    name: 'static crashes, −6 dB',
    impairments: { snrDb: -6, impulses: { perSecond: 10, levelDb: 25 } },
  },
  ...white('bpsk63', -8),
  ...white('bpsk125', -5),
  ...white('qpsk31', -9, -11, -13),
  { variant: 'qpsk31', name: 'moderate fading, 0 dB', impairments: { snrDb: 0, fading: FADING.moderate } },
  ...white('qpsk63', -8),
  ...white('qpsk125', -5),
];

async function errorRate({ variant, impairments }: Condition, frequencyHz?: number): Promise<number> {
  let sum = 0;
  for (const [index, over] of OVERS.entries()) {
    const recording = impair(send(over, { variant }), { ...impairments, seed: SEED + index });
    sum += characterErrorRate(over, (await runPlugin(psk, recording, { frequencyHz })).text);
  }
  return sum / OVERS.length;
}

const results = [];
for (const condition of CONDITIONS) {
  results.push({ ...condition, named: await errorRate(condition, 0), unaided: await errorRate(condition) });
}
console.log(`Character errors in ${OVERS.length} overs of about 300; the variant is never given.\n`);
table(
  ['variant', 'channel, SNR in 2500 Hz', 'frequency named', 'found in 4 kHz'],
  ...results.map(({ variant, name, named, unaided }) => [
    variant.toUpperCase(),
    name,
    percent(named),
    percent(unaided),
  ]),
);

const one = impair(send(OVERS.join(' ')), { seed: SEED, snrDb: 0 });
const crowd = mix(
  ...[...OVERS, ...OVERS].map((over, index) => amplify(send(over, {}, 150 * index - 1425), -30 - (index % 4) * 6)),
  noise(IQ, 60, SEED, -50),
);
const load = async (recording: Recording, run: (recording: Recording) => unknown): Promise<number> =>
  (await cpuSeconds(() => run(recording))) / secondsOf(recording);
await runPlugin(rtty, one);
const baseline = await load(one, (recording) => runPlugin(rtty, recording));
const loads = {
  'one signal, found in 4 kHz': await load(one, (recording) => runPlugin(psk, recording)),
  'twenty signals in the browser': await load(crowd, (recording) =>
    runPlugin(psk, recording, { settings: { browser: true } }),
  ),
};
table(
  ['CPU time', 'times real time', 'over the RTTY plugin, searching'],
  ...Object.entries(loads).map(([name, share]) => [name, (1 / share).toFixed(0), (share / baseline).toFixed(1)]),
);
const excerpt = { ...one, samples: one.samples.slice(0, 20 * IQ.rateHz) };
console.log(
  `Detecting it in ten seconds: ${(1000 * (await cpuSeconds(() => runDetector(psk, excerpt)))).toFixed(0)} ms\n`,
);

for (const { name, named, unaided, most } of results) {
  if (most) goal(`${name}: at most ${percent(most)} errors`, Math.max(named, unaided) <= most);
}
const junk = (await runPlugin(psk, noise(IQ, 600, SEED))).text.length;
goal(`ten minutes of noise print under 20 characters: ${junk}`, junk < 20);
