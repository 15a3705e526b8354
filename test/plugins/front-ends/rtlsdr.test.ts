import { describe, expect, test } from 'vitest';
import { skywave } from '../../support/cli.ts';
import { startConsole } from '../../support/console.ts';
import { withFrontEnd } from '../../support/radios/direct.ts';
import { fakeDongle } from '../../support/radios/dongle.ts';
import { hears, probes } from '../../support/radios/probe.ts';

import { carrier, LOAD, resumes } from './shared.ts';

const NOTHING = new Uint8Array(0);
const list = (dongle) => withFrontEnd('rtlsdr', dongle, ({ frontEnd }) => frontEnd.list());

// What librtlsdr writes, as [register, mask, value], worked out from rtlsdr_open, rtlsdr_set_direct_sampling and
// r82xx_set_freq, with the IF of 3.57 MHz at which it opens a dongle.
const THROUGH_TUNER = [
  ['demod1 b1', 0xff, 0x1a],
  ['demod0 08', 0xff, 0x4d],
  ['demod0 06', 0xff, 0x80],
  ['demod1 15', 0xff, 0x01],
  ['demod1 19', 0xff, 0x38],
  ['demod1 1a', 0xff, 0x11],
  ['demod1 1b', 0xff, 0x12],
];
/** The oscillator is 103.57 MHz, a 32nd of 57.5389 times twice the crystal. */
const AT_100_MHZ = [
  ...THROUGH_TUNER,
  ['tuner 10', 0xe0, 0x80],
  ['tuner 14', 0xff, 0x0b],
  ['tuner 16', 0xff, 0x89],
  ['tuner 1b', 0xff, 0x34],
  ['tuner 17', 0x08, 0x00],
  ['tuner 06', 0x08, 0x00],
];
const WRITES = {
  V4: {
    // The oscillator is 39.47 MHz, a 64th of 43.8556 times twice the crystal.
    7.1: [
      ...THROUGH_TUNER,
      ['tuner 10', 0xe0, 0xa0],
      ['tuner 14', 0xff, 0x87],
      ['tuner 16', 0xff, 0xdb],
      ['tuner 1b', 0xff, 0xdf],
      ['tuner 17', 0x08, 0x08],
      ['tuner 06', 0x08, 0x08],
      ['tuner 05', 0x60, 0x20],
      ['system 3003', 0x20, 0x20],
      ['system 3001', 0x20, 0x00],
    ],
    100: [...AT_100_MHZ, ['tuner 05', 0x60, 0x60], ['system 3001', 0x20, 0x20]],
  },
  V3: {
    // The Q input, the chip's own oscillator at 7.1 MHz, and the tuner asleep.
    7.1: [
      ['demod1 b1', 0xff, 0x1a],
      ['demod0 08', 0xff, 0x4d],
      ['demod0 06', 0xff, 0x90],
      ['demod1 15', 0xff, 0x00],
      ['demod1 19', 0xff, 0x30],
      ['demod1 1a', 0xff, 0x38],
      ['demod1 1b', 0xff, 0xe4],
      ['tuner 11', 0xff, 0x03],
      ['tuner 17', 0xff, 0xf4],
    ],
    100: [...AT_100_MHZ, ['tuner 05', 0x60, 0x00]],
  },
};

function expectWritten(dongle, writes) {
  const state = dongle.state();
  const written = writes.map(([name, mask]) => [name, mask, name in state ? state[name] & mask : 'never']);
  expect(written).toEqual(writes);
}

