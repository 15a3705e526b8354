import { type Context, definePlugin, type SettingValues, setting, widget } from 'skywave/sdk';
import { Cluster } from './cluster.ts';
import { CwReceiver } from './receiver.ts';
import { type Row, Rows } from './rows.ts';
import { rateFor } from './spectra.ts';

const DUMP_FILE = 'cw-skimmer.txt';
const SHOWN_CHARACTERS = 48;
const SHOW_EVERY_FRAMES = 6;
/** Below the lowest amateur band, a frequency is an offset within a source that does not know where it is tuned. */
const MIN_SPOT_HZ = 135_000;

const settings = {
  centerHz: setting.number({
    label: 'Centre',
    unit: 'Hz',
    min: -1e6,
    max: 1e11,
    default: 'auto',
    help: 'The middle of the band to skim. Auto is where the decoder is tuned.',
  }),
  widthHz: setting.number({
    label: 'Width',
    unit: 'Hz',
    min: 1000,
    max: 192_000,
    common: [3000, 12_000, 24_000, 48_000, 96_000, 192_000],
    default: 48_000,
  }),
  thresholdDb: setting.number({
    label: 'Threshold',
    unit: 'dB',
    min: -20,
    max: 60,
    default: -20,
    help: 'Signals with a lower SNR are left out.',
  }),
  dumpAtEnd: setting.toggle({ label: 'Dump at the end', default: false, help: `Add the table to ${DUMP_FILE}.` }),
  telnetPort: setting.number({
    label: 'Telnet port',
    min: 0,
    max: 65_535,
    integer: true,
    common: [0, 7300],
    default: 0,
    help: 'Serve spots from a live radio as a DX cluster does; 0 serves none.',
  }),
  telnetAddress: setting.text({
    label: 'Telnet address',
    default: '127.0.0.1',
    format: { pattern: '[\\da-f.:]+', expected: 'an IP address of this computer' },
    help: '0.0.0.0 opens the port to the whole network, with no password.',
  }),
  callSign: setting.text({
    label: 'Spotter',
    default: 'SKYWAVE',
    format: { pattern: '[a-z\\d/]{3,10}', expected: 'a call sign' },
    help: "The call that spots are sent from. Left as it is, the station's is used if it has one.",
  }),
};

async function serve({ settings: given, source, station }: Context<SettingValues<typeof settings>, unknown>) {
  const { telnetPort, telnetAddress, callSign } = given;
  if (telnetPort === 0) return undefined;
  if (source !== 'live') {
    console.log('no spots are served, since the source is not a live radio');
    return undefined;
  }
  const cluster = new Cluster((callSign === settings.callSign.default && station.callSign) || callSign.toUpperCase());
  try {
    await cluster.listen(telnetPort, telnetAddress);
    return cluster;
  } catch (error) {
    console.log(`no spots are served: ${(error as Error).message}`);
    return undefined;
  }
}

export default definePlugin({
  id: 'cw-skimmer',
  title: 'CW skimmer',
  description: 'Every Morse signal in up to 192 kHz at once, with call signs on the waterfall and spots for loggers.',
  api: 1,
  sharesThread: true,
  amateur: { mode: 'CW' },
  input: ({ widthHz }) => ({ kind: 'iq', rateHz: rateFor(widthHz), bandwidthHz: widthHz }),
  settings,
  panel: {
    count: widget.readout('Signals'),
    reset: widget.button('Reset'),
    dump: widget.button('Dump to file'),
    signals: widget.table('Signals', { kHz: 'kHz', wpm: 'WPM', snr: 'dB', call: 'Call', text: 'Text' }),
  },

  async start(context) {
    const { settings, panel, emit, clock, frequenciesHz } = context;
    const rateHz = rateFor(settings.widthHz);
    const cluster = await serve(context);
    /** What a retune brings out was heard on the frequency before it, which `frequenciesHz` no longer has. */
    let [tunedHz] = frequenciesHz;
    let frames = 0;
    const rows = new Rows({
      rateHz,
      minSnrDb: settings.thresholdDb,
      onLine: (line, origin) => emit.text(line, origin),
      onCall({ call, calling }, last) {
        emit.message(call, { station: call, wpm: Math.round(last.wpm), calling }, last);
        const frequencyHz = tunedHz + last.offsetHz;
        const utcMs = clock.utcMsAt(last.sample);
        if (frequencyHz > MIN_SPOT_HZ && utcMs) cluster?.spot({ ...last, call, calling, frequencyHz, utcMs });
      },
    });

    const cellsOf = ({ last, calls, transcript }: Row) => ({
      kHz: ((tunedHz + last.offsetHz) / 1000).toFixed(2),
      wpm: Math.round(last.wpm),
      snr: Math.round(last.snrDb),
      call: calls.latest ?? '',
      text: transcript.latest.slice(-SHOWN_CHARACTERS).trim(),
    });
    function show(): void {
      const { shown } = rows;
      panel.count.set(shown.length);
      panel.signals.set(shown.map(cellsOf));
      context.label(
        shown.flatMap(({ calls, last }) => (calls.latest ? { text: calls.latest, offsetHz: last.offsetHz } : [])),
      );
    }
    function dump(): void {
      const utcMs = clock.utcMsAt(receiver.received);
      const when = utcMs ? new Date(utcMs).toISOString() : `${clock.secondsAt(receiver.received).toFixed(0)} s`;
      const lines = rows.shown.map((row) => Object.values({ ...cellsOf(row), text: row.transcript.latest.trim() }));
      context.appendTo(
        DUMP_FILE,
        [[`# ${when}: kHz, WPM, dB, call, text`], ...lines, []].map((cells) => cells.join('\t')).join('\n'),
      );
    }
    function reset(): void {
      rows.clear();
      show();
    }

    const receiver = new CwReceiver({
      rateHz,
      reachHz: settings.widthHz / 2,
      maxStations: 500,
      paths: 40,
      // Two hearings of a call prove nothing if the first has suggested the second.
      expects: false,
      afc: true,
      squelch: true,
      onCharacter: (character, station) => rows.add(character, station),
      onFrame(sample) {
        if (++frames % SHOW_EVERY_FRAMES !== 0) return;
        rows.advance(sample);
        show();
      },
      onEnd: (sample) => rows.advance(sample, true),
    });
    panel.reset.onPress(reset);
    panel.dump.onPress(dump);
    if (settings.centerHz !== 'auto' && settings.centerHz !== frequenciesHz[0]) context.tune(settings.centerHz);
    return {
      process: (block) => receiver.push(block),
      gap: () => receiver.interrupt(),
      retuned(frequencyHz) {
        receiver.interrupt();
        tunedHz = frequencyHz;
        reset();
      },
      async stop() {
        receiver.interrupt();
        show();
        if (settings.dumpAtEnd) dump();
        await cluster?.close();
      },
    };
  },
});
