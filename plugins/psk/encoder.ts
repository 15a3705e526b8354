/** Text to samples. */
import type { Iq } from 'skywave/sdk';
import { baudsOf, keyingsOf, type PskSettings } from './settings.ts';
import { bitsOf } from './varicode.ts';

/** Reversals before the text, and carrier after it. */
const AMBLE_SECONDS = 1.024;
/** Zeros that carry the last character through the other side's Viterbi decoder. */
const FLUSH_BITS = 32;
const POINTS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];

/** Each symbol fades into the next along half a cosine. */
function crossfade(from: readonly number[], to: readonly number[], samples: number): Iq {
  return new Float32Array(2 * samples).map((_, at) => {
    const share = 0.5 - 0.5 * Math.cos((Math.PI * (at >> 1)) / samples);
    return from[at & 1] + share * (to[at & 1] - from[at & 1]);
  });
}

export function* encodeText(text: string, settings: PskSettings, rateHz: number): Generator<Iq> {
  const [baud] = baudsOf(settings);
  const [{ quarters, modulation }] = keyingsOf(settings);
  const run = (bit: number, count = Math.round(AMBLE_SECONDS * baud)): number[] => Array(count).fill(bit);
  const bytes = [...new TextEncoder().encode(text.replace(/\r?\n/g, '\r\n'))];
  const bits = [run(0), bytes.flatMap(bitsOf), run(0, modulation === 'qpsk' ? FLUSH_BITS : 0), run(1)].flat();
  let [latest, phase] = [0, 0];
  yield crossfade([0, 0], POINTS[phase], rateHz / baud);
  for (const bit of bits) {
    latest = (2 * latest + bit) % quarters.length;
    const next = (phase + quarters[latest]) & 3;
    yield crossfade(POINTS[phase], POINTS[next], rateHz / baud);
    phase = next;
  }
  yield crossfade(POINTS[phase], [0, 0], rateHz / baud);
}
