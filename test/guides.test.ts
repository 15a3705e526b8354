/**
 * The guides' commands, each guide from an empty home. Only their ports are changed, to free ones.
 * `SKYWAVE_BIN` names the command of an installed Skywave, to follow them with that.
 */
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { extractChannels } from '../sdk/channel/extract.ts';
import { Mixer, Resampler } from '../sdk/index.ts';
import { Random, signalPower } from '../sdk/testing/index.ts';
import { BIN, follow, ROOT } from './support/cli.ts';
import { readCorpus } from './support/corpus.ts';
import { needCorpus } from './support/needs.ts';
import { alsaCard } from './support/radios/card.ts';
import { fakeDongle } from './support/radios/dongle.ts';
import { startServer } from './support/radios/servers.ts';
import { interleave, s16Bytes } from './support/recordings.ts';
import { startRigctld } from './support/rigctld.ts';
import { scratchFolder } from './support/scratch.ts';

beforeEach(needCorpus);

const GUIDES = readFileSync(join(ROOT, 'docs/guides.md'), 'utf8').split(/^## /m);

function openGuide(title: string, ports = {}) {
  const text = GUIDES.find((guide) => guide.startsWith(title));
  const blocks = (language) =>
    [...text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, 'gs'))].map(([, code]) => code);
  const commands = blocks('sh').flatMap((code) => code.split('\n'));
  const [home, cwd, bin] = [scratchFolder(), scratchFolder(), scratchFolder()];
  symlinkSync(process.env.SKYWAVE_BIN ?? BIN, join(bin, 'skywave'));
  onTestFinished(({ task }) => task.result.state === 'pass' && expect(commands, 'never run').toEqual([]));

  /** Starts the next command. With `CI` set, `--open` starts no browser. */
  function start({ env } = {}) {
    const line = commands.shift().replace(/\b\d{4,5}\b/g, (port) => ports[port] ?? port);
    const more = { PATH: `${bin}:${process.env.PATH}`, SKYWAVE_HOME: home, SKYWAVE_SOAPY_LIBRARY: 'none', CI: 'true' };
    return follow(spawn('sh', ['-c', `exec ${line}`], { cwd, env: { ...process.env, ...more, ...env } }));
  }

  async function finish(run) {
    await run.ended;
    expect(run.code, run.stderr).toBe(0);
    expect(run.stderr).not.toMatch(/^skywave: /m);
    return run.stdout;
  }

  /** Ends the next command with Ctrl-C once it has printed this, and `meanwhile` has been done. */
  async function listen(radio, printed: RegExp, meanwhile?) {
    const run = start(radio);
    await run.until(() => /http:\S+\n/.test(run.stderr) && printed.test(run.stdout));
    await meanwhile?.(/http:\S+/.exec(run.stderr)[0]);
    run.child.kill('SIGINT');
    await finish(run);
  }
  return { cwd, blocks, listen, run: (radio?) => finish(start(radio)) };
}

/** A dongle that hears a recording, whose frequency `atHz` lies `offsetHz` from the dongle's centre. */
async function dongleHearing(name: string, { rateHz, offsetHz = 0, atHz = 0, seconds = 15, repeats = 1 }) {
  const recording = await readCorpus(name);
  const input = recording.kind === 'iq' ? recording : { kind: 'iq', rateHz: 4000, bandwidthHz: 2800 };
  const [iq] =
    input === recording ? [recording.samples] : extractChannels(recording, [recording.samples], input, [atHz]);
  const samples = iq.subarray(0, 2 * seconds * input.rateHz);
  const gain = 15 / Math.sqrt(signalPower({ ...input, samples }));
  const resampled = new Resampler({ kind: 'iq', inputRateHz: input.rateHz, outputRateHz: rateHz }).process(samples);
  const band = new Mixer(rateHz, offsetHz).process(resampled);
  const random = new Random(1);
  const cu8 = new Uint8ClampedArray(band.length);
  for (let at = 0; at < band.length; at++) cu8[at] = 126 + gain * band[at] + 3 * random.uniform();
  return fakeDongle(Buffer.concat(Array(repeats).fill(new Uint8Array(cu8.buffer))), { board: 'V4' });
}

async function cardHearing(context, name: string, repeats = 1) {
  const { samples, rateHz } = await readCorpus(name);
  const sound = new Resampler({ kind: 'audio', inputRateHz: rateHz, outputRateHz: 48_000 }).process(samples);
  return alsaCard(context, Buffer.concat(Array(repeats).fill(s16Bytes(interleave(sound, sound)))), 'USB Audio CODEC');
}

