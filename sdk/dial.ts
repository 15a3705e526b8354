/** The dial: the receiver that a person listens to, beside the plugins' own channels. */
import type { Band } from './detection.ts';

/** The rate of the sound at the dial. */
export const SOUND_RATE_HZ = 16_000;

export interface DialSettings {
  /** The suppressed carrier in USB and LSB, and the signal itself in CW, AM and FM. */
  frequencyHz: number;
  mode: 'usb' | 'lsb' | 'cw' | 'am' | 'fm';
  /** The band-pass, in frequencies of the sound. In CW its middle is the pitch. */
  lowHz: number;
  highHz: number;
  agc: 'slow' | 'fast' | 'off';
  /** Silent while the level in the passband is under this, in dB of full scale. */
  squelchDb: number | null;
  notchHz: number | null;
}

/** The listener's dial. It is read as it is now, not as it was at the samples being processed: nothing that is decoded should depend on it. */
export interface Dial extends Readonly<DialSettings> {
  /** The level in the dial's passband, in dB of full scale. */
  readonly levelDb: number;
  /** The frequencies that the source covers. */
  readonly sourceBand: Band;
  /** Changes the dial as the user would, and retunes a radio or a rig with it. If that is refused, the user is told why. */
  set(changes: Partial<DialSettings>): void;
}
