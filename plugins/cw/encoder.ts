/** Text to samples. */
import { type Encoder, type Iq, UsageError, unlessAuto } from 'skywave/sdk';
import { CODES } from './alphabet.ts';
import type { CwSettings } from './declarations.ts';

/** A dot lasts this long at one word a minute, by the word PARIS. */
export const DOT_SECONDS_AT_1_WPM = 1.2;
const EDGE_SECONDS = 0.005;
const MARGIN_SECONDS = 0.3;
const IDLE_SECONDS = 0.1;
const SENT_WPM = 20;
/** What the edges spread the carrier by. */
const REACH_HZ = 100;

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

/** The unit of the gaps between characters and words. */
function spacingSeconds({ wpm, overallWpm = wpm }: Pace): number {
  const dot = DOT_SECONDS_AT_1_WPM / wpm;
  // PARIS is 31 units of characters and 19 of gaps between them.
  return Math.max(dot, (60 / overallWpm - 31 * dot) / 19);
}

/** How long the key is down, up, down and so on, in seconds. */
export function keyingOf(text: string, pace: Pace): number[] {
  const dot = DOT_SECONDS_AT_1_WPM / pace.wpm;
  const spacing = spacingSeconds(pace);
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
export function* modulate(
  keying: readonly number[],
  rateHz: number,
  [before, after] = [MARGIN_SECONDS, MARGIN_SECONDS],
): Generator<Iq> {
  const edgeSamples = EDGE_SECONDS * rateHz;
  let [seconds, made] = [0, 0];
  for (const [index, length] of [before, ...keying, after].entries()) {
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

const paceOf = ({ wpm, farnsworthWpm }: CwSettings): Pace => ({
  wpm: unlessAuto(wpm) ?? SENT_WPM,
  overallWpm: unlessAuto(farnsworthWpm),
});

function* encodeTyped(typed: Iterable<string>, pace: Pace, rateHz: number): Generator<Iq> {
  const silence = (seconds: number): Iq => new Float32Array(2 * Math.round(seconds * rateHz));
  const spacing = spacingSeconds(pace);
  for (const text of typed) {
    const keying = keyingOf(text, pace);
    if (keying.length > 0) yield* modulate(keying, rateHz, [0, 3 * spacing]);
    // A character's gap and four units more make a word's.
    if (/\s$/.test(text)) yield silence(4 * spacing);
    else if (!text) yield silence(IDLE_SECONDS);
  }
}

export const encoderAt = (rateHz: number): Encoder<CwSettings> => ({
  rateHz,
  audioCenterHz: 700,
  onAir: true,
  text: (text, settings) => modulate(keyingOf(text, paceOf(settings)), rateHz),
  keyboard: (typed, settings) => encodeTyped(typed, paceOf(settings), rateHz),
  signal: () => ({ lowHz: -REACH_HZ, highHz: REACH_HZ, mode: 'CW' }),
  offered: ['wpm', 'farnsworthWpm'],
  morseSpeedSetting: 'wpm',
});
