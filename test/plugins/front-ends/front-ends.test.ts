/** What each bundled front end does beyond carrying samples, which `off-air/sources.test.ts` shows. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import rtlTcp from '../../../plugins/rtl_tcp/index.ts';
import spyServer from '../../../plugins/spyserver/index.ts';
import { samplesOf } from '../../../plugins/spyserver/protocol.ts';
import { PowerSpectrum } from '../../../sdk/index.ts';
import { skywave, startSkywave } from '../../support/cli.ts';
import { startConsole } from '../../support/console.ts';
import { writePlugin } from '../../support/plugins.ts';
import { alsaCard, fakeDongle, soapyRadio } from '../../support/radios/local.ts';
import { hears, probes } from '../../support/radios/probe.ts';
import { spyMessage, startRtlTcp, startServer, startSpyServer, tonesOnAir } from '../../support/radios/servers.ts';
import { scratchFolder } from '../../support/scratch.ts';

const TUNED = ['--rate', '250k', '--center', '28M'];
const LOAD = ['--headless', '--load', 'rtty'];

/** A whole number of periods, and so the same on and on. */
function carrier(seconds: number) {
  const [piece] = tonesOnAir({ rateHz: 250_000, centerHz: 28e6 }, [28_020_100, 0.3]);
  return Buffer.concat(Array(50 * seconds).fill(piece));
}

async function resumes(radio, source: string, lost: RegExp) {
  const run = startSkywave(
    ['listen', source, '--headless', '--json', ...TUNED, ...probes(), '--load', 'probe@28.02M'],
    radio,
  );
  await hears(run, 28_020_100);
  radio.unplug();
  await run.until(() => lost.test(run.stderr));
  radio.plugIn();
  await run.until(() => run.stderr.includes('back after a gap'));
  await hears(run, 28_020_100);
  return run;
}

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

  test.for([
    ['soapy', { SKYWAVE_SOAPY_LIBRARY: 'libNone.so' }, /sudo apt-get install libsoapysdr0.8 soapysdr-module-all/],
    ['soapy:driver=airspy', {}, /finds no such radio.*sudo apt-get install soapysdr-module-airspy/],
  ])('%s %j names what to install', async ([source, env, message], context) => {
    const run = await skywave(['listen', source, ...LOAD], { env: { ...soapyRadio(context, carrier(0)).env, ...env } });
    expect([run.code, run.stderr]).toEqual([1, expect.stringMatching(message)]);
  });
});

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

describe('spyserver', () => {
  function* stream() {
    const piece = carrier(1).subarray(0, 10_000);
    for (let sequence = 0; ; sequence += sequence === 50 ? 9 : 1) yield spyMessage(100, piece, sequence);
  }
  const inRealTime = { secondsOf: () => 0.02 };

  test('reconnects, and tells of the gap and of skipped blocks', async () => {
    const server = await startSpyServer(stream, inRealTime);
    const run = await resumes(
      { unplug: server.stop, plugIn: server.restart },
      server.source,
      /lost: the server closed/,
    );
    await run.until(() => run.stderr.includes('samples were lost'));
  });

  test('takes samples that are no numbers, or beyond all bounds, for silence', async () => {
    function* damaged() {
      const floats = Float32Array.from(carrier(1).subarray(0, 10_000), (value) => (value - 128) / 128);
      const withNan = floats.with(7, Number.NaN).with(9, 3e38);
      for (let sequence = 0; ; sequence++) {
        const [values, gainDb] = sequence === 10 ? [withNan, 0] : [floats, sequence === 20 ? -15_000 : 0];
        yield spyMessage(103, Buffer.from(values.buffer), sequence, gainDb);
      }
    }
    const { source } = await startSpyServer(damaged, inRealTime);
    const probe = ['--center', '28M', ...probes(), '--load', 'probe@28.02M'];
    const { events } = await skywave(['listen', source, '--headless', '--json', ...probe, '--duration', '1.2']);
    expect(events.map(({ fields }) => fields.levelDb > -30 && fields.levelDb < 0)).toEqual([true, true, true, true]);
  });

  test("keeps within another's band, and to its rates", async () => {
    const { source, settings } = await startSpyServer(stream, { ...inRealTime, inControl: 0 });
    const refusal = async (...args) => (await skywave(['listen', source, ...LOAD, ...args])).stderr;
    expect(await refusal('--center', '14M')).toMatch(/only from 6700 kHz to 7300 kHz/);
    expect(await refusal('--rate', '48k')).toMatch(/no rate of 48000; it has 1000000, 500000, 250000/);
    expect(await refusal('--gain', '5', '--duration', '0.1')).toMatch(/someone else controls/);
    expect([settings.get(2), settings.get(102)]).toEqual([undefined, 2]);
  });

  test.for([
    [100, Buffer.from([192, 64])],
    [101, Buffer.from('004000c0', 'hex')],
    [102, Buffer.from('0000400000c0', 'hex')],
    [103, Buffer.from(new Float32Array([0.5, -0.5]).buffer)],
  ])('reads format %d', ([type, body]) => {
    expect([...samplesOf({ type, body, gainDb: 20, sequence: 0 })]).toEqual([Math.fround(0.05), Math.fround(-0.05)]);
  });
});

test.for([rtlTcp, spyServer])('$id opens or refuses in one line, whatever the server sends', async (frontEnd) => {
  let greeting = Buffer.alloc(0);
  const { address } = await startServer((socket) => socket.resume().end(greeting));
  const word = fc.constantFrom(0, 1, 5, 48, 0x020006a4, 0x304c5452, 2 ** 31, 2 ** 32 - 1);
  const start = fc.constantFrom(
    [],
    [0x304c5452],
    [0x020006a4, 0, 0, 0],
    [0x020006a4, 1, 0, 0, 36, ...Array(9).fill(1), 0x020006a4, 0, 0, 0, 48],
  );
  const property = fc.asyncProperty(
    start,
    fc.array(word, { maxLength: 16, size: 'max' }),
    fc.nat(3),
    async (first, rest, cut) => {
      const whole = Buffer.from(Uint32Array.from([...first, ...rest]).buffer);
      greeting = whole.subarray(0, whole.length - cut);
      const outcome = await frontEnd.open(address).catch((error) => error);
      await outcome.close?.();
      return outcome instanceof Error
        ? outcome.name === 'Error' && /^[\w ';,]+$/.test(outcome.message)
        : outcome.ratesHz.length < 20;
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
