import { centredBand, definePlugin, reachOf, StationSelector, unlessAuto } from 'skywave/sdk';
import { type CwSettings, panel, settings } from './declarations.ts';
import { display } from './display.ts';
import { encoderAt } from './encoder.ts';
import { CwReceiver } from './receiver.ts';
import type { Character, CwStation } from './station.ts';

const RATE_HZ = 5000;
const BANDWIDTH_HZ = 4000;
/** How far from a named frequency a station may be. It keeps out a neighbour 100 Hz away. */
const NAMED_REACH_HZ = 80;
const DETECT_SECONDS = 10;
/** The count of characters at which `detect` is half sure. */
const EVEN_CHARACTERS = 3.5;
/** Lines of hum that beat give long runs of dots, which are read as the error sign or as unknown. */
const NO_EVIDENCE = /\*|<HH>/;

const listening = ({ wpm, filterHz, afc, squelch }: CwSettings) => ({
  rateHz: RATE_HZ,
  expectedWpm: unlessAuto(wpm),
  filterHz: unlessAuto(filterHz),
  afc,
  squelch,
  maxStations: 16,
});

export default definePlugin({
  id: 'cw',
  aliases: { morse: {} },
  title: 'Morse',
  description: 'Morse code from 5 to 60 WPM, by hand or machine, with tone and speed found unaided.',
  api: 1,
  sharesThread: true,
  amateur: { mode: 'CW' },
  input: { kind: 'iq', rateHz: RATE_HZ, bandwidthHz: BANDWIDTH_HZ },
  settings,
  panel,

  start({ settings, panel, emit, searching, frequenciesHz }) {
    const nearest = !searching && !settings.strongest;
    const show = display(panel);
    let told: Character | undefined;

    function print(character: Character, isNew: boolean): void {
      const { text, offsetHz, wpm } = character;
      emit.text(told && !isNew && !character.afterPause ? text : (told ? '\n' : '') + text.trimStart(), character);
      if (told && Math.abs(told.offsetHz - offsetHz) < 15 && Math.abs(Math.log(told.wpm / wpm)) < 0.2) return;
      told = character;
      emit.status({ centerHz: Math.round(frequenciesHz[0] + offsetHz), wpm: Math.round(wpm) }, character);
    }

    const selector = new StationSelector<CwStation, Character>({ rateHz: RATE_HZ, nearest, print });
    const receiver: CwReceiver = new CwReceiver({
      ...listening(settings),
      reachHz: unlessAuto(settings.rangeHz) ?? (nearest ? NAMED_REACH_HZ : BANDWIDTH_HZ / 2),
      paths: 40,
      expects: true,
      onCharacter: (character, station) => selector.offer(station, character),
      onFrame(sample) {
        selector.advance(sample);
        show(receiver.stations.find((station) => station === selector.chosen));
      },
      onEnd: (sample) => selector.end(sample),
    });
    const interrupt = (): void => receiver.interrupt();
    return { process: (block) => receiver.push(block), gap: interrupt, retuned: interrupt, stop: interrupt };
  },

  appearances: [{ modulation: 'on-off', leastWidthHz: 0, mostWidthHz: 200, leastSnrDb: -18 }],
  detect(samples, settings, noticed) {
    const heard = new Map<CwStation, Character[]>();
    const receiver = new CwReceiver({
      ...listening(settings),
      squelch: true,
      reachHz: Math.min(BANDWIDTH_HZ / 2, reachOf(noticed)),
      paths: 30,
      expects: false,
      onCharacter: (character, station) => heard.set(station, [...(heard.get(station) ?? []), character]),
    });
    receiver.push(samples.subarray(0, 2 * DETECT_SECONDS * RATE_HZ));
    receiver.interrupt();
    const [strongest] = [...heard].sort(([a], [b]) => b.power - a.power);
    const characters = strongest?.[1].filter(({ text }) => !NO_EVIDENCE.test(text));
    if (!characters?.length) return undefined;
    const { offsetHz, wpm } = characters[characters.length - 1];
    return {
      confidence: 1 - 0.5 ** (characters.length / EVEN_CHARACTERS),
      offsetHz,
      band: centredBand(20 + 2 * wpm),
      reason: `${characters.length} characters of Morse at ${Math.round(wpm)} WPM`,
    };
  },

  encode: encoderAt(RATE_HZ),
  demo: [{ text: 'CQ CQ CQ DE N0CALL N0CALL = THIS IS SYNTHETIC MORSE AT 22 WPM = PSE K', settings: { wpm: 22 } }],
});
