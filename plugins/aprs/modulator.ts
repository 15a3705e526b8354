/** A frame as an FM transmitter sends it. */
import {
  encodeHdlc,
  FirFilter,
  gaussianTaps,
  type Iq,
  joinBlocks,
  modulateFsk,
  NrziEncoder,
  realPart,
  SelfSyncScrambler,
  TAU,
} from 'skywave/sdk';
import { SCRAMBLER_TAPS } from './g3ruh.ts';
import { type Baud, RATE_HZ } from './modem.ts';
import { MARK_HZ, SPACE_HZ } from './tones.ts';

const DEVIATION_HZ = 3000;
/** The deviation that is full scale in sound. */
export const FULL_SCALE_HZ = 4000;
/** The highest frequency in the sound that matters. */
export const SOUND_HZ: Record<Baud, number> = { 1200: 2400, 9600: 6000 };
const TAIL_SECONDS = 0.02;

function soundOf(levels: Uint8Array, baud: Baud): Float32Array {
  if (baud === 1200) {
    const tones = Array.from(levels, (level) => ({ offsetHz: level ? MARK_HZ : SPACE_HZ, seconds: 1 / baud }));
    return realPart(joinBlocks(modulateFsk(tones, RATE_HZ, 0)));
  }
  const samplesPerBit = RATE_HZ / baud;
  const scrambled = new SelfSyncScrambler(SCRAMBLER_TAPS).process(levels);
  const square = new Float32Array(levels.length * samplesPerBit).map(
    (_, at) => 2 * scrambled[Math.floor(at / samplesPerBit)] - 1,
  );
  return new FirFilter('audio', gaussianTaps(samplesPerBit, 0.6)).process(square);
}

/** Flags go before the frame for `preambleSeconds`, while the receiver's squelch opens. */
export function modulate(frame: Uint8Array, baud: Baud, preambleSeconds: number): Iq {
  const [flagsBefore, flagsAfter] = [preambleSeconds, TAIL_SECONDS].map((seconds) => Math.ceil((seconds * baud) / 8));
  const sound = soundOf(new NrziEncoder().process(encodeHdlc(frame, { flagsBefore, flagsAfter })), baud);
  const iq = new Float32Array(2 * sound.length);
  for (let at = 0, phase = 0; at < sound.length; at++) {
    phase += (TAU * DEVIATION_HZ * sound[at]) / RATE_HZ;
    iq[2 * at] = Math.cos(phase);
    iq[2 * at + 1] = Math.sin(phase);
  }
  return iq;
}
