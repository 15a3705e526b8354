/** The layouts of samples with no header. Two channels are I and Q. */
export const RAW_FORMATS = {
  cu8: { encoding: 'u8', channels: 2 },
  cs8: { encoding: 's8', channels: 2 },
  cs16: { encoding: 's16', channels: 2 },
  cs32: { encoding: 's32', channels: 2 },
  cf32: { encoding: 'f32', channels: 2 },
  s16: { encoding: 's16', channels: 1 },
  f32: { encoding: 'f32', channels: 1 },
} as const;

export type RawFormat = keyof typeof RAW_FORMATS;

export const isRawFormat = (word: string): word is RawFormat => Object.hasOwn(RAW_FORMATS, word);

export interface RawOptions {
  format?: RawFormat;
  rateHz?: number;
}
