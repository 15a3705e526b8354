/** Auto on ten minutes each of what holds no message. */
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TAU } from '../sdk/index.ts';
import { mix, noise, Random, type Recording, secondsOf, sequence, silence } from '../sdk/testing/index.ts';
import { corpusPath } from '../test/sdk/picture/corpus.ts';
import { decode } from './air.ts';
import { goal, inScratchFolder, runProgram, table } from './measure.ts';

const SECONDS = 600;
const MAX_CHARACTERS = 20;
const AUDIO = { kind: 'audio', rateHz: 12_000 } as const;
const IQ = { kind: 'iq', rateHz: 48_000 } as const;
const VOICES = ['en-us', 'en-gb+f3', 'de', 'fr+f2', 'es+m3', 'it+f4', 'ru', 'nl+m7'];
const WORDS =
  'station calling again from the harbour with wind and rain over coastal waters my antenna is a long wire thank you for report please repeat your name good evening to everyone on this frequency seven three'.split(
    ' ',
  );

type Sampling = typeof AUDIO | typeof IQ;

/** `frequencyHz` may change with the time. */
function tones(sampling: Sampling, parts: { level: number; frequencyHz(seconds: number): number }[]): Recording {
  const { samples } = silence(sampling, SECONDS);
  const width = sampling.kind === 'iq' ? 2 : 1;
  for (const { level, frequencyHz } of parts) {
    let [real, imaginary, cos, sin] = [level * Math.cos(frequencyHz(0)), level * Math.sin(frequencyHz(0)), 1, 0];
    for (let n = 0; width * n < samples.length; n++) {
      if (n % 256 === 0) {
        const step = (TAU * frequencyHz(n / sampling.rateHz)) / sampling.rateHz;
        [cos, sin] = [Math.cos(step), Math.sin(step)];
      }
      const next = real * cos - imaginary * sin;
      imaginary = real * sin + imaginary * cos;
      real = next;
      samples[width * n] += real;
      if (width === 2) samples[2 * n + 1] += imaginary;
    }
  }
  return { ...sampling, samples };
}

const carriers = (sampling: Sampling): Recording =>
  tones(
    sampling,
    [600, 770, 1000, 1215, 1900, 2400].map((hz, at) => ({
      level: 0.2 * 0.4 ** at,
      frequencyHz: (seconds) => (sampling.kind === 'iq' ? 7 * (hz - 1400) : hz) + at * Math.sin(seconds / 40),
    })),
  );

/** The harmonics of a rectifier, as the grid's frequency wanders. */
const buzz = (mainsHz: number): Recording =>
  tones(
    AUDIO,
    Array.from({ length: 60 }, (_, at) => ({
      level: (at % 2 ? 0.1 : 0.04) / (at + 1) ** 0.7,
      frequencyHz: (seconds) => (at + 1) * (mainsHz + 0.04 * Math.sin(seconds / 17)),
    })),
  );

const fromFloats = (bytes: Buffer): Recording => ({
  ...AUDIO,
  samples: new Float32Array(new Uint8Array(bytes).buffer),
});
const toAudio = (input: string[], bytes?: Buffer): Recording =>
  fromFloats(
    runProgram('sox', ['-V1', ...input, '-t', 'f32', '-r', `${AUDIO.rateHz}`, '-c', '1', '-', 'gain', '-6'], bytes)
      .stdout,
  );

function lasting(next: (turn: number) => Recording): Recording {
  const parts: Recording[] = [];
  for (let seconds = 0; seconds < SECONDS; seconds += secondsOf(parts[parts.length - 1]))
    parts.push(next(parts.length));
  const { samples } = sequence(...parts);
  return { ...AUDIO, samples: samples.subarray(0, SECONDS * AUDIO.rateHz) };
}

function synthesizedSpeech(): Recording {
  const random = new Random(1);
  return lasting((turn) => {
    const text = Array.from(
      { length: 60 },
      () => WORDS[random.below(WORDS.length)] + ['', '', '', '', ',', '.'][random.below(6)],
    ).join(' ');
    const voice = [
      '-v',
      VOICES[turn % VOICES.length],
      '-s',
      `${130 + random.below(70)}`,
      '-p',
      `${20 + random.below(60)}`,
    ];
    return toAudio(['-t', 'wav', '-'], runProgram('espeak-ng', [...voice, '--stdout', text]).stdout);
  });
}

/** The programmes in the DRM recordings, each time at another speed and pitch. */
function broadcasts(folder: string): Recording {
  const files = readdirSync(corpusPath('drm')).filter((name) => name.endsWith('.au'));
  const paths = files.flatMap((name) =>
    decode(folder, [corpusPath(`drm/${name}`), '--mode', 'drm']).events.flatMap((event) =>
      event.type === 'audio' ? event.path : [],
    ),
  );
  return lasting((turn) => {
    const bytes = runProgram('sox', [
      '-V1',
      paths[turn % paths.length],
      '-t',
      'wav',
      '-',
      'gain',
      '-3',
      'speed',
      `${0.85 + 0.035 * (turn % 10)}`,
    ]).stdout;
    return toAudio(['-t', 'wav', '-'], bytes);
  });
}

await inScratchFolder((folder) => {
  const noisy = (recording: Recording): Recording => mix(recording, noise(recording, SECONDS, 2, -55));
  const kinds: Record<string, () => Recording> = {
    'noise, audio': () => noise(AUDIO, SECONDS, 1),
    'noise, IQ': () => noise(IQ, SECONDS, 1),
    'six carriers, audio': () => noisy(carriers(AUDIO)),
    'six carriers, IQ': () => noisy(carriers(IQ)),
    'speech, from espeak-ng': () => noisy(synthesizedSpeech()),
    'speech and music, off the air': () => noisy(broadcasts(folder)),
    'buzz, 50 Hz': () => noisy(buzz(50)),
    'buzz, 60 Hz': () => noisy(buzz(60)),
  };
  const results = Object.entries(kinds).map(([name, make]) => {
    const { kind, rateHz, samples } = make();
    const path = join(folder, 'junk.raw');
    writeFileSync(path, samples);
    const { events, found, cpuSeconds } = decode(folder, [
      path,
      '--format',
      kind === 'iq' ? 'cf32' : 'f32',
      '--rate',
      `${rateHz}`,
    ]);
    const characters = events.reduce((sum, event) => sum + (event.type === 'text' ? event.text.length : 0), 0);
    const others = events.filter(({ type }) => type !== 'text' && type !== 'status').length;
    return {
      name,
      characters,
      others,
      started: found.map(({ mode }) => mode).join(', ') || '–',
      speed: Math.round(SECONDS / cpuSeconds),
    };
  });
  table(
    ['ten minutes of', 'characters', 'messages, pictures and sounds', 'decoders started', 'times real time'],
    ...results.map(Object.values),
  );
  goal(
    `each gives no message or picture, and under ${MAX_CHARACTERS} characters`,
    results.every(({ characters, others }) => characters < MAX_CHARACTERS && others === 0),
  );
});
