/** A mode's name to its burst. */
import { type Encoder, type Iq, modulateFsk, UsageError } from 'skywave/sdk';
import { CENTRE_TONE, CODES, ESCAPE, PAUSE_SYMBOLS, STEP_HZ, TONES, tonesOf } from './codes.ts';

const RATE_HZ = 4000;
const EDGE_SECONDS = 0.005;

/** The codes that announce a mode: its own, after the escape if it is in the second table. */
function codesOf(name: string): number[] {
  const known = CODES.find((one) => one.name === name.toUpperCase().replace(/[\s_/]+/g, '-'));
  if (!known) throw new UsageError(`RSID has no code for ${JSON.stringify(name)}: name a mode such as MFSK32`);
  return known.escaped ? [ESCAPE, known.code] : [known.code];
}

/** Each line names a mode. All are looked up first, so that a mistake cannot cut a transmission short. */
function* encode(text: string): Generator<Iq> {
  const pause = (): Iq => new Float32Array(2 * Math.round((PAUSE_SYMBOLS * RATE_HZ) / STEP_HZ));
  const names = text.trim().split(/\s*\n\s*/);
  for (const code of names.flatMap(codesOf)) {
    const tones = tonesOf(code).map((tone) => ({ offsetHz: (tone - CENTRE_TONE) * STEP_HZ, seconds: 1 / STEP_HZ }));
    yield pause();
    yield* modulateFsk(tones, RATE_HZ, EDGE_SECONDS);
    yield pause();
  }
}

export const encoder: Encoder<unknown> = {
  rateHz: RATE_HZ,
  onAir: true,
  text: encode,
  signal: () => ({ lowHz: (-CENTRE_TONE - 1) * STEP_HZ, highHz: (TONES - CENTRE_TONE) * STEP_HZ }),
  offered: [],
};
