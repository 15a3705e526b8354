import { describe, expect, test } from 'vitest';
import { PowerSpectrum } from '../../../sdk/index.ts';
import { skywave, startSkywave } from '../../support/cli.ts';
import { writePlugin } from '../../support/plugins.ts';
import { alsaCard } from '../../support/radios/card.ts';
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

  test('names the cards that there are', async (context) => {
    const run = await skywave(['listen', 'soundcard:USB', ...LOAD], alsaCard(context, Buffer.alloc(0)));
    expect([run.code, run.stderr]).toEqual([1, expect.stringMatching(/no such input.*"Test radio"/)]);
  });

  test('with no driver at all, devices says how to get each, and decoding goes on', async () => {
    const env = { ...fakeDongle(carrier(0), { fault: 'uninstalled' }).env, SKYWAVE_SOAPY_LIBRARY: 'libNone.so' };
    const { code, stdout } = await skywave(['devices'], { env });
    expect(code).toBe(0);
    expect(stdout).toMatch(/naudiodon is not built.*apt-get install build-essential.* && npm rebuild --prefix "/);
    expect(stdout).toMatch(/rtlsdrjs is missing[\s\S]*install libsoapysdr0.8/);
    expect((await skywave(['listen', 'demo', ...LOAD, '--duration', '0.1'], { env })).code).toBe(0);
  });
});
