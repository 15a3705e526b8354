/** Whatever SoapySDR has a driver for: SDRplay, Airspy, HackRF, LimeSDR, PlutoSDR, any RTL-SDR. */
import { defineFrontEnd, type Sink } from 'skywave/sdk';
import { moduleAdvice } from './advice.ts';
import { Controls } from './controls.ts';
import { type Channel, Library, type Pointer, type Range } from './library.ts';
import { quirksOf } from './quirks.ts';
import { Stream } from './stream.ts';
import { Tuner } from './tuner.ts';

const RECEIVE = 1;
const DEFAULT_RATE_HZ = 2_048_000;
const ROUND_RATES_HZ = [250e3, 500e3, 1e6, 2e6, 2.048e6, 2.4e6, 3e6, 4e6, 5e6, 6e6, 8e6, 10e6, 20e6];
const MAX_FLAT_SHARE = 0.8;
/** For the synthesizer, and for a block that was being read as the radio was tuned. */
const SETTLING_MS = 20;
/** This driver finds every sound card, which is seldom what `soapy` alone means. */
const SOUND_DRIVER = 'audio';
/** These look only on USB. Others, such as `remote` and `uhd`, call out to the network. */
const USB_DRIVERS = ['sdrplay', 'airspy', 'airspyhf', 'hackrf', 'rtlsdr', 'lime', 'bladerf', 'miri'];

/** What tells a device from its siblings, and stays the same when it is plugged in again. */
const addressOf = (found: Record<string, string>): string =>
  ['driver', 'remote', 'remote:driver', found.serial ? 'serial' : 'device_id']
    .flatMap((key) => (found[key] ? `${key}=${found[key]}` : []))
    .join(',');

function make(library: Library, address: string): Pointer {
  const first = address ? undefined : library.devices('').find(({ driver }) => driver !== SOUND_DRIVER);
  const driver = /(?:^|,)\s*driver=([a-z\d]+)/i.exec(address)?.[1].toLowerCase();
  const missing = `Is it plugged in, and free? If its driver is missing: ${moduleAdvice(driver)}`;
  if (!address && !first) throw new Error(`SoapySDR finds no radio. ${missing}`);
  try {
    return library.checked('makeStrArgs', first ? addressOf(first) : address);
  } catch (error) {
    const { message } = error as Error;
    if (/no match|no .*devices? found/i.test(message)) throw new Error(`SoapySDR finds no such radio. ${missing}`);
    if (!/permission|access/i.test(message)) throw error;
    throw new Error(`${message}. To allow it, run this and log in again: sudo usermod -aG plugdev $USER`);
  }
}

function nearestFirst(ratesHz: number[], wantedHz: number): number[] {
  const distance = (hz: number): number => Math.abs(Math.log(hz / wantedHz));
  return [...ratesHz].sort((a, b) => distance(a) - distance(b));
}

function ratesOf(library: Library, channel: Channel): number[] {
  const listed = library.list<number>('double', 'listSampleRates', ...channel);
  const ranged = library
    .list<Range>('Range', 'getSampleRateRange', ...channel)
    .flatMap(({ minimum, maximum }) => [minimum, ...ROUND_RATES_HZ.filter((hz) => hz > minimum && hz <= maximum)]);
  const rates = [...new Set(listed.length > 0 ? listed : ranged)].filter((hz) => hz > 0);
  return rates.length > 0 ? nearestFirst(rates, DEFAULT_RATE_HZ) : [DEFAULT_RATE_HZ];
}

export default defineFrontEnd({
  id: 'soapy',
  title: 'SoapySDR',
  api: 1,
  usage: '[:ARGS]',
  async list(options) {
    const library = new Library();
    if (library.modules === 0) throw new Error(`SoapySDR has no drivers: ${moduleAdvice()}`);
    const queries = options?.unasked ? USB_DRIVERS.map((driver) => `driver=${driver}`) : [''];
    const found = queries.flatMap((query) => library.devices(query)).filter(({ driver }) => driver !== SOUND_DRIVER);
    return found.map((device) => ({ address: addressOf(device), name: device.label ?? device.driver }));
  },
  async open(address) {
    const library = new Library();
    const { calls } = library;
    const device = make(library, address);
    const channel: Channel = [device, RECEIVE, 0];
    const [driverKey, hardwareKey]: string[] = [calls.getDriverKey(device), calls.getHardwareKey(device)];
    const quirks = quirksOf(driverKey);
    const controls = new Controls(library, channel, quirks);
    const tuner = new Tuner(library, channel, controls, quirks.shortwave?.(hardwareKey));
    const ratesHz = ratesOf(library, channel);
    let stream: Stream | undefined;

    function setRate(wantedHz: number, sink: Sink): number {
      const rateHz = quirks.echoesAnyRate ? nearestFirst(ratesHz, wantedHz)[0] : wantedHz;
      if (rateHz !== wantedHz) sink.note(`it has no rate of ${wantedHz}, and runs at ${rateHz} instead`);
      library.checked('setSampleRate', ...channel, rateHz);
      return calls.getSampleRate(...channel) || rateHz;
    }
    return {
      model: [...new Set([driverKey, hardwareKey])].join(' ').trim(),
      range: tuner.range,
      ratesHz,
      settings: controls.declared,
      async start(tuning, sink) {
        const rateHz = setRate(tuning.rateHz, sink);
        const centerHz = tuner.start(tuning, sink);
        stream = new Stream(library, channel);
        stream.start(sink);
        return {
          centerHz,
          rateHz,
          // Drivers with no filter of their own give 0, or the rate.
          bandwidthHz: Math.min(calls.getBandwidth(...channel) || rateHz, MAX_FLAT_SHARE * rateHz),
          retuneDelayMs: (1000 * stream.driverBlockSamples) / rateHz + SETTLING_MS,
        };
      },
      tune: async (centerHz) => tuner.tune(centerHz),
      configure: async (settings) => tuner.configure(settings),
      async close() {
        await stream?.close();
        calls.unmake(device);
      },
    };
  },
});
