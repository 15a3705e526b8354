/** Signals and texts for the NAVTEX tests and benchmark. */
import { joinBlocks, modulateFsk, type Tone } from 'skywave/sdk';
import { Random, type Recording, runEncoder, sequence, silence } from 'skywave/sdk/testing';
import navtex from '../../../plugins/navtex/index.ts';

export const IQ = { kind: 'iq', rateHz: 5000 } as const;

export const quiet = (seconds: number): Recording => silence(IQ, seconds);

/** A transmission at zero hertz, with a pause either side. */
export function send(text: string, phasingSeconds = 2, polarity: 'normal' | 'reverse' = 'normal'): Recording {
  return sequence(quiet(1), runEncoder(navtex, text, { ...IQ, settings: { phasingSeconds, polarity } }), quiet(1));
}

export const keyed = (tones: Iterable<Tone>): Recording => ({
  ...IQ,
  samples: joinBlocks(modulateFsk(tones, IQ.rateHz, 0.002)),
});

export function cut(recording: Recording, fromSeconds: number, toSeconds = Infinity): Recording {
  const at = (seconds: number): number => 2 * Math.round(seconds * recording.rateHz);
  return { ...recording, samples: recording.samples.slice(at(fromSeconds), at(toSeconds)) };
}

/** Start, five bits and stop for each code. */
export function rtty(codes: readonly number[], baud: number, shiftHz = 170, stopBits = 1.5): Recording {
  const tone = (bit: number, bits = 1): Tone => ({ offsetHz: (bit - 0.5) * shiftHz, seconds: bits / baud });
  return keyed(
    codes.flatMap((code) => [tone(0), ...[0, 1, 2, 3, 4].map((bit) => tone((code >> bit) & 1)), tone(1, stopBits)]),
  );
}

const VOCABULARY = `GALE WARNING SOUTHWEST NORTHERLY VEERING BACKING LATER OCCASIONALLY ROUGH MODERATE VISIBILITY POOR
  FOG PATCHES LIGHT BUOY UNLIT ADRIFT WRECK IN POSITION VESSELS KEEP CLEAR CABLE SURVEY WIDE BERTH REQUESTED FIRING
  EXERCISE AREA BOUNDED BY FROM UNTIL UTC CANCEL THIS MESSAGE QUAY JETTY ZONE THE OF AND TO AT`.split(/\s+/);

/** Lines of words, with a number or a position for about one word in six. */
export function warningText(length: number, seed: number): string {
  const random = new Random(seed);
  const word = (): string => {
    const kind = random.below(12);
    if (kind === 0) return `${10 + random.below(80)}-${10 + random.below(50)}.${random.below(10)}N`;
    return kind === 1 ? String(random.below(1000)) : VOCABULARY[random.below(VOCABULARY.length)];
  };
  let text = '';
  while (text.length < length) text += `${Array.from({ length: 8 }, word).join(' ')}.\n`;
  return text;
}
