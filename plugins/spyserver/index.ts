/** Airspy's SpyServer, which decimates before it sends. */
import {
  Connection,
  clamp,
  defineFrontEnd,
  type SettingsDeclaration,
  type Sink,
  setting,
  type Tuning,
  UsageError,
} from 'skywave/sdk';
import {
  CLIENT_SYNC,
  type ClientSync,
  DEVICE_INFO,
  type DeviceInfo,
  FORMAT_S16,
  readClientSync,
  readDeviceInfo,
  readMessage,
  samplesOf,
  sayHello,
  set,
} from './protocol.ts';

const DEFAULT_PORT = 5555;
const GREETING_SECONDS = 5;
const MODELS = ['', 'Airspy', 'Airspy HF+', 'RTL-SDR'];
const AIRSPY = 1;
const IQ_ONLY = 1;
/** Servers are often far away: the usual rate needs no more than 8 Mbit/s. */
const MAX_DEFAULT_RATE_HZ = 256_000;
/** A step of decimation halves the noise, which leaves room to amplify before the samples are rounded. */
const DB_PER_STAGE = 3.01;
/** An allowance for the radio's block and the server's own, which the protocol does not tell. */
const SERVER_DELAY_MS = 150;

async function greet(server: Connection): Promise<[DeviceInfo, ClientSync]> {
  let device: DeviceInfo | undefined;
  let sync: ClientSync | undefined;
  sayHello(server);
  while (!device || !sync) {
    const { type, body } = await readMessage(server);
    if (type === DEVICE_INFO) device = readDeviceInfo(body);
    if (type === CLIENT_SYNC) sync = readClientSync(body);
  }
  return [device, sync];
}

export default defineFrontEnd({
  id: 'spyserver',
  title: 'SpyServer',
  api: 1,
  usage: '://HOST[:PORT]',
  async open(address) {
    const server = await Connection.open(
      address,
      DEFAULT_PORT,
      'Start it on that machine: ./spyserver spyserver.config',
    );
    const silent = 'the server does not describe itself; it may be full, or no SpyServer';
    const greetedMs = performance.now();
    const [device, firstSync] = await server.within(GREETING_SECONDS, silent, () => greet(server));
    const roundTripMs = performance.now() - greetedMs;
    let sync = firstSync;
    let exponent = 0;
    const ratesHz = [...device.rates.values()];
    const usualHz = ratesHz.find((hz) => hz <= MAX_DEFAULT_RATE_HZ) ?? Math.min(...ratesHz);
    const reach = (): { lowHz: number; highHz: number } =>
      sync.inControl || !(sync.lowHz < sync.highHz) ? device : sync;
    const settings: SettingsDeclaration = {};
    if (device.maxGain > 0) {
      const help = "A step of the radio's gain; auto leaves it as the server has it.";
      settings.gain = setting.number({
        label: 'Gain',
        help,
        min: 0,
        max: device.maxGain,
        integer: true,
        default: 'auto',
      });
    }

    async function tune(wantedHz: number): Promise<number> {
      const centerHz = clamp(wantedHz, reach().lowHz, reach().highHz);
      set(server, 'center', centerHz);
      return centerHz;
    }
    async function configure({ gain }: Tuning['settings']): Promise<void> {
      const ours = typeof gain === 'number' && sync.inControl;
      if (ours) set(server, 'gain', gain);
      const headroomDb = device.type === AIRSPY ? device.maxGain - (ours ? gain : sync.gain) : 0;
      set(server, 'digitalGain', Math.max(0, DB_PER_STAGE * exponent + headroomDb));
    }
    async function pump(sink: Sink): Promise<never> {
      for (let last: number | undefined; ; ) {
        const message = await readMessage(server);
        if (message.type === CLIENT_SYNC) sync = readClientSync(message.body);
        const samples = samplesOf(message);
        // Other messages may use up sequence numbers too, so a skip next to one is not taken for a loss.
        if (samples && last !== undefined && message.sequence > last + 1) sink.lost();
        last = samples && message.sequence;
        if (samples) await sink.push(samples);
      }
    }

    return {
      model: `SpyServer with ${MODELS[device.type] ?? 'an unknown radio'}`,
      range: { lowHz: reach().lowHz, highHz: reach().highHz, usualHz: sync.deviceCenterHz },
      ratesHz: [usualHz, ...ratesHz.filter((hz) => hz !== usualHz)],
      settings,
      async start(tuning, sink) {
        const chosen = [...device.rates].find(([, hz]) => Math.abs(hz - tuning.rateHz) < 1);
        if (!chosen) throw new UsageError(`it has no rate of ${tuning.rateHz}; it has ${ratesHz.join(', ')}`);
        exponent = chosen[0];
        if (!sync.inControl) sink.note('someone else controls this radio: its band and its gain cannot be changed');
        set(server, 'format', device.forcedFormat || FORMAT_S16);
        set(server, 'decimation', exponent);
        const centerHz = await tune(tuning.centerHz);
        set(server, 'streamMode', IQ_ONLY);
        await configure(tuning.settings);
        set(server, 'streaming', 1);
        pump(sink).catch(sink.fail);
        return {
          centerHz,
          rateHz: chosen[1],
          bandwidthHz: device.passedShare && device.passedShare * chosen[1],
          retuneDelayMs: roundTripMs + SERVER_DELAY_MS,
        };
      },
      tune,
      configure,
      close: async () => server.close(),
    };
  },
});
