const SAME_SIGNAL_HZ = 60;

/** Running text that is further than this from the last comes from another signal. */
export const isSameSignal = (oneHz: number, otherHz: number): boolean => Math.abs(oneHz - otherHz) < SAME_SIGNAL_HZ;
