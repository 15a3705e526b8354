/** Text to samples. */
import {
  BAUDOT,
  type Encoder,
  encodeBaudot,
  type Iq,
  modulateFsk,
  type Tone,
  UsageError,
  unlessAuto,
} from 'skywave/sdk';
import type { RttySettings } from './declarations.ts';
import { Frame } from './frame.ts';

const DEFAULT_BAUD = 45.45;
const DEFAULT_SHIFT_HZ = 170;
/** Steady mark before and after the text, for a receiver's squelch and AGC. */
const LEAD_SECONDS = 0.5;
const TAIL_SECONDS = 0.2;
/** Letters shifts stand in for steady mark where there are no stop bits. */
const SYNCHRONOUS_LEAD_CHARACTERS = 4;
const EDGE_BITS = 0.15;

function codesOf(text: string, { bits, alphabet }: RttySettings): number[] {
  if (bits === '5') return encodeBaudot(text, alphabet);
  const foreign = bits === '7' ? /\P{ASCII}/u.exec(text) : null;
  if (foreign) throw new UsageError(`7-bit ASCII has no ${JSON.stringify(foreign[0])}; bits=8 sends UTF-8`);
  return [...new TextEncoder().encode(text)];
}

const baudOf = ({ baud }: RttySettings): number => unlessAuto(baud) ?? DEFAULT_BAUD;
const shiftHzOf = ({ shiftHz }: RttySettings): number => unlessAuto(shiftHz) ?? DEFAULT_SHIFT_HZ;

/** A piece with no codes is a moment's idling: a letters shift in Baudot, and else steady mark. */
function* tonesOf(pieces: Iterable<readonly number[]>, frame: Frame, settings: RttySettings): Generator<Tone> {
  const baud = baudOf(settings);
  const markHz = ((settings.polarity === 'reverse' ? -1 : 1) * shiftHzOf(settings)) / 2;
  const stopBits = unlessAuto(settings.stopBits) ?? (frame.dataBits === 5 ? 1.5 : 1);
  const tone = (mark: number, bits: number): Tone => ({ offsetHz: mark ? markHz : -markHz, seconds: bits / baud });
  const { synchronous } = frame;
  const idle: number[] = synchronous ? Array(SYNCHRONOUS_LEAD_CHARACTERS).fill(BAUDOT.letters) : [];
  function* characters(codes: readonly number[]): Generator<Tone> {
    for (const code of codes) {
      const pattern = frame.patternOf(code);
      if (!synchronous) yield tone(0, 1);
      for (let bit = 0; bit < frame.patternBits; bit++) yield tone((pattern >> bit) & 1, 1);
      if (!synchronous) yield tone(1, stopBits);
    }
  }
  if (!synchronous) yield tone(1, LEAD_SECONDS * baud);
  yield* characters(idle);
  for (const codes of pieces) {
    if (codes.length > 0) yield* characters(codes);
    else if (frame.dataBits === 5) yield* characters([BAUDOT.letters]);
    else yield tone(1, frame.patternBits);
  }
  yield* characters(idle);
  if (!synchronous) yield tone(1, TAIL_SECONDS * baud);
}

const modulate = (pieces: Iterable<readonly number[]>, settings: RttySettings, rateHz: number): Iterable<Iq> =>
  modulateFsk(tonesOf(pieces, new Frame(settings), settings), rateHz, EDGE_BITS / baudOf(settings));

/** Text that cannot be sent is refused here, before any sample is made. */
const encodeText = (text: string, settings: RttySettings, rateHz: number): Iterable<Iq> =>
  modulate(text ? [codesOf(text, settings)] : [], settings, rateHz);

function* typedCodes(typed: Iterable<string>, settings: RttySettings): Generator<number[]> {
  for (const text of typed) yield codesOf(text, settings);
}

export const encoderAt = (rateHz: number): Encoder<RttySettings> => ({
  rateHz,
  onAir: true,
  text: (text, settings) => encodeText(text, settings, rateHz),
  keyboard: (typed, settings) => modulate(typedCodes(typed, settings), settings, rateHz),
  signal(settings) {
    const reachHz = (shiftHzOf(settings) + baudOf(settings)) / 2;
    return { lowHz: -reachHz, highHz: reachHz, mode: 'RTTY', submode: settings.bits === '5' ? undefined : 'ASCI' };
  },
  offered: ['baud', 'shiftHz', 'polarity', 'bits', 'parity', 'stopBits', 'alphabet'],
});
