/** DSC against a textbook receiver that is told the frequency, the timing and the framing. */
import { TAU } from 'skywave/sdk';
import { FADING, type Impairments, impair, noise, type Recording, runPlugin, secondsOf } from 'skywave/sdk/testing';
import { type Band, HF, type Modem, VHF } from '../plugins/dsc/bands.ts';
import dsc from '../plugins/dsc/index.ts';
import { checkSymbol, firstSlot, repeatSlot, slotsFor, WORD_BITS, WORDS } from '../plugins/dsc/symbols.ts';
import { PAUSE_BITS, randomMessages, send, sendFm, symbolsOf } from '../test/plugins/dsc/signals.ts';
import { cpuSeconds, goal, table } from './measure.ts';

const SEED = 2187;
const CALLS = 30;
const messages = randomMessages(CALLS, SEED);
const sent = new Set<unknown>(messages.map(symbolsOf));

/** Calls read right by hard bits from matched filters, and the standard's rule: the first copy that is a word. */
function textbook({ samples, rateHz }: Recording, { baud, shiftHz, dotBits }: Modem): number {
  const bitSamples = rateHz / baud;
  const turns = Array.from({ length: bitSamples }, (_, n) => (TAU * shiftHz * n) / 2 / rateHz);
  const [cos, sin] = [turns.map(Math.cos), turns.map(Math.sin)];
  const power = (start: number, sign: number): number => {
    let [re, im] = [0, 0];
    for (let n = 0, at = 2 * start; n < bitSamples; n++, at += 2) {
      re += samples[at] * cos[n] + sign * samples[at + 1] * sin[n];
      im += samples[at + 1] * cos[n] - sign * samples[at] * sin[n];
    }
    return re * re + im * im;
  };
  const words = WORDS.map((word) => word.join(''));
  let callStart = 0;
  return messages.filter((message) => {
    const first = callStart + (PAUSE_BITS + dotBits) * bitSamples;
    callStart = first + (slotsFor(message).length * WORD_BITS + PAUSE_BITS) * bitSamples + Math.ceil(bitSamples / 10);
    const symbolIn = (slot: number): number => {
      const starts = WORDS[0].map((_, bit) => first + (slot * WORD_BITS + bit) * bitSamples);
      return words.indexOf(starts.map((start) => Number(power(start, -1) > power(start, 1))).join(''));
    };
    const read = (index: number): unknown =>
      [firstSlot(index), repeatSlot(index)].map(symbolIn).find((one) => one >= 0);
    return [...message, checkSymbol(message)].every((symbol, at) => read(at + 1) === symbol);
  }).length;
}

const [hf, vhf] = [send(messages, HF), send(messages, VHF)];
const CONDITIONS: [string, Recording, Band, Omit<Impairments, 'seed'>, number[], Modem?][] = [
  ['HF, white noise', hf, 'hf', {}, [-3, -6, -11, -12], HF],
  ['HF, 700 Hz off, clock 1 % slow', hf, 'hf', { offsetHz: 700, clockErrorPpm: -10_000 }, [-8]],
  ['HF, 20 crashes a second, 30 dB up', hf, 'hf', { impulses: { perSecond: 20, levelDb: 30 } }, [-6], HF],
  ['HF, poor path (2 ms, 1 Hz)', hf, 'hf', { fading: FADING.poor }, [-5], HF],
  ['VHF tones, white noise', vhf, 'auto', {}, [10, 0], VHF],
  ['VHF FM, 500 Hz off', sendFm(messages), 'auto', { offsetHz: 500 }, [7]],
];

const rows: (string | number)[][] = [];
let rightAtGoal = 0;
for (const [name, clean, band, impairments, snrsDb, modem] of CONDITIONS) {
  for (const snrDb of snrsDb) {
    const heard = impair(clean, { seed: SEED, snrDb, ...impairments });
    const read = (await runPlugin(dsc, heard, { settings: { band } })).messages.map(({ fields }) => fields.symbols);
    const right = new Set(read.filter((symbols) => sent.has(symbols))).size;
    if (name === 'HF, white noise' && snrDb === -6) rightAtGoal = right;
    rows.push([name, `${snrDb} dB`, right, read.length - right, modem ? textbook(heard, modem) : '–']);
  }
}
console.log(`Of ${CALLS} calls; SNR in 2500 Hz.\n`);
table(['channel', 'SNR', 'right', 'wrong', 'textbook right'], ...rows);

const baseline = (await cpuSeconds(() => textbook(hf, HF))) / secondsOf(hf);
const costs: string[][] = [];
let junk = 0;
const STRETCH_SECONDS = 300;
for (const [band, stretches] of [
  ['auto', 12],
  ['hf', 1],
] as const) {
  let seconds = 0;
  for (let stretch = 0; stretch < stretches; stretch++) {
    const hiss = noise({ kind: 'iq', rateHz: band === 'hf' ? 6400 : 16_000 }, STRETCH_SECONDS, SEED + stretch);
    seconds += await cpuSeconds(async () => {
      junk += (await runPlugin(dsc, hiss, { settings: { band } })).messages.length;
    });
  }
  const share = seconds / stretches / STRETCH_SECONDS;
  costs.push([`band=${band}`, `${(100 * share).toFixed(2)} %`, `${(share / baseline).toFixed(0)} ×`]);
}
table(['CPU on noise, with the channelizer', 'of one core', 'of the textbook receiver'], ...costs);

goal(`90 % of HF calls at −6 dB: ${rightAtGoal} of ${CALLS}`, rightAtGoal >= 0.9 * CALLS);
goal(`an hour of noise gives no message on HF or VHF: ${junk}`, junk === 0);
