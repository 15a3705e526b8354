/** Whatever SoapySDR has a driver for: SDRplay, Airspy, HackRF, LimeSDR, PlutoSDR, any RTL-SDR. */
import { clamp, defineFrontEnd } from 'skywave/sdk';
import { Controls } from './controls.ts';
import { Library, moduleAdvice, type Pointer, type Range } from './library.ts';
import { Stream } from './stream.ts';

const RECEIVE = 1;
const DEFAULT_RATE_HZ = 2_048_000;
const ROUND_RATES_HZ = [250e3, 500e3, 1e6, 2e6, 2.048e6, 2.4e6, 3e6, 4e6, 5e6, 6e6, 8e6, 10e6, 20e6];
/** This driver finds every sound card, which is seldom what `soapy` alone means. */
const SOUND_DRIVER = 'audio';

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

function ratesOf(library: Library, channel: [Pointer, number, number]): number[] {
  const listed = library.list<number>('double', 'listSampleRates', ...channel);
  const ranged = library
    .list<Range>('Range', 'getSampleRateRange', ...channel)
    .flatMap(({ minimum, maximum }) => [minimum, ...ROUND_RATES_HZ.filter((hz) => hz > minimum && hz <= maximum)]);
  const distance = (hz: number): number => Math.abs(Math.log(hz / DEFAULT_RATE_HZ));
  const rates = [...new Set(listed.length > 0 ? listed : ranged)].filter((hz) => hz > 0);
  return rates.length > 0 ? rates.sort((a, b) => distance(a) - distance(b)) : [DEFAULT_RATE_HZ];
}

export default defineFrontEnd({
  id: 'soapy',
  title: 'SoapySDR',
  api: 1,
  usage: '[:ARGS]',
  async list() {
    const library = new Library();
    if (library.modules === 0) throw new Error(`SoapySDR has no drivers: ${moduleAdvice()}`);
    const found = library.devices('').filter(({ driver }) => driver !== SOUND_DRIVER);
    return found.map((device) => ({ address: addressOf(device), name: device.label ?? device.driver }));
  },
  async open(address) {
    const library = new Library();
    const { calls } = library;
    const device = make(library, address);
    const channel: [Pointer, number, number] = [device, RECEIVE, 0];
    const controls = new Controls(library, channel);
    const ranges = library.list<Range>('Range', 'getFrequencyRange', ...channel);
    const low = Math.min(...ranges.map(({ minimum }) => minimum));
    const high = Math.max(...ranges.map(({ maximum }) => maximum));
    let stream: Stream | undefined;

    async function tune(centerHz: number): Promise<number> {
      library.checked('setFrequency', ...channel, centerHz, null);
      return calls.getFrequency(...channel) || centerHz;
    }
    return {
      model: [...new Set([calls.getDriverKey(device), calls.getHardwareKey(device)])].join(' ').trim(),
      range:
        low <= high
          ? { lowHz: low, highHz: high, usualHz: clamp(calls.getFrequency(...channel) || 100e6, low, high) }
          : undefined,
      ratesHz: ratesOf(library, channel),
      settings: controls.declared,
      async start({ rateHz, centerHz: wantedHz, settings }, sink) {
        library.checked('setSampleRate', ...channel, rateHz);
        controls.apply(settings);
        const centerHz = low <= high ? await tune(wantedHz) : undefined;
        stream = new Stream(library, channel);
        stream.start(sink);
        return { centerHz, rateHz: calls.getSampleRate(...channel) || rateHz };
      },
      tune,
      configure: async (settings) => controls.apply(settings),
      async close() {
        await stream?.close();
        calls.unmake(device);
      },
    };
  },
});
