/** Text to samples. */
import { BAUDOT, encodeBaudot, type Iq, modulateFsk, type Tone, UsageError } from 'skywave/sdk';
import { Frame } from './frame.ts';
import type { RttySettings } from './settings.ts';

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

function* tonesOf(codes: readonly number[], frame: Frame, settings: RttySettings, baud: number): Generator<Tone> {
  const shiftHz = settings.shiftHz === 'auto' ? DEFAULT_SHIFT_HZ : settings.shiftHz;
  const markHz = ((settings.polarity === 'reverse' ? -1 : 1) * shiftHz) / 2;
  const stopBits = settings.stopBits === 'auto' ? (frame.dataBits === 5 ? 1.5 : 1) : settings.stopBits;
  const tone = (mark: number, bits: number): Tone => ({ offsetHz: mark ? markHz : -markHz, seconds: bits / baud });
  const { synchronous } = frame;
  const idle: number[] = synchronous ? Array(SYNCHRONOUS_LEAD_CHARACTERS).fill(BAUDOT.letters) : [];
  if (!synchronous) yield tone(1, LEAD_SECONDS * baud);
  for (const code of [...idle, ...codes, ...idle]) {
    const pattern = frame.patternOf(code);
    if (!synchronous) yield tone(0, 1);
    for (let bit = 0; bit < frame.patternBits; bit++) yield tone((pattern >> bit) & 1, 1);
    if (!synchronous) yield tone(1, stopBits);
  }
  if (!synchronous) yield tone(1, TAIL_SECONDS * baud);
}

/** Text that cannot be sent is refused here, before any sample is made. */
export function encodeText(text: string, settings: RttySettings, rateHz: number): Iterable<Iq> {
  const baud = settings.baud === 'auto' ? DEFAULT_BAUD : settings.baud;
  return modulateFsk(tonesOf(codesOf(text, settings), new Frame(settings), settings, baud), rateHz, EDGE_BITS / baud);
}