describe.for(['V4', 'V3'])('rtlsdr, on a fake %s', (board) => {
  test('streams at 7.1 MHz and at 100 MHz with no flag, as librtlsdr would, and is opened once', async () => {
    const dongle = fakeDongle(NOTHING, { board, tonesHz: [7_120_100, 100_020_100] });
    const { run, api } = await startConsole(
      ['rtlsdr', '--rate', '250k', '--center', '7.1M', ...probes(), '--load', 'probe@7.12M'],
      dongle,
    );
    await hears(run, 7_120_100, 'probe', 30);
    expectWritten(dongle, WRITES[board][7.1]);
    expect(run.stderr.includes('samples directly')).toBe(board === 'V3');
    expect(dongle.state()['system 3001'] & 1).toBe(0);

    await api('PATCH', 'source', { centerHz: 100e6 });
    await api('POST', 'instances', { plugin: 'probe', frequencyHz: 100.02e6 });
    await hears(run, 100_020_100, 'probe', 30);
    expectWritten(dongle, WRITES[board][100]);

    // librtlsdr's 29.7 dB is the eighth step of both the LNA and the mixer.
    await api('PATCH', 'source', { settings: { gain: 29.7, biasTee: true } });
    expectWritten(dongle, [
      ['tuner 05', 0x1f, 0x18],
      ['tuner 07', 0x1f, 0x08],
      ['system 3003', 0x01, 0x01],
      ['system 3001', 0x01, 0x01],
    ]);
    expect(dongle.log().filter(([what]) => what === 'claim')).toHaveLength(1);

    run.child.kill('SIGTERM');
    await run.ended;
    expectWritten(dongle, [
      ['system 3001', 0x01, 0x00],
      ['tuner 11', 0xff, 0x03],
    ]);
  });

  test('hears a tone on every band, within the steps of its oscillator, once the delay that it declares is over', async () => {
    const centersHz = [433.92e6, 518e3, 14.1e6, 21.2e6, 24.05e6, 27.2e6, 28.8e6, 7.1e6, 145e6, 251e6, 1090e6, 1766e6];
    const dongle = fakeDongle(NOTHING, { board, tonesHz: centersHz.map((hz) => hz + 20_000) });
    const heardHz = await withFrontEnd(
      'rtlsdr',
      dongle,
      async ({ start, blocks }, centersHz) => {
        const { radio, streaming } = await start({ rateHz: 250_000, centerHz: centersHz[0] });
        const heardHz = [];
        for (const centerHz of centersHz) {
          if (heardHz.length > 0) await radio.tune(centerHz);
          const late = 2 * Math.ceil((streaming.retuneDelayMs * streaming.rateHz) / 1000);
          const iq = Buffer.concat(await blocks(3)).subarray(late);
          let turns = 0;
          const phaseAt = (n) => Math.atan2(iq[n + 1] - 127.5, iq[n] - 127.5) / (2 * Math.PI);
          for (let n = 2; n < iq.length; n += 2) turns += ((phaseAt(n) - phaseAt(n - 2) + 1.5) % 1) - 0.5;
          heardHz.push((turns * streaming.rateHz) / (iq.length / 2 - 1));
        }
        return heardHz;
      },
      centersHz,
    );
    const missed = centersHz.filter((hz, at) => !(Math.abs(heardHz[at] - 20_000) < 20 + hz / 2e6));
    expect(missed).toEqual([]);
  });
});

