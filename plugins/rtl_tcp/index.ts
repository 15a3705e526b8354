/** rtl_tcp, and the servers for other radios that speak its protocol. */
import { Connection, defineFrontEnd, type Sink, setting, type Tuning } from 'skywave/sdk';

const DEFAULT_PORT = 1234;
const GREETING_BYTES = 12;
const GREETING_SECONDS = 5;
const COMMANDS = { center: 1, rate: 2, manualGain: 3, gain: 4, digitalAgc: 8, direct: 9, biasTee: 14 };
const DIRECT = ['off', 'I', 'Q'] as const;
/** The server sends a block only once it is full, so one that began before a retune holds the old band. */
const BLOCK_SAMPLES = 1 << 17;
/** For the command's way to the server and the tuner, and the block's way back, on a local network. */
const COMMAND_MS = 50;
/** The RTL2832's decimating filter droops, and lets aliases in, beyond this share of the rate. */
const USABLE_SHARE = 0.8;

/** The tuners, by their number in the greeting. */
const TUNERS = [
  { name: 'an unknown tuner', lowHz: 0, highHz: 2200e6, maxGainDb: 50 },
  { name: 'E4000', lowHz: 52e6, highHz: 2200e6, maxGainDb: 42 },
  { name: 'FC0012', lowHz: 22e6, highHz: 948e6, maxGainDb: 19.2 },
  { name: 'FC0013', lowHz: 22e6, highHz: 1100e6, maxGainDb: 19.7 },
  { name: 'FC2580', lowHz: 146e6, highHz: 924e6, maxGainDb: 0 },
  { name: 'R820T', lowHz: 24e6, highHz: 1766e6, maxGainDb: 49.6 },
  { name: 'R828D', lowHz: 24e6, highHz: 1766e6, maxGainDb: 49.6 },
];

export default defineFrontEnd({
  id: 'rtl_tcp',
  title: 'RTL-SDR over the network',
  api: 1,
  usage: '://HOST[:PORT]',
  async open(address) {
    const server = await Connection.open(address, DEFAULT_PORT, 'Start it on that machine: rtl_tcp -a 0.0.0.0');
    const silent = 'the server sends no greeting; rtl_tcp serves one client at a time, and may have another';
    const greeting = await server.within(GREETING_SECONDS, silent, () => server.read(GREETING_BYTES));
    if (greeting.toString('latin1', 0, 4) !== 'RTL0') throw new Error('what answers there is no rtl_tcp server');
    const tuner = TUNERS[greeting.readUInt32BE(4)] ?? TUNERS[0];

    const sent = new Map<keyof typeof COMMANDS, number>([['direct', 0]]);
    function set(command: keyof typeof COMMANDS, value: number): void {
      if (sent.get(command) === value) return;
      sent.set(command, value);
      const bytes = Buffer.from([COMMANDS[command], 0, 0, 0, 0]);
      bytes.writeUInt32BE(Math.round(value) >>> 0, 1);
      server.write(bytes);
    }
    async function configure({ gain, agc, direct, biasTee }: Tuning['settings']): Promise<void> {
      const mode = DIRECT.indexOf(direct as 'off');
      // A change of input sets the tuner up afresh.
      if (mode !== sent.get('direct')) for (const lost of ['manualGain', 'gain'] as const) sent.delete(lost);
      set('direct', mode);
      set('manualGain', Number(gain !== 'auto'));
      if (gain === 'auto') sent.delete('gain');
      else set('gain', 10 * Number(gain));
      set('digitalAgc', Number(agc));
      // A server that was started with its bias tee on keeps it.
      if (biasTee || sent.has('biasTee')) set('biasTee', Number(biasTee));
    }
    async function pump(sink: Sink): Promise<never> {
      for (;;) await sink.push(await server.readUnits(2));
    }

    return {
      model: `rtl_tcp with ${tuner.name} (${tuner.lowHz / 1e6} to ${tuner.highHz / 1e6} MHz)`,
      // Servers for other radios, and dongles with a converter, give a tuner's name and reach beyond it.
      range: { lowHz: 0, highHz: 2200e6, usualHz: 100e6 },
      ratesHz: [2_048_000, 250_000, 1_024_000, 1_536_000, 1_920_000, 2_400_000, 2_880_000, 3_200_000],
      settings: {
        gain: setting.number({ label: 'Gain', unit: 'dB', min: -10, max: tuner.maxGainDb, default: 'auto' }),
        agc: setting.toggle({ label: 'Digital AGC', default: false }),
        direct: setting.choice({
          label: 'Direct sampling',
          help: 'Passes the tuner by, for HF; most dongles that can have it on Q.',
          options: DIRECT,
          default: 'off',
        }),
        biasTee: setting.toggle({ label: 'Bias tee', help: 'Puts 4.5 V on the antenna.', default: false }),
      },
      async start({ rateHz, centerHz, settings }, sink) {
        if (rateHz <= 225_000 || (rateHz > 300_000 && rateHz <= 900_000) || rateHz > 3_200_000) {
          sink.note(`an RTL2832 cannot make ${rateHz} samples a second: trusting that this server has another radio`);
        }
        if (centerHz < tuner.lowHz && settings.direct === 'off') {
          // A Blog V4 has an upconverter, and direct sampling would leave it deaf.
          const advice =
            tuner.name === 'R828D'
              ? 'the server needs a Blog V4, and a librtlsdr that knows it'
              : 'try --radio direct=Q';
          sink.note(`that is below its tuner; if nothing is heard, ${advice}`);
        }
        set('rate', rateHz);
        await configure(settings);
        set('center', centerHz);
        pump(sink).catch(sink.fail);
        return { bandwidthHz: USABLE_SHARE * rateHz, retuneDelayMs: (1000 * BLOCK_SAMPLES) / rateHz + COMMAND_MS };
      },
      tune: async (centerHz) => void set('center', centerHz),
      configure,
      close: async () => server.close(),
    };
  },
});
