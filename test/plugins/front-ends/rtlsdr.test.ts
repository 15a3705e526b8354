import { describe, expect, test } from 'vitest';
import { skywave } from '../../support/cli.ts';
import { startConsole } from '../../support/console.ts';
import { fakeDongle } from '../../support/radios/dongle.ts';

import { carrier, LOAD, resumes, TUNED } from './shared.ts';

describe('rtlsdr, on a fake device', () => {
  test('resumes when it is plugged in again', () =>
    resumes(fakeDongle(carrier(60)), 'rtlsdr:0', /lost: it was unplugged/).then(({ code }) =>
      expect(code).toBeUndefined(),
    ));

  test('is listed, tunes while it runs, and takes a gain of zero as a gain', async () => {
    const dongle = fakeDongle(carrier(1));
    const { api } = await startConsole(['rtlsdr', ...TUNED], { env: { ...dongle.env, SKYWAVE_SOAPY_LIBRARY: 'none' } });
    expect((await api('GET', 'devices')).body.find(({ id }) => id === 'rtlsdr').devices).toEqual([
      { source: 'rtlsdr:0', name: 'RTL2838 dongle on bus 1, device 4', outputOnly: false },
    ]);
    await api('PATCH', 'source', { centerHz: 433_920_000 });
    expect(Math.abs(dongle.tunings().at(-1).centerHz - 433_920_000)).toBeLessThan(250);
    await api('PATCH', 'source', { settings: { gain: 0 } });
    expect(dongle.tunings().at(-1)).toMatchObject({ manualGain: true, lna: 0 });
  });

  test.for([
    ['E4000', [], 1, /tuner is no R820T.*soapy:driver=rtlsdr.*apt-get install soapysdr-module-rtlsdr/],
    ['LIBUSB_ERROR_ACCESS', [], 1, /permission denied.*sudo tee \/etc\/udev\/rules.d/],
    ['uninstalled', [], 1, /rtlsdrjs is missing or not built: npm rebuild --prefix/],
    ['', ['--rate', '500k'], 2, /rates run from/],
    ['', ['--center', '518k'], 2, /cannot tune to 518 kHz, only from 24000 kHz to 1766 MHz/],
    ['', ['--radio', 'lna=3'], 2, /no setting "lna"; it has: gain/],
  ])('%s %j names what mends it', async ([fault, args, code, message]) => {
    const run = await skywave(['listen', 'rtlsdr', ...LOAD, ...args], fakeDongle(carrier(1), { fault }));
    expect([run.code, run.stderr]).toEqual([code, expect.stringMatching(message)]);
  });
});