describe('rtlsdr, on a fake device', () => {
  const started = (dongle, tuning) =>
    withFrontEnd('rtlsdr', dongle, async ({ start }, tuning) => (await start(tuning)).streaming, {
      rateHz: 2_400_000,
      ...tuning,
    });

  test.for([
    ['a V4 takes its medium-wave notch out on medium wave', 'V4', 518e3, 'auto', [['tuner 17', 0x08, 0]]],
    ['a gain of zero is a gain', 'V3', 100e6, 0, [['tuner 05', 0x1f, 0x10]]],
    ['the top gain is the top step of the LNA', 'V4', 100e6, 49.6, [['tuner 05', 0x1f, 0x1f]]],
    ['a V3 uses its tuner at 27 MHz', 'V3', 27e6, 'auto', THROUGH_TUNER],
    ["a V3 with a fixed gain keeps the chip's AGC off on HF", 'V3', 7.1e6, 20, [['demod0 19', 0xff, 0x05]]],
  ])('%s', async ([, board, centerHz, gain, writes]) => {
    const dongle = fakeDongle(NOTHING, { board });
    expect(await started(dongle, { centerHz, settings: { gain } })).toMatchObject({ bandwidthHz: 1_920_000 });
    expectWritten(dongle, writes);
  });

  test('loses nothing in a stall of half a second at 3.2 MS/s, and reports what a longer one loses', async () => {
    const dongle = fakeDongle(NOTHING);
    const losses = await withFrontEnd('rtlsdr', dongle, async ({ start, stall, blocks, sink }) => {
      await start({ rateHz: 3_200_000, centerHz: 100e6 });
      const losses = [];
      for (const ms of [500, 1000]) {
        stall(ms);
        await blocks(45);
        losses.push(sink.losses);
      }
      return losses;
    });
    expect(losses).toEqual([0, 1]);
    expect(dongle.log().filter(([what]) => what === 'lost ms')).toHaveLength(1);
  });

  test('resumes when it is plugged in again; meanwhile a list leaves it alone, and a second user is refused', async () => {
    const dongle = fakeDongle(carrier(60), { board: 'V4' });
    const run = await resumes(dongle, 'rtlsdr:0', /lost: it was unplugged/);
    const changes = () => dongle.log().filter(([what]) => what !== 'lost ms');
    const before = changes();
    expect(await list(dongle)).toEqual([{ address: '0', name: 'RTL-SDR Blog V4' }]);
    await expect(started(dongle, { centerHz: 100e6 })).rejects.toThrow('Error: another program has it');
    expect(changes()).toEqual(before);
    expect(run.code).toBeUndefined();
  });

  test.for([
    ['linux', 'LIBUSB_ERROR_ACCESS', 'RTL-SDR Blog V4', /permission denied.*sudo tee \/etc\/udev\/rules.d/],
    ['win32', 'LIBUSB_ERROR_NOT_SUPPORTED', 'RTL-SDR', /no WinUSB driver.*Zadig/],
  ])('on %s, the list names what mends %s', async ([platform, fault, name, problem]) => {
    expect(await list(fakeDongle(NOTHING, { board: 'V4', platform, fault }))).toEqual([
      { address: '0', name, problem: expect.stringMatching(problem) },
    ]);
  });

  test("a list does not take it from the kernel's TV driver, which opening does", async () => {
    const dongle = fakeDongle(NOTHING);
    expect([await list(dongle), dongle.log()]).toEqual([[{ address: '0', name: 'RTL-SDR' }], []]);
    await started(dongle, { centerHz: 100e6 });
    expect(dongle.log()[0][0]).toBe('detach');
  });

  const SOAPY = '.*soapy:driver=rtlsdr.*apt-get install soapysdr-module-rtlsdr';
  test.for([
    [{ board: 'FC0013' }, `E4000 or FC0013${SOAPY}`],
    [{ board: 'R828D' }, `R828D and is no Blog V4${SOAPY}`],
    [{ board: 'V4L' }, `V4L${SOAPY}`],
    [{ fault: 'kernel' }, 'TV driver.*blacklist dvb_usb_rtl28xxu'],
    [{ fault: 'LIBUSB_ERROR_ACCESS' }, 'permission denied.*udev'],
  ])('%j is refused with what mends it', async ([setup, message]) => {
    const refusal = await withFrontEnd('rtlsdr', fakeDongle(NOTHING, setup), ({ frontEnd }) =>
      frontEnd.open('').then(() => 'opened', String),
    );
    expect(refusal).toMatch(new RegExp(message));
  });

  test.for([
    ['E4000', [], 1, new RegExp(`E4000 or FC0013${SOAPY}`)],
    ['V3', ['--rate', '500k'], 2, /rates run from/],
    ['V3', ['--center', '2000M'], 2, /cannot tune to 2000 MHz, only from 100 kHz to 1766 MHz/],
    ['V3', ['--radio', 'lna=3'], 2, /no setting "lna"; it has: gain, biasTee/],
  ])('%s %j names what mends it', async ([board, args, code, message]) => {
    const run = await skywave(['listen', 'rtlsdr', ...LOAD, ...args], fakeDongle(NOTHING, { board }));
    expect([run.code, run.stderr]).toEqual([code, expect.stringMatching(message)]);
  });
});
