import { describe, expect, test } from 'vitest';
import { moduleAdvice } from '../../../plugins/soapy/advice.ts';
import { skywave } from '../../support/cli.ts';
import { startConsole } from '../../support/console.ts';
import { hears, probes } from '../../support/radios/probe.ts';
import { soapyRadio } from '../../support/radios/soapy.ts';

import { carrier, LOAD, resumes, TUNED } from './shared.ts';

describe('soapy', () => {
  test('resumes when it is plugged in again, and tells of an overflow', async (context) => {
    const radio = soapyRadio(context, carrier(60));
    const run = await resumes(radio, 'soapy:driver=file,paced=1', /lost: its stream has failed/);
    expect(radio.log()).toContain('format CF32');
    radio.overflow();
    await run.until(() => /samples were lost, \d+ ms/.test(run.stderr));
  });

  test("offers the driver's range, rates, gains and settings, and outlives its crash", async (context) => {
    const radio = soapyRadio(context, carrier(60));
    const listed = await skywave(['devices', '--json'], radio);
    expect(listed.events.find(({ id }) => id === 'soapy').devices).toMatchObject([
      { source: 'soapy:driver=file,serial=42' },
    ]);
    const args = [
      'soapy:driver=file,paced=1',
      ...TUNED,
      '--gain',
      '30',
      '--radio',
      'antenna=hi-z',
      ...probes(),
      '--load',
      'probe@28.02M',
    ];
    const { run, api } = await startConsole(args, radio);
    const { source } = (await api('PATCH', 'source', { settings: { gainLNA: 7, biastee: true } })).body;
    expect(source.tuner).toEqual({ lowHz: 1e3, highHz: 260e6 });
    expect(source.radio).toMatchObject({
      model: 'file player',
      ratesHz: [250e3, 1e6],
      declared: { gain: { max: 54 }, gainIF: { max: 40 }, notch: { options: ['off', 'mw'] } },
    });
    expect(radio.log()).toEqual(expect.arrayContaining(['antenna Hi-Z', 'agc 0', 'gain 30', 'LNA 7', 'biastee true']));
    expect((await api('PATCH', 'source', { options: { rateHz: 48_000 } })).body.error).toMatch(/unsupported rate/);
    expect((await api('PATCH', 'source', { settings: { notch: 'mw' } })).body.error).toMatch(/crashed \(SIGABRT\)/);
    await run.until(() => run.stderr.includes('back after a gap'));
    await hears(run, 28_020_100);
  });

  test('names no package that Debian lacks', () => {
    expect(['lime', 'airspyhf', 'plutosdr', 'other'].map(moduleAdvice)).toEqual([
      'sudo apt-get install soapysdr-module-lms7',
      expect.stringMatching(/^build SoapyAirspyHF /),
      expect.stringMatching(/^build SoapyPlutoSDR /),
      'install the SoapySDR module that has the driver "other"',
    ]);
  });

  test.for([
    ['soapy', { SKYWAVE_SOAPY_LIBRARY: 'libNone.so' }, /sudo apt-get install libsoapysdr0.8 soapysdr-module-all/],
    ['soapy:driver=airspy', {}, /finds no such radio.*sudo apt-get install soapysdr-module-airspy/],
  ])('%s %j names what to install', async ([source, env, message], context) => {
    const run = await skywave(['listen', source, ...LOAD], { env: { ...soapyRadio(context, carrier(0)).env, ...env } });
    expect([run.code, run.stderr]).toEqual([1, expect.stringMatching(message)]);
  });
});
