/** SITOR-B on the air. A word is seven bits, four of them 1; bit 0 goes first, and 1 is the higher tone. */

export const BAUD = 100;
export const SHIFT_HZ = 170;
export const WORD_BITS = 7;
export const WORD_MARKS = 4;
/** Slots alternate between first copies and repeats; a word's repeat comes this many slots after it. */
export const REPEAT_SLOTS = 5;

/**
 * The words. A word's place here is its *symbol*: 0 to 31 are the teleprinter codes of the same number, and the
 * service signals alpha, beta (idle) and RQ follow.
 */
export const WORDS: readonly number[] = [
  0x6a, 0x56, 0x6c, 0x47, 0x5c, 0x4b, 0x4d, 0x4e, 0x78, 0x53, 0x55, 0x17, 0x59, 0x1b, 0x1d, 0x1e, 0x74, 0x63, 0x65,
  0x27, 0x69, 0x2b, 0x2d, 0x2e, 0x71, 0x72, 0x35, 0x36, 0x39, 0x3a, 0x3c, 0x5a, 0x0f, 0x33, 0x66,
];

/** Ends a transmission when it stands in both streams. */
export const ALPHA = 32;
/** Phasing: the one symbol that is not repeated as itself. */
export const RQ = 34;

export const repeatOf = (symbol: number): number => (symbol === RQ ? ALPHA : symbol);
