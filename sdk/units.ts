const EXPONENTS: Record<string, number> = { '': 0, k: 3, m: 6, g: 9 };

/** Reads `518k`, `14.074M`, `1500`, `2.4e6` or `518 kHz`; undefined if the text is none of these. */
export function parseQuantity(text: string): number | undefined {
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d{1,2}))?\s*([kmg]?)(?:hz|sps|s\/s)?$/i.exec(text.trim());
  if (!match) return undefined;
  // Scaling in the exponent keeps 14.074M exact.
  const value = Number(`${match[1]}e${Number(match[2] ?? 0) + EXPONENTS[match[3].toLowerCase()]}`);
  return Number.isFinite(value) ? value : undefined;
}

/** A frequency to the nearest hertz, in the unit that listeners use for it: `1977 Hz`, `4209.5 kHz`, `137.1 MHz`. */
export function formatFrequency(frequencyHz: number): string {
  const hz = Math.round(frequencyHz);
  if (Math.abs(hz) >= 30e6) return `${hz / 1e6} MHz`;
  return Math.abs(hz) >= 10e3 ? `${hz / 1e3} kHz` : `${hz || 0} Hz`;
}
