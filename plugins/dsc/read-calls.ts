/**
 * The times and frequencies of calls that have been read. A strong call gives false matches too: its sidebands,
 * and runs of symbols that resemble phasing. Reading those would cost time, and could only give a worse copy.
 */
import type { Modem } from './bands.ts';

const KEPT = 16;
const EARLY_BITS = 130;

/** How far from its centre a signal gets through the filter of a burst. VHF has the whole channel. */
export const burstReachHz = ({ band, shiftHz, baud }: Modem): number =>
  band === 'VHF' ? Infinity : shiftHz + 2.3 * baud;

export class ReadCalls {
  private readCalls: { seconds: number; bits: number; offsetHz: number }[] = [];

  constructor(private readonly modem: Modem) {}

  add(seconds: number, bits: number, offsetHz: number): void {
    this.readCalls = [{ seconds, bits, offsetHz }, ...this.readCalls].slice(0, KEPT);
  }

  /** Whether phasing that begins here lies within a call. */
  covers(seconds: number, offsetHz: number): boolean {
    return this.readCalls.some((call) => {
      const bit = (seconds - call.seconds) * this.modem.baud;
      return bit > -EARLY_BITS && bit < call.bits && Math.abs(offsetHz - call.offsetHz) < burstReachHz(this.modem);
    });
  }
}
