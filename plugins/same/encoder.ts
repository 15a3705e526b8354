import { TAU, UsageError } from 'skywave/sdk';
import { PREAMBLE_BYTE, PREAMBLE_BYTES, signsOf } from './burst.ts';
import { parseHeader } from './header.ts';
import { BIT_SAMPLES, RATE_HZ, TURNS } from './tones.ts';

const LEVEL = 0.8;

export function burstOf(text: string): Float32Array {
  const signs = signsOf([...Array(PREAMBLE_BYTES).fill(PREAMBLE_BYTE), ...Buffer.from(text, 'latin1')]);
  return new Float32Array(BIT_SAMPLES * signs.length).map((_, n) => {
    const turns = signs[Math.floor(n / BIT_SAMPLES)] > 0 ? TURNS.mark : TURNS.space;
    return LEVEL * Math.sin((TAU * turns * n) / BIT_SAMPLES);
  });
}

/** The header three times, and then its end. */
export function* encodeSame(text: string): Generator<Float32Array> {
  const header = text.trim().replace(/(?<!-)$/, '-');
  if (!parseHeader(header))
    throw new UsageError('the text is a header, such as ZCZC-EAS-DMO-000000+0015-0010000-N0CALL  -');
  for (const sent of [header, 'NNNN']) {
    for (let copy = 0; copy < 3; copy++) yield* [burstOf(sent), new Float32Array(RATE_HZ)];
  }
}
