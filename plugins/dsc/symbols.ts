/**
 * The code of ITU-R M.493: ten-bit words, and the order in which a call sends each twice.
 *
 *   DX  125 125 125 125 125 125 F   F   a b c … EOS ECC EOS EOS
 *   RX  111 110 109 108 107 106 105 104 F F a …  y   z  EOS ECC
 */
export const WORD_BITS = 10;
export const SYMBOL_COUNT = 128;

export const FORMAT = { area: 102, distress: 112, group: 114, allShips: 116, individual: 120, automatic: 123 } as const;
export const END = { request: 117, acknowledgement: 122, plain: 127 } as const;
export const DISTRESS_CATEGORY = 112;
export const NO_INFORMATION = 126;

/** Seven value bits, low first; then the count of zeros among them, high first. */
export const WORDS: readonly (readonly number[])[] = Array.from({ length: SYMBOL_COUNT }, (_, symbol) => {
  const bits = Array.from({ length: 7 }, (_, bit) => (symbol >> bit) & 1);
  const zeros = bits.filter((bit) => bit === 0).length;
  return [...bits, zeros >> 2, (zeros >> 1) & 1, zeros & 1];
});

const PHASING_SLOTS = 12;
export const firstSlot = (index: number): number => PHASING_SLOTS + 2 * index;
export const repeatSlot = (index: number): number => firstSlot(index) + 5;

/** What every call has in a slot, if that is fixed. */
export function phasingSymbol(slot: number): number | undefined {
  if (slot % 2 === 0) return slot < PHASING_SLOTS ? 125 : undefined;
  return slot < repeatSlot(0) ? 111 - (slot >> 1) : undefined;
}

export const PHASING_BITS = Array.from({ length: PHASING_SLOTS }, (_, slot) => WORDS[phasingSymbol(slot) ?? 0]).flat();

/** A `message` runs from the format, given once, to the end symbol. */
export const checkSymbol = (message: readonly number[]): number => message.reduce((sum, symbol) => sum ^ symbol, 0);

/** The symbol of each slot on the air. */
export function slotsFor(message: readonly number[], check = checkSymbol(message)): number[] {
  const end = message[message.length - 1];
  const sent = [message[0], ...message, check, end, end];
  return Array.from(
    { length: firstSlot(sent.length) },
    (_, slot) => phasingSymbol(slot) ?? sent[(slot - (slot % 2 ? repeatSlot(0) : firstSlot(0))) / 2],
  );
}
