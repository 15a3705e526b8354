/** What the two speeds have in common. */
export const RATE_HZ = 48_000;
/** Samples are worked through in steps of this many, so the size of blocks changes nothing. */
export const STEP_SAMPLES = RATE_HZ / 10;

/** The signal's width on the air. */
export const WIDTH_HZ = 12_000;

export type Baud = 1200 | 9600;

/** No one slicer suits every radio, so a modem has several, which read the same sound. */
export interface Modem {
  baud: Baud;
  /** About how late the levels come. */
  delayBits: number;
  /** From a step of sound, each slicer's level for each bit. Which sign is which does not matter. */
  process(sound: Float32Array): Float32Array[];
}
