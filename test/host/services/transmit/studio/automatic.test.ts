/** The air is standard input, which runs as fast as it is fed, and what is sent goes to files. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { runEncoder, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import cw from '../../../../../plugins/cw/index.ts';
import sstv from '../../../../../plugins/sstv/index.ts';
import { testCard } from '../../../../../sdk/index.ts';
import { picturesOf, psnrDb, rowsOf } from '../../../../sdk/picture/measures.ts';
import { readRecording, s16Bytes } from '../../../../support/recordings.ts';
import { tones } from '../../../../support/tones.ts';
import { QUICKLY, startShack } from '../shack.ts';

const RATE_HZ = 8000;
const CARD = testCard(160, 120);
const PICTURE = runEncoder(sstv, { picture: CARD }, { settings: { mode: 'robot-bw8', callSign: 'K1ABC' } });
const tone = (hz, seconds) => tones('audio', RATE_HZ, seconds, [hz, 0.3]);
const hiss = (seconds) => ({ samples: new Float32Array(seconds * RATE_HZ) });

async function openChannel(...more: string[]) {
  let [seed, seconds] = [1, 0];
  const noise = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return 0.04 * (seed / 2_147_483_647 - 0.5);
  };
  const bytesOf = ({ samples }) => {
    seconds += samples.length / RATE_HZ;
    return s16Bytes(samples.map((value) => value + noise()));
  };
  const args = [
    '-',
    '--format',
    's16',
    '--rate',
    '8k',
    '--load',
    'sstv',
    '--call',
    'N0CALL',
    '--tx',
    'output=file',
    '--arm',
    ...more,
  ];
  const shack = await startShack(args, { onStart: ({ child }) => child.stdin.write(bytesOf(hiss(2))) });
  const automatons = async () => (await shack.api('GET', 'studio')).body;
  return {
    ...shack,
    automatons,
    /** Resolves when Skywave has heard it, but for what its filters hold. */
    async air(...sounds) {
      for (const sound of sounds) shack.run.child.stdin.write(bytesOf(sound));
      await expect.poll(async () => (await shack.state()).source.seconds, QUICKLY).toBeGreaterThan(seconds - 0.1);
    },
    /** The titles of what has been sent or is being prepared. */
    async sent() {
      const marker = await shack.outcomeOf(await shack.queue({ tone: 'burst' }));
      await shack.run.until(() => shack.run.stderr.includes(marker.recording));
      return [...shack.run.stderr.matchAll(/sending (?!1750)(.*)/g)].map(([, title]) => title);
    },
    recording(name) {
      const folder = join(shack.run.home, 'recordings');
      return readRecording(
        join(
          folder,
          readdirSync(folder).find((file) => file.startsWith(`sent-${name}`)),
        ),
      );
    },
  };
}

test('the repeater answers a burst in Morse, receives a picture and sends it back, and answers nothing else', async () => {
  const { air, sent, automatons, recording } = await openChannel('--repeater', '--tx', 'repeaterSeconds=4');
  const untilStatus = (status) => expect.poll(async () => (await automatons()).repeater.status, QUICKLY).toBe(status);
  await air(tone(1500, 2), hiss(2), tone(1750, 0.2), hiss(2), tone(1750, 11), hiss(2));
  expect(await sent()).toEqual([]);

  await air(tone(1760, 1.5), hiss(2));
  await untilStatus('waiting for a picture');
  expect((await runPlugin(cw, await recording('cw'), { frequencyHz: 700 })).text.trim()).toBe('N0CALL K');
  await air(hiss(3), PICTURE, hiss(1));
  await untilStatus('has a picture');
  await air(hiss(4));
  await untilStatus('waiting for 1750 Hz');
  const repeated = await runPlugin(sstv, await recording('sstv'));
  const [{ picture, mode }] = picturesOf(repeated);
  const [direct] = picturesOf(await runPlugin(sstv, PICTURE));
  expect([mode, repeated.messages.map(({ text }) => text)]).toEqual(['Robot BW8', ['N0CALL']]);
  const [belowDb, barDb] = [
    [10, 120],
    [0, 7],
  ].map((rows) => psnrDb(rowsOf(direct.picture, ...rows), rowsOf(picture, ...rows)));
  if (process.env.SKYWAVE_FIGURES) console.log({ belowDb, barDb });
  expect(belowDb).toBeGreaterThan(25);
  expect(barDb).toBeLessThan(12);

  // A picture that begins too late is not for the repeater.
  await air(tone(1750, 1.5), hiss(2));
  await untilStatus('waiting for a picture');
  await air(hiss(7), PICTURE, hiss(5));
  expect(await sent()).toEqual(['Morse: N0CALL K', 'SSTV: Robot BW8', 'Morse: N0CALL K']);
});

test("the beacon sends the tray's pictures in turn, on its timer, and only into a clear channel", async () => {
  const { api, air, sent, automatons } = await openChannel('--tx', 'beaconMinutes=0.5', '--tx', 'clearSeconds=5');
  const untilStatus = (status) => expect.poll(async () => (await automatons()).beacon.status, QUICKLY).toMatch(status);
  expect((await api('PATCH', 'studio/automatic', { beacon: true })).body.error).toMatch(/picture in the tray/);
  for (const format of ['Robot BW8', 'Robot 24', 'SC1-BW8'])
    await api('POST', 'studio/tray', { plugin: 'sstv', format, template: 'CQ' });
  await api('PATCH', 'studio/tray/2', { beacon: false });
  await api('PATCH', 'studio/automatic', { beacon: true });

  await air(tone(900, 6), hiss(3), PICTURE, hiss(3));
  expect([await sent(), (await automatons()).beacon.status]).toEqual([[], 'waiting for a clear channel']);
  await air(hiss(6));
  await untilStatus(/next in/);
  await air(hiss(24));
  expect(await sent()).toEqual(['SSTV: Robot BW8']);
  await air(hiss(8));
  expect(await sent()).toEqual(['SSTV: Robot BW8', 'SSTV: SC1-BW8']);
  await api('DELETE', 'transmit/queue');
  expect((await automatons()).beacon.on).toBe(false);
});
