/** Text to samples. */
import { type Iq, UsageError } from 'skywave/sdk';
import { CODES } from './alphabet.ts';

/** A dot lasts this long at one word a minute, by the word PARIS. */
export const DOT_SECONDS_AT_1_WPM = 1.2;
const EDGE_SECONDS = 0.005;
const MARGIN_SECONDS = 0.3;

export interface Pace {
  wpm: number;
  /** Farnsworth spacing: characters keep their speed, and the gaps between them grow to bring the whole down to this. */
  overallWpm?: number;
}

function codesOf(word: string): string[] {
  const codeOf = (character: string): string => {
    const code = CODES.get(character);
    if (!code) throw new UsageError(`Morse has no ${JSON.stringify(character)}`);
    return code;
  };
  return Array.from(word.matchAll(/<([A-Z]+)>|./gu), ([character, prosign]) =>
    prosign ? [...prosign].map(codeOf).join('') : codeOf(character),
  );
}

/** How long the key is down, up, down and so on, in seconds. */
export function keyingOf(text: string, { wpm, overallWpm = wpm }: Pace): number[] {
  const dot = DOT_SECONDS_AT_1_WPM / wpm;
  // PARIS is 31 units of characters and 19 of gaps between them.
  const spacing = Math.max(dot, (60 / overallWpm - 31 * dot) / 19);
  const seconds: number[] = [];
  for (const word of text.normalize().toUpperCase().match(/\S+/g) ?? []) {
    for (const code of codesOf(word)) {
      for (const element of code) seconds.push(element === '-' ? 3 * dot : dot, dot);
      seconds[seconds.length - 1] = 3 * spacing;
    }
    seconds[seconds.length - 1] = 7 * spacing;
  }
  return seconds.slice(0, -1);
}

/** A carrier at zero hertz with raised-cosine edges, which keep the key clicks close. */
export function* modulate(keying: readonly number[], rateHz: number): Generator<Iq> {
  const edgeSamples = EDGE_SECONDS * rateHz;
  let [seconds, made] = [0, 0];
  for (const [index, length] of [MARGIN_SECONDS, ...keying, MARGIN_SECONDS].entries()) {
    seconds += length;
    const block = new Float32Array(2 * (Math.round(seconds * rateHz) - made));
    for (let n = 0; index > 0 && 2 * n < block.length; n++) {
      const risen = 0.5 - 0.5 * Math.cos(Math.PI * Math.min(1, (n + 0.5) / edgeSamples));
      block[2 * n] = index % 2 ? risen : 1 - risen;
    }
    made += block.length / 2;
    yield block;
  }
}
