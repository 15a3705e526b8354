import { execFileSync } from 'node:child_process';
import { closeSync, ftruncateSync, openSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';
import { openRecording } from '../../../../../host/engine/sources/recording.ts';
import { WavWriter } from '../../../../../host/files/formats/wav-writer.ts';
import { impair, mix, sequence, silence } from '../../../../../sdk/testing/index.ts';
import { ROOT, skywave, startSkywave } from '../../../../support/cli.ts';
import { startConsole } from '../../../../support/console.ts';
import { needPeer } from '../../../../support/needs.ts';
import { hears, probes } from '../../../../support/radios/probe.ts';
import { startRtlTcp, tonesOnAir } from '../../../../support/radios/servers.ts';
import { readRecording, wavBytes } from '../../../../support/recordings.ts';
import { scratchFolder } from '../../../../support/scratch.ts';
import { tones } from '../../../../support/tones.ts';

const air = () => startRtlTcp((tuning) => tonesOnAir(tuning, [50_000_100, 0.3]));
/** Only a plugin's word for where its samples come from may differ. */
const eventsOf = (run) => run.events.map((event) => ({ ...event, fields: { ...event.fields, source: undefined } }));

describe('a recording replays to the events of the live run', () => {
  test.for([
    ['a.wav', []],
    ['a.sigmf-meta', []],
    ['a.wav', ['--remove-dc', '--ppm', '1.5', '--converter', '5G', '--center', '5.05001G']],
  ])('as %s %j', async ([name, corrections]) => {
    const path = join(scratchFolder(), name);
    const load = [...probes(), '--load', `probe@${corrections.length > 0 ? '5.05G' : '50M'}`, '--headless', '--json'];
    const live = await skywave([
      'listen',
      (await air()).source,
      '--rate',
      '250k',
      ...corrections,
      ...load,
      '--duration',
      '2',
      '--record',
      path,
    ]);
    expect(live.events.length).toBe(8);
    expect(eventsOf(await skywave(['listen', path, ...load]))).toEqual(eventsOf(live));
  });

  test('as SigMF, through a retune and a gap', async () => {
    const server = await air();
    const path = join(scratchFolder(), 'a.sigmf-meta');
    const load = [...probes(), '--load', 'probe@50M'];
    const { run, api, stop, sourceRunsOn } = await startConsole([
      server.source,
      '--rate',
      '250k',
      ...load,
      '--record',
      path,
    ]);
    await hears(run, 50_000_100);
    await api('PATCH', 'source', { centerHz: 49_950_000 });
    await hears(run, 50_000_100);
    server.stop();
    await sourceRunsOn(0.7);
    await server.restart();
    await run.until(() => run.events.some(({ text }) => text === 'gap'));
    await hears(run, 50_000_100);
    await stop();
    expect(JSON.parse(readFileSync(path, 'utf8')).captures).toHaveLength(3);
    expect(eventsOf(await skywave(['listen', path, ...load, '--headless', '--json']))).toEqual(eventsOf(run));
  });
});

test.for(['a.wav', 'a.sigmf-meta'])('%s, cut off by a kill, opens with its centre and time', async (name, context) => {
  needPeer(context, 'sox');
  const path = join(scratchFolder(), name);
  const run = startSkywave([
    'listen',
    (await air()).source,
    '--rate',
    '250k',
    '--headless',
    '--json',
    ...probes(),
    '--load',
    'probe@50M',
    '--record',
    path,
  ]);
  const { time, at } = await run.until(() => run.events[3]);
  run.child.kill('SIGKILL');
  await run.ended;
  const replay = await skywave(['decode', path, ...probes(), '--mode', 'probe', '--freq', '50M', '--json']);
  expect(replay.events[3]).toMatchObject({ time, at, frequencyHz: expect.closeTo(50_000_100, 0) });
  if (name === 'a.wav')
    expect(execFileSync('sox', ['-V0', path, '-t', 'u8', '-'], { maxBuffer: 1e9 }).length).toBeGreaterThan(500_000);
});

describe('by squelch', () => {
  const over = (seconds) => tones('iq', 48_000, seconds, [10_300, 0.2]);
  const pause = (seconds) => silence(over(1), seconds);
  function record(...args: string[]) {
    const [path, folder] = [join(scratchFolder(), 'band.wav'), scratchFolder()];
    const talk = sequence(pause(4), over(2), pause(1), over(1), pause(6), over(1), pause(5));
    writeFileSync(path, wavBytes(impair(mix(talk, tones('iq', 48_000, 20, [-15_000, 0.01])), { seed: 1, snrDb: 30 })));
    const facts = ['--iq', '--center', '7M', '--start', '2024-01-31T12:00:00Z'];
    return skywave([
      'listen',
      path,
      '--headless',
      ...facts,
      '--record',
      folder,
      '--record-squelch',
      '-30',
      ...args,
    ]).then(() =>
      Promise.all(
        readdirSync(folder)
          .filter((name) => !name.endsWith('data'))
          .map((name) => readRecording(join(folder, name))),
      ),
    );
  }
  const spanOf = ({ startMs, samples, rateHz }) =>
    [(startMs % 60_000) / 1000, samples.length / 2 / rateHz].map(Math.round);

  test('each transmission in a channel gets a file, from a second before it to two after', async () => {
    const takes = await record('--record-channel', '7.01M', '--record-width', '3k', '--record-format', 'wav');
    expect(takes.map(spanOf)).toEqual([
      [3, 7],
      [13, 4],
    ]);
    expect(takes[0]).toMatchObject({ kind: 'iq', centerHz: 7_010_000, rateHz: 4000 });
    const { samples, startMs } = takes[1];
    const onsetMs = startMs + samples.findIndex((value) => Math.abs(value) > 0.1) / 8;
    expect(Math.abs(onsetMs - Date.parse('2024-01-31T12:00:14Z'))).toBeLessThan(2);
  });

  test('a quiet channel gets none', async () => expect(await record('--record-channel', '6.985M')).toEqual([]));
});

test('the console records beside what is there, and gives the files out', async () => {
  const { run, api, state } = await startConsole([(await air()).source, '--rate', '250k', '--center', '50.02M']);
  expect((await api('PUT', 'recorder', { what: 'channel', frequencyHz: 60e6 })).body.error).toMatch(/60 MHz is not in/);
  await api('PUT', 'recorder', { format: 'wav' });
  await run.until(() => run.stderr.includes('recording to'));
  const { file } = (await state()).recorder;
  expect((await api('DELETE', `recordings/${file}`)).body.error).toMatch(/still being recorded/);
  await api('PATCH', 'source', { centerHz: 50_030_000 });
  await run.until(() => run.stderr.includes('_50030000Hz_IQ.wav'));
  await api('PUT', 'recorder', {});
  await run.until(() => run.stderr.includes('.sigmf-meta'));
  const { recorder, sources } = (await api('DELETE', 'recorder')).body;
  const names = sources.filter(({ id }) => id.startsWith('recordings/')).map(({ name }) => name);
  expect([recorder, names.length]).toEqual([null, 3]);
  expect((await api('GET', `recordings/${file}`)).body).toMatch(/^RIFF/);
  for (const name of names) await api('DELETE', `recordings/${name}`);
  expect(readdirSync(join(run.home, 'recordings'))).toEqual([]);
});

test('a file that is there is never written over', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.sigmf-meta'), 'mine');
  await skywave(['listen', '-', '--headless', '--record', join(folder, 'a.sigmf')], {
    input: wavBytes(tones('audio', 8000, 1, [440, 0.5])),
  });
  expect(readFileSync(join(folder, 'a.sigmf-meta'), 'utf8')).toBe('mine');
  expect((await readRecording(join(folder, 'a_2.sigmf-data'))).samples).toHaveLength(8000);
});

