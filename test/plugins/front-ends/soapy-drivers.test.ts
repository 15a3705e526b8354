/** Debian's own modules over stand-in libraries, and imitations of the two that Debian lacks. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { skywave } from '../../support/cli.ts';
import { startConsole } from '../../support/console.ts';
import { debianModule, openSoapy, soapyRadio } from '../../support/radios/soapy.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { carrier, LOAD } from './shared.ts';

describe("Debian's module", () => {
  test('for the HackRF turns its RF amplifier on only when that is asked for by name', async (context) => {
    // Fresh memory is filled with ones, which shows what the module has never set.
    const module = debianModule(context, 'HackRF', { MALLOC_PERTURB_: '254' });
    const radio = await openSoapy(module, 'driver=hackrf');
    expect(radio.settings.bias_tx.default).toBe(false);
    expect(await radio.start(2.4e6, 100e6)).toMatchObject({ rateHz: 2.4e6 });
    expect(radio.device()).toMatchObject({ lna: 16, vga: 16 });
    for (let gain = 0; gain <= 116; gain += 2) {
      await radio.configure({ gain });
      expect(radio.device().lna + radio.device().vga).toBe(Math.min(gain, 102));
    }
    expect(module.log().filter((line) => /^(amp|bias) [^0]/.test(line))).toEqual([]);
    await radio.configure({ gain: 20, gainAMP: 14 });
    expect(radio.device().amp).toBe(1);
    await radio.configure({ gain: 20 });
    expect(radio.device().amp).toBe(0);
  });

  test('for the Airspy runs at a rate that it has, and always with gain in its VGA', async (context) => {
    const radio = await openSoapy(debianModule(context, 'airspy'), 'driver=airspy,biastee=true');
    expect(radio.settings.biastee.default).toBe(true);
    expect(await radio.start(2.048e6, 100e6)).toMatchObject({
      rateHz: 2.5e6,
      notes: ['it has no rate of 2048000, and runs at 2500000 instead'],
    });
    expect(radio.device()).toMatchObject({ rate: 2.5e6, agc: 1, vga: 8, bias: 1 });
    await radio.configure({ gainVGA: 12 });
    expect(radio.device()).toMatchObject({ agc: 1, vga: 12 });
    await radio.configure({ gain: 20 });
    expect(radio.device()).toMatchObject({ agc: 0, lna: 7, mixer: 6, vga: 7 });
  });

  test('for the RTL-SDR samples directly below its tuner, and has its gain again above', async (context) => {
    const radio = await openSoapy(debianModule(context, 'rtlsdr'), 'driver=rtlsdr');
    await radio.start(2.048e6, 7.1e6, { gain: 30 });
    expect(radio.device()).toMatchObject({ direct: 2, frequency: 7.1e6 });
    await radio.ask('tune', 100e6);
    expect(radio.device()).toMatchObject({ direct: 0, frequency: 100e6, manual: 1, gain: 300 });
    await radio.configure({ direct_samp: '1' });
    await radio.ask('tune', 14e6);
    expect(radio.device()).toMatchObject({ direct: 1, frequency: 14e6 });
  });

  test('for the RTL-SDR sends the old band after a retune, for no longer than is declared', async (context) => {
    const radio = await openSoapy(debianModule(context, 'rtlsdr'), 'driver=rtlsdr');
    const { retuneDelayMs, bandwidthHz } = await radio.start(250e3, 100e6);
    expect([Math.round(retuneDelayMs), bandwidthHz]).toEqual([524 + 20, 200e3]);
    await radio.ask('countStale', 101e6);
    await new Promise((resolve) => setTimeout(resolve, 350));
    const staleMs = (await radio.ask('countStale', 102e6)) / 250;
    expect(staleMs).toBeGreaterThan(0);
    expect(staleMs).toBeLessThan(retuneDelayMs);
  });

  test('for the RTL-SDR leaves shortwave to the converter of a Blog V4', async (context) => {
    const module = debianModule(context, 'rtlsdr', { STAND_IN_V4: '1' });
    const run = await skywave(['listen', 'soapy', '--center', '7.1M', ...LOAD, '--duration', '0.1'], module);
    expect([run.code, run.stderr]).toEqual([0, expect.stringMatching(/a librtlsdr that knows one/)]);
    expect(module.log().filter((line) => /^(direct|frequency)/.test(line))).toEqual(['frequency 7100000']);
  });
});

describe('an imitation', () => {
  const imitate = (context, like) => {
    const module = soapyRadio(context, new Uint8Array(0));
    return openSoapy(module, `driver=file,like=${like}`).then((radio) => ({ ...radio, log: module.log }));
  };

  test('of the SDRplay gets louder with the gain, and shows its bias tee as it is', async (context) => {
    const radio = await imitate(context, 'sdrplay');
    expect(radio.settings.biasT_ctrl.default).toBe(false);
    expect(await radio.start(1e6, 7e6, { gainRFGR: 3 })).toMatchObject({ bandwidthHz: 600e3 });
    expect(radio.device()).toMatchObject({ agc: 1, RFGR: 3 });
    for (const [gain, IFGR] of [
      [0, 59],
      [30, 29],
      [48, 20],
    ]) {
      await radio.configure({ gain });
      expect(radio.device()).toMatchObject({ agc: 0, IFGR, RFGR: 3 });
    }
    expect(radio.log().join()).not.toContain('biasT');
    await radio.configure({ biasT_ctrl: true });
    expect(radio.log()).toContain('biasT_ctrl true');
  });

  test('of the SDRplay opens with all that version 1 of the settings could hold for it', async (context) => {
    const source = 'soapy:driver=file,like=sdrplay';
    const module = soapyRadio(context, carrier(1));
    const radio = { centerHz: 7e6, settings: { gain: 45, gainRFGR: 2.5, biasT_ctrl: false, antenna: 'Hi-Z' } };
    const setups = { [source]: { options: { rateHz: 250e3 }, gainDb: 0, plugins: [], radio } };
    const home = scratchFolder();
    writeFileSync(join(home, 'settings.json'), JSON.stringify({ version: 1, setups }));
    const { state } = await startConsole([source], { ...module, home });
    expect((await state()).source).toMatchObject({ centerHz: 7e6, radio: { settings: radio.settings } });
  });

  test('of the Airspy HF+ keeps to its rates, and out of the gap between its bands', async (context) => {
    const radio = await imitate(context, 'airspyhf');
    expect(await radio.start(300e3, 50e6)).toMatchObject({
      rateHz: 250e3,
      centerHz: 60e6,
      notes: [expect.stringMatching(/no rate/), 'it receives nothing between 31 MHz and 60 MHz, and starts at 60 MHz'],
    });
    await expect(radio.ask('tune', 40e6)).rejects.toThrow('it receives nothing between 31 MHz and 60 MHz');
    expect(await radio.ask('tune', 31e6)).toBe(31e6);
  });
});
