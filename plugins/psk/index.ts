import { centredBand, definePlugin, reachOf, StationSelector, unlessAuto } from 'skywave/sdk';
import { Browser } from './browser.ts';
import { panel, settings } from './declarations.ts';
import { display } from './display.ts';
import { encoderAt } from './encoder.ts';
import { PskReceiver } from './receiver.ts';
import type { Character, PskStation } from './station.ts';
import { adifNameOf, nameOf } from './variants.ts';

const RATE_HZ = 5000;
const BANDWIDTH_HZ = 4000;
const NAMED_REACH_HZ = 50;
const DETECT_SECONDS = 10;
/** The count of characters at which `detect` is half sure. */
const EVEN_CHARACTERS = 5;

/** A wavering note gives the shortest codes and little else, where text has a good share of others. */
function looksTyped(characters: string[]): boolean {
  const longer = characters.filter((character) => !' etoain\n'.includes(character));
  return new Set(longer).size >= 3 && longer.length >= 0.25 * characters.length;
}

const activity = (band: string, frequencyHz: number) => ({
  name: `${band} PSK`,
  frequencyHz,
  settings: { browser: true },
});

export default definePlugin({
  id: 'psk',
  aliases: {
    psk31: { variant: 'bpsk31' },
    psk63: { variant: 'bpsk63' },
    psk125: { variant: 'bpsk125' },
    bpsk31: { variant: 'bpsk31' },
    bpsk63: { variant: 'bpsk63' },
    bpsk125: { variant: 'bpsk125' },
    qpsk31: { variant: 'qpsk31' },
    qpsk63: { variant: 'qpsk63' },
    qpsk125: { variant: 'qpsk125' },
  },
  title: 'PSK',
  description: 'BPSK and QPSK at 31, 63 and 125 Bd, with frequency, variant and polarity found unaided.',
  api: 1,
  sharesThread: true,
  input: { kind: 'iq', rateHz: RATE_HZ, bandwidthHz: BANDWIDTH_HZ },
  settings,
  panel,
  presets: [activity('80 m', 3_581_500), activity('40 m', 7_041_500), activity('20 m', 14_071_500)],
  amateur: { mode: 'PSK', modeField: 'submode' },

  start({ settings, panel, emit, label, searching, frequenciesHz }) {
    const nearest = !searching && !settings.strongest && !settings.browser;
    const browser = new Browser(RATE_HZ, (line, origin) => settings.browser && emit.text(line, origin));
    let told: Character | undefined;
    let lineIsOpen = false;

    function print(character: Character, isNew: boolean): void {
      const { text, offsetHz, keying, baud, afterPause } = character;
      if (settings.browser) return;
      emit.text(lineIsOpen && (isNew || afterPause) && text !== '\n' ? `\n${text}` : text, character);
      lineIsOpen = !text.endsWith('\n');
      if (told?.keying === keying && told.baud === baud && Math.abs(told.offsetHz - offsetHz) < baud / 2) return;
      told = character;
      const polarity = keying.modulation === 'bpsk' ? undefined : keying.reversed ? 'reverse' : 'normal';
      const centerHz = Math.round(frequenciesHz[0] + offsetHz);
      const names = { variant: nameOf(keying, baud), submode: adifNameOf(keying, baud) };
      emit.status({ centerHz, ...names, polarity, ...(polarity === 'reverse' && { mirrored: true }) }, character);
    }

    function list(sample: number, ended = false): void {
      browser.advance(sample, ended);
      panel.signals.set(browser.table);
      if (settings.browser) label(browser.labels);
    }

    const selector = new StationSelector<PskStation, Character>({ rateHz: RATE_HZ, nearest, print });
    const receiver: PskReceiver = new PskReceiver({
      rateHz: RATE_HZ,
      settings,
      reachHz: unlessAuto(settings.rangeHz) ?? (nearest ? NAMED_REACH_HZ : BANDWIDTH_HZ / 2),
      onCharacter(character, station) {
        browser.add(character, station);
        selector.offer(station, character);
      },
      onProgress(sample) {
        const { stations } = receiver;
        selector.advance(sample);
        display(
          panel,
          stations.find((station) => station === selector.chosen) ?? stations.find(({ copying }) => copying),
        );
        list(sample);
      },
      onEnd(sample) {
        selector.end(sample);
        list(sample, true);
      },
    });
    return {
      process: (block) => receiver.push(block),
      gap: () => receiver.interrupt(),
      retuned() {
        receiver.interrupt();
        browser.clear();
      },
      stop: () => receiver.interrupt(),
    };
  },

  appearances: [{ modulation: 'phase-shift', leastWidthHz: 20, mostWidthHz: 320, leastSnrDb: -16 }],
  detect(samples, settings, noticed) {
    const heard: Character[] = [];
    const receiver = new PskReceiver({
      rateHz: RATE_HZ,
      settings: { ...settings, squelch: Math.max(settings.squelch, 50) },
      reachHz: Math.min(BANDWIDTH_HZ / 2, reachOf(noticed)),
      onCharacter: (character) => heard.push(character),
    });
    receiver.push(samples.subarray(0, 2 * DETECT_SECONDS * RATE_HZ));
    receiver.interrupt();
    if (heard.length === 0) return undefined;
    const { offsetHz, keying, baud } = heard.reduce((best, other) => (other.levelDb > best.levelDb ? other : best));
    const own = heard.filter((other) => Math.abs(other.offsetHz - offsetHz) < baud / 2);
    const count = own.length;
    return {
      confidence: (looksTyped(own.map(({ text }) => text)) ? 1 : 0.5) * (1 - 0.5 ** (count / EVEN_CHARACTERS)),
      offsetHz,
      band: centredBand(2 * baud),
      reason: `${count} characters of ${nameOf(keying, baud)}`,
    };
  },

  encode: encoderAt(RATE_HZ),
  demo: [{ text: 'CQ CQ de N0CALL N0CALL\nThis is a synthetic BPSK31 signal. pse k\n' }],
});
