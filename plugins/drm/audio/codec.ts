/** The system's AAC decoders, which are loaded when a broadcast needs one: their licences keep them out of the package. */
import { createRequire } from 'node:module';
import type Koffi from 'koffi';
import type { AudioFormat } from '../service/directory.ts';

export interface Sound {
  samples: Float32Array;
  rateHz: number;
  channels: 1 | 2;
}

export interface Codec {
  readonly library: string;
  /** `good` is false for a frame that failed its CRC, or was lost; the sound is then made up. */
  decode(frame: Uint8Array | undefined): { good: boolean; sound?: Sound };
  close(): void;
}

/** Gives undefined if the library is missing or cannot decode this. */
export type CodecOpener = (format: AudioFormat) => Codec | undefined;

export const loadKoffi = (): typeof Koffi => createRequire(import.meta.url)('koffi');

/** The first of the files that loads; the environment's `variable` names the only one to try. */
export function loadLibrary(variable: string, files: readonly string[]): ReturnType<typeof Koffi.load> | undefined {
  const named = process.env[variable];
  for (const file of named ? [named] : files) {
    try {
      return loadKoffi().load(file);
    } catch {
      // It goes by another name on this system, or is not there.
    }
  }
  return undefined;
}

export function toSound(pcm: ArrayLike<number>, rateHz: number, channels: number): Sound | undefined {
  if (pcm.length === 0 || !(rateHz > 0) || (channels !== 1 && channels !== 2)) return undefined;
  const samples = new Float32Array(pcm);
  for (let at = 0; at < samples.length; at++) samples[at] /= 32768;
  return { samples, rateHz, channels };
}
