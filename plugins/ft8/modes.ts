/** FT8 and FT4 differ only in these numbers. */

export const RATE_HZ = 12_000;
/** The highest audio frequency that is searched. */
export const PASSBAND_HZ = 5000;
/** A transmission's first sync symbol is due this long after its slot begins. */
export const NOMINAL_START_SECONDS = 0.5;

interface Numbers {
  name: 'FT8' | 'FT4';
  slotSeconds: number;
  symbolSamples: number;
  /** From the first sync symbol to the last. */
  symbols: number;
  /** The tone of each value of a symbol's bits. */
  gray: readonly number[];
  costas: readonly { at: number; tones: readonly number[] }[];
  /** The Gaussian filter's bandwidth times the symbol's length. */
  bt: number;
  /** Symbols of tone 0 before and after the frame, and the length in symbols over which the power rises. */
  padSymbols: number;
  rampSymbols: number;
  scrambler: bigint;
  /** Signals are sought this far either side of where they are due. */
  reachSeconds: number;
  /** The stretch that is transformed for one slot; it must be a size that the FFT takes. */
  windowSymbols: number;
}

export interface Mode extends Numbers {
  tones: number;
  bitsPerSymbol: number;
  symbolSeconds: number;
  spacingHz: number;
  /** Each symbol's tone if it is a sync symbol, else −1. */
  syncTones: readonly number[];
  dataSymbols: readonly number[];
}

function derive(numbers: Numbers): Mode {
  const syncTones = Array<number>(numbers.symbols).fill(-1);
  for (const { at, tones } of numbers.costas) syncTones.splice(at, tones.length, ...tones);
  return {
    ...numbers,
    tones: numbers.gray.length,
    bitsPerSymbol: Math.log2(numbers.gray.length),
    symbolSeconds: numbers.symbolSamples / RATE_HZ,
    spacingHz: RATE_HZ / numbers.symbolSamples,
    syncTones,
    dataSymbols: syncTones.flatMap((tone, symbol) => (tone < 0 ? symbol : [])),
  };
}

export const MODES = {
  ft8: derive({
    name: 'FT8',
    slotSeconds: 15,
    symbolSamples: 1920,
    symbols: 79,
    gray: [0, 1, 3, 2, 5, 6, 4, 7],
    costas: [0, 36, 72].map((at) => ({ at, tones: [3, 1, 4, 0, 6, 5, 2] })),
    bt: 2,
    padSymbols: 0,
    rampSymbols: 1 / 8,
    scrambler: 0n,
    reachSeconds: 2.88,
    windowSymbols: 120,
  }),
  ft4: derive({
    name: 'FT4',
    slotSeconds: 7.5,
    symbolSamples: 576,
    symbols: 103,
    gray: [0, 1, 3, 2],
    costas: [
      { at: 0, tones: [0, 1, 3, 2] },
      { at: 33, tones: [1, 0, 2, 3] },
      { at: 66, tones: [2, 3, 1, 0] },
      { at: 99, tones: [3, 2, 0, 1] },
    ],
    bt: 1,
    padSymbols: 1,
    rampSymbols: 1,
    scrambler: 0b01001010010111101000100110110100101100001000101001111001010101011011111000101n,
    reachSeconds: 1.272,
    windowSymbols: 160,
  }),
} as const;