test('a disk that fills ends the recording, which opens, and not the decoding', async () => {
  const path = join(scratchFolder(), 'a.wav');
  const through = ['sh', '-c', 'trap "" XFSZ; ulimit -f 1000; exec "$@"', 'sh'];
  const input = wavBytes(tones('iq', 48_000, 10, [100, 0.5]));
  const run = await skywave(
    ['listen', '-', '--iq', '--headless', '--json', ...probes(), '--load', 'probe@0', '--record', path],
    { input, through },
  );
  expect([run.code, run.events.length]).toEqual([1, 40]);
  expect(run.stderr).toMatch(/recording in .* has stopped: the file would be too large/);
  expect((await readRecording(path)).samples.length).toBeGreaterThan(200_000);
});

test('past 4 GiB a WAV becomes RF64, which ffmpeg reads too', async (context) => {
  needPeer(context, 'ffmpeg');
  const path = join(scratchFolder(), 'long.wav');
  const writer = new WavWriter(openSync(path, 'w'), 1_000_000, 2, { chunks: () => ({}) });
  // The samples are a hole in the file.
  const fd = openSync(path, 'r+');
  writer.dataBytes = 4 * 1100e6;
  ftruncateSync(fd, statSync(path).size + writer.dataBytes);
  closeSync(fd);
  writer.close();
  const probed = execFileSync('ffprobe', ['-v', 'error', '-show_entries', 'format=duration', '-of', 'csv=p=0', path]);
  const source = await openRecording(path, { iq: true });
  source.close();
  expect([Number(probed), source.lengthSeconds()]).toEqual([1100, 1100]);
});

test.for(['take.wav', 'take.sigmf-meta'])('version 1 of %s opens', async (name) => {
  expect(await readRecording(join(ROOT, 'test/host/engine/pipeline/recorder/version-1', name))).toMatchObject({
    kind: 'audio',
    rateHz: expect.closeTo(1000.1, 6),
    centerHz: 10_489_550_000.5,
    startMs: Date.parse('2024-01-31T12:00:00.250Z'),
    modulation: 'lsb',
    samples: new Float32Array([0.5, -0.25, 0, 0.125]),
  });
});
