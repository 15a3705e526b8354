export interface Detection<Settings> {
  /** From 0 to 1. Above 0.5 means that framing, sync or a checksum held. */
  confidence: number;
  /** Where to tune, from the centre of the samples given. */
  offsetHz: number;
  settings?: Partial<Settings>;
  /** The evidence, in a few words. */
  reason: string;
}
