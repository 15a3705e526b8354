import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import {
  amplify,
  impair,
  mix,
  noise,
  runDetector,
  runEncoder,
  runPlugin,
  sequence,
  silence,
} from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { burstOf } from '../../../plugins/same/encoder.ts';
import { describe, isWanted, parseHeader } from '../../../plugins/same/header.ts';
import same from '../../../plugins/same/index.ts';
import { needPeer } from '../../support/needs.ts';
import { readRecording } from '../../support/recordings.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { tones } from '../../support/tones.ts';

const AUDIO = { kind: 'audio', rateHz: 12_500 } as const;
const HEADER = 'ZCZC-WXR-TOR-020103-129047-039000+0130-1231830-KEAX/NWS-';
const sent = runEncoder(same, HEADER, AUDIO);

const bursts = (...texts) =>
  sequence(...texts.flatMap((text) => [{ ...AUDIO, samples: burstOf(text) }, silence(AUDIO, 1)]));
const damaged = (at, character) => HEADER.slice(0, at) + character + HEADER.slice(at + 1);
const heardIn = async (recording, options) =>
  (await runPlugin(same, recording, options)).messages.map(({ fields }) => fields.header ?? fields.kind);

test('puts a header into words, as an alert, and tells its end once', async () => {
  const { messages, events } = await runPlugin(same, sequence(silence(AUDIO, 2), sent));
  expect(messages.map(({ text }) => text)).toEqual([
    'Tornado warning from the weather service (KEAX/NWS) for Leavenworth (Kansas), north-west Clay (Missouri), ' +
      `all of Ohio; valid 1 h 30 min from 18:30 UTC on day 123 of the year\n${HEADER}`,
    'NNNN',
  ]);
  expect(messages[0]).toMatchObject({ at: expect.closeTo(2, 2), fields: { alert: true, bursts: 3, doubtful: false } });
  expect(events).toHaveLength(2);
  expect(describe(parseHeader('ZCZC-XYZ-QQA-099001+0000-0010000-ABC-'))).toMatch(
    /^Unknown watch QQA from XYZ .* area 099001/,
  );
});

test.for([
  [damaged(0, '\xa5'), damaged(10, 'X'), damaged(15, '7')],
  [damaged(14, '9'), damaged(33, '-'), damaged(55, 'Q')],
  [damaged(2, 'N'), damaged(19, '+'), damaged(49, '\0')],
  [HEADER.slice(0, 20), HEADER, HEADER],
])('outvotes damage in each burst: %j', async (texts) => {
  expect(await heardIn(bursts(...texts))).toEqual([HEADER]);
});

test('two bursts are enough if they agree, and one never is', async () => {
  expect(await heardIn(sequence(bursts(HEADER), silence(AUDIO, 2.1), bursts(HEADER, 'NNNN')))).toEqual([HEADER, 'end']);
  expect(await heardIn(bursts(HEADER, damaged(15, '1')))).toEqual([]);
  expect(await heardIn(bursts(HEADER))).toEqual([]);
});

test.for([
  { snrDb: 3 },
  { snrDb: 8, clockErrorPpm: 12_000 },
  { snrDb: 8, clockErrorPpm: -12_000 },
  { snrDb: 10, impulses: { perSecond: 5, levelDb: 20 } },
])('reads it at %j, at any block size', async (impairments) => {
  const heard = impair(sequence(silence(AUDIO, 1), sent), { seed: 1, ...impairments });
  expect(await heardIn(heard)).toEqual([HEADER, 'end']);
  expect((await runPlugin(same, heard, { blockSize: 101 })).events).toEqual((await runPlugin(same, heard)).events);
});

test('reads FM that is 1 kHz off, and detects it', async () => {
  const radio = impair(runEncoder(same, HEADER, { kind: 'iq', rateHz: 48_000 }), {
    seed: 1,
    snrDb: 14,
    offsetHz: 1000,
  });
  expect(await heardIn(radio, { frequencyHz: 0 })).toEqual([HEADER, 'end']);
  expect(runDetector(same, radio).confidence).toBeGreaterThan(0.9);
});

test('keeps the voice, and neither the header nor the end', async () => {
  const voice = tones('audio', AUDIO.rateHz, 5, [500, 0.3]);
  const whole = sequence(bursts(HEADER, HEADER, HEADER), voice, silence(AUDIO, 1), bursts('NNNN', 'NNNN', 'NNNN'));
  const { events } = await runPlugin(same, whole);
  const kept = events.flatMap(({ samples = [] }) => [...samples]);
  expect(kept.length / AUDIO.rateHz).toBeCloseTo(6.9, 0);
  expect(kept.reduce((sum, value) => sum + value * value, 0) / AUDIO.rateHz).toBeCloseTo(5 * 0.045, 2);
  expect((await runPlugin(same, whole, { settings: { keepSound: false } })).events).toHaveLength(2);
});

test('filters by event and area', async () => {
  const wanted = (events, areas, header = HEADER) => isWanted(parseHeader(header), events, areas);
  expect([
    wanted('svr, to?', ''),
    wanted('', '20103'),
    wanted('', '029000'),
    wanted('', '039035'),
    wanted('', '029047'),
  ]).not.toContain(false);
  expect([wanted('SVR', ''), wanted('', '020209'), wanted('', '229047'), wanted('TOR', '048000')]).not.toContain(true);
  expect(wanted('SVR', '048000', HEADER.replace('TOR', 'EAN'))).toBe(true);
  expect(await heardIn(sent, { settings: { events: 'SVR' } })).toEqual([]);
});

test('noise and its own two tones give nothing, and the encoder refuses what is no header', async () => {
  const junk = sequence(
    noise(AUDIO, 60, 1),
    mix(amplify(noise(AUDIO, 5, 2), -20), tones('audio', AUDIO.rateHz, 5, [2083, 0.3], [1562, 0.3])),
  );
  expect((await runPlugin(same, junk)).events).toEqual([]);
  expect(runDetector(same, junk)).toBeUndefined();
  expect(() => runEncoder(same, 'hello')).toThrow('the text is a header');
});

test('reads what minimodem sends, three times over', async (context) => {
  needPeer(context, 'minimodem');
  const path = join(scratchFolder(), 'burst.wav');
  execFileSync('minimodem', ['--tx', '-f', path, 'same'], { input: HEADER });
  const burst = await readRecording(path, {});
  for (const pause of [silence(burst, 1), silence(burst, 0)]) {
    expect(await heardIn(sequence(burst, pause, burst, pause, burst))).toEqual([HEADER]);
  }
});

test('multimon-ng reads our encoder', (context) => {
  needPeer(context, 'multimon-ng');
  const { samples } = runEncoder(same, HEADER, { rateHz: 22_050 });
  const input = new Uint8Array(Int16Array.from(samples, (value) => 20_000 * value).buffer);
  const printed = execFileSync('multimon-ng', ['-q', '-a', 'EAS', '-t', 'raw', '-'], { input, encoding: 'utf8' });
  expect(printed).toContain(`EAS: ${HEADER}\nEAS: NNNN`);
});
