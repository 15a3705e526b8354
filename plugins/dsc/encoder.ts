/** Calls as tones about zero hertz. For VHF they are the sound that an FM transmitter is fed. */
import { type Iq, modulateFsk } from 'skywave/sdk';
import { type Band, HF, type Modem, VHF } from './bands.ts';
import { composeMessage } from './compose.ts';
import { slotsFor, WORDS } from './symbols.ts';

export const ENCODER_RATE_HZ = 9600;
const EDGE_BITS = 0.1;
const PHONE = { HF: 109, VHF: 100 };

/** Dots, and then these slots. */
export function modulateSlots(slots: readonly number[], { baud, shiftHz, dotBits }: Modem): Iterable<Iq> {
  const bits = [...Array.from({ length: dotBits }, (_, bit) => bit % 2), ...slots.flatMap((symbol) => WORDS[symbol])];
  const tones = bits.map((bit) => ({ offsetHz: (0.5 - bit) * shiftHz, seconds: 1 / baud }));
  return modulateFsk(tones, ENCODER_RATE_HZ, EDGE_BITS / baud);
}

/** One call for each line. */
export function encodeCalls(text: string, band: Band): Iq[] {
  const modem = band === 'vhf' ? VHF : HF;
  return text
    .trim()
    .split(/\s*\n\s*/)
    .flatMap((line) => [...modulateSlots(slotsFor(composeMessage(line, PHONE[modem.band])), modem)]);
}
