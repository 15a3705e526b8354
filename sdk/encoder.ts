import type { Picture } from './events.ts';

/** A transmitter. It yields blocks of the same kind as the plugin's input (IQ or audio), within ±1. */
export interface Encoder<Settings> {
  rateHz: number;
  /** Where an IQ signal's centre goes in a sound file. Default: 1500. */
  audioCenterHz?: number;
  /** False for modes that only authorities may send, such as distress and safety traffic: they go to files alone. */
  onAir: boolean;
  text?(text: string, settings: Settings): Iterable<Float32Array>;
  picture?(picture: Picture, settings: Settings): Iterable<Float32Array>;
}
