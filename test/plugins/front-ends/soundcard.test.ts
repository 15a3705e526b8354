import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PowerSpectrum } from '../../../sdk/index.ts';
import { skywave, startSkywave } from '../../support/cli.ts';
import { writePlugin } from '../../support/plugins.ts';
import { alsaCard, clockedCard } from '../../support/radios/card.ts';
import { withFrontEnd } from '../../support/radios/direct.ts';
import { fakeDongle } from '../../support/radios/dongle.ts';
import { startRtlTcp, tonesOnAir } from '../../support/radios/servers.ts';
import { scratchFolder } from '../../support/scratch.ts';

import { carrier, LOAD, TUNED } from './shared.ts';

describe('soundcard', () => {
  const hum = `const second = new Float32Array(4000).map((_, n) => Math.sin(n * Math.PI / 4) / 2);
    return { process(block) { emit.audio(second.subarray(0, block.length / 2), { rateHz: 4000 }); } };`;

  test.for([
    ['at the dial', ['--dial', '28.02M'], 1000],
    ['of a decoder', [], 500],
  ])('plays the sound %s', async ([, dial, toneHz], context) => {
    const plugin = ['--plugins', writePlugin(scratchFolder(), 'hum', hum), '--load', 'hum'];
    const card = alsaCard(context, Buffer.alloc(0));
    const server = await startRtlTcp((tuning) => tonesOnAir(tuning, [28_021_000, 0.3]));
    const run = startSkywave(
      ['listen', server.source, '--headless', ...TUNED, '--speaker', 'test', ...plugin, ...dial],
      card,
    );
    await run.until(() => card.played().length > 3 * 4 * 48_000);
    const frames = new Int16Array(new Uint8Array(card.played().subarray(4 * 96_000, 4 * 144_000)).buffer);
    const spectrum = new PowerSpectrum({ rateHz: 48_000, binHz: 20 });
    spectrum.push(Float32Array.from(frames, (value, n) => (n % 2 ? 0 : value / 32768)));
    const { power, startHz, binHz } = spectrum;
    const peak = Math.max(...power);
    expect(Math.abs(Math.abs(startHz + binHz * power.indexOf(peak)) - toneHz)).toBeLessThan(binHz);
    expect(peak).toBeGreaterThan(1e-3);
  });

  test.for([
    [2, [8191, -16383]],
    [1, [-4095]],
  ])(
    'a card of %i channels has played all of a stereo sound once it has taken 0.4 s more',
    async ([channels, frame], context) => {
      const card = clockedCard(context, channels);
      await withFrontEnd('soundcard', card, async ({ frontEnd }) => {
        const speaker = await frontEnd.openSpeaker('test');
        await speaker.playStereo(new Float32Array(2 * 4801).map((_, n) => (n % 2 ? -0.5 : 0.25)));
        await speaker.play(new Float32Array(0.4 * speaker.rateHz));
      });
      const played = [...new Int16Array(new Uint8Array(card.played()).buffer)];
      expect(played.slice(0, channels * 4802)).toEqual([...Array(4801).fill(frame).flat(), ...frame.map(() => 0)]);
    },
  );

  test('outlasts a stall of a quarter of a second, reports an overflow, and records on', async (context) => {
    const heard = await withFrontEnd('soundcard', clockedCard(context), async ({ start, stall, blocks, sink }) => {
      await start({ kind: 'audio', rateHz: 48_000 });
      const heard = [];
      for (const ms of [250, 1000]) {
        await blocks(1);
        stall(ms);
        const last = (await blocks(8)).at(-1);
        heard.push([sink.losses, Math.max(...last).toFixed(2)]);
      }
      return heard;
    });
    expect(heard).toEqual([
      [0, '0.31'],
      [1, '0.31'],
    ]);
  });

  test("with no PortAudio on the system, it plays through naudiodon's", async (context) => {
    const card = alsaCard(context, Buffer.alloc(0));
    // A library that cannot be loaded hides the system's.
    const hidden = scratchFolder();
    writeFileSync(join(hidden, 'libportaudio.so.2'), '');
    const env = { ...card.env, LD_LIBRARY_PATH: hidden };
    const maps = await withFrontEnd('soundcard', { env }, async ({ frontEnd }) => {
      await (await frontEnd.openSpeaker('test')).play(new Float32Array(48_000).fill(0.5));
      return process.report.getReport().sharedObjects.filter((path) => path.includes('portaudio'));
    });
    expect(maps).toEqual([expect.stringContaining('naudiodon/portaudio/')]);
    expect(card.played().readInt16LE(0)).toBe(16383);
  });

  test('names its usual rate when it has not the one asked for', async (context) => {
    const run = await skywave(['listen', 'soundcard', '--rate', '8k', ...LOAD], clockedCard(context));
    expect([run.code, run.stderr]).toEqual([2, expect.stringMatching(/no rate of 8000; its usual one is 48000/)]);
  });

  test('names the cards that there are', async (context) => {
    const run = await skywave(['listen', 'soundcard:USB', ...LOAD], alsaCard(context, Buffer.alloc(0)));
    expect([run.code, run.stderr]).toEqual([1, expect.stringMatching(/no such input.*"Test radio"/)]);
  });

  test('with no driver at all, devices says how to get each, and decoding goes on', async () => {
    const env = {
      ...fakeDongle(carrier(0), { fault: 'uninstalled' }).env,
      SKYWAVE_SOAPY_LIBRARY: 'libNone.so',
      SKYWAVE_PORTAUDIO_LIBRARY: 'libNone.so',
    };
    const { code, stdout } = await skywave(['devices'], { env });
    expect(code).toBe(0);
    expect(stdout).toMatch(/not installed: sudo apt-get install libportaudio2/);
    expect(stdout).toMatch(/usb is missing: npm install --prefix [\s\S]*install libsoapysdr0.8/);
    expect((await skywave(['listen', 'demo', ...LOAD, '--duration', '0.1'], { env })).code).toBe(0);
  });
});