async function freePort() {
  const { address, stop } = await startServer(() => {});
  stop();
  return address.split(':')[1];
}

const ask = async (url: string, path: string) => (await fetch(new URL(path, url))).json();
const DWD = 'rtty/dwd-ddk-cq.wav';
const SLOT = 'ft8/181201_180245.wav';

test('a new dongle', async () => {
  const { run, listen, cwd } = openGuide('A new dongle');
  const broadcast = await dongleHearing('rds/pifmrds-stereo-250k.cu8', {
    rateHz: 2_048_000,
    offsetHz: 3e5,
    repeats: 4,
  });
  expect(await run(broadcast)).toMatch(/rtlsdr.*Blog V4/);
  await listen(broadcast, /SKYWAVE1/);
  const shortWave = await dongleHearing(DWD, { rateHz: 250_000, offsetHz: -55_000, atHz: 1977 });
  await listen(shortWave, /DDK2/);
  await run(shortWave);
  expect(await run()).toContain('DDK2');
  expect(
    readFileSync(
      join(
        cwd,
        readdirSync(cwd).find((name) => name.endsWith('.html')),
      ),
      'utf8',
    ),
  ).toContain('DDK2');
});

test('weather with an SSB receiver', async (context) => {
  const { run, listen } = openGuide('Weather');
  const navtex = await cardHearing(context, 'navtex/phasing-sa97.wav');
  expect(await run(navtex)).toContain('USB Audio CODEC');
  await listen(navtex, /ZCZC SA97/);
  await listen(await cardHearing(context, DWD), /FREQUENCIES/);
  expect(await run()).toContain('FREQUENCIES');
});

test('FT8 and friends', async (context) => {
  const rig = await startRigctld(context, '--ptt-type=RIG');
  const tracker = createSocket('udp4');
  await once(tracker.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => tracker.close());
  let datagrams = '';
  tracker.on('message', (bytes) => (datagrams += bytes));
  const { run, listen, cwd } = openGuide('FT8', { 4532: rig.address.split(':')[1], 2237: tracker.address().port });
  await listen(await dongleHearing(SLOT, { rateHz: 250_000, offsetHz: -16_600, atHz: 1500, repeats: 3 }), /CQ /);
  await listen(await dongleHearing(SLOT, { rateHz: 250_000, offsetHz: -74_500, atHz: 1500, repeats: 3 }), /CQ /);
  await run();
  expect(readFileSync(join(cwd, 'ft8.csv'), 'utf8')).toMatch(/,1407[4-6]\d{3}.*CQ /);
  const card = await cardHearing(context, SLOT, 20);
  await listen(card, /CQ /, () => expect.poll(() => datagrams).toContain('CQ '));
  await listen(card, /CQ /, async (url) =>
    expect(await ask(url, 'api/transmit')).toMatchObject({ armed: true, keyed: false }),
  );
});

test('aircraft and ships', async () => {
  const port = await freePort();
  const { run, listen } = openGuide('Aircraft', { 10110: port });
  await listen({}, /adsb/);
  await listen(await dongleHearing('adsb/modes1.cu8', { rateHz: 2_400_000, repeats: 30 }), /4D2023/);
  const ships = await dongleHearing('ais/generated-20db-288k.cu8', {
    rateHz: 2_048_000,
    offsetHz: -128_000,
    repeats: 10,
  });
  await listen(ships, /\d{9}/, async () => {
    const plotter = connect(port, '127.0.0.1');
    expect(`${await once(plotter, 'data')}`).toContain('!AIVDM');
    plotter.destroy();
  });
  expect(await run()).toMatch(/ais.*\d{9}/s);
});

test('a station on a small board', async () => {
  const { run, listen, blocks, cwd } = openGuide('A station', { 7373: await freePort() });
  writeFileSync(join(cwd, 'station.yaml'), blocks('yaml')[0]);
  expect(await run()).toMatch(/518 kHz.*Surface analysis|Surface analysis.*518 kHz/s);
  await listen(fakeDongle(new Uint8Array(0), { board: 'V4', tonesHz: [518_000] }), /^/, async () =>
    expect(JSON.parse(await run())).toMatchObject({ status: 'ok' }),
  );
});
