import type { SampleKind } from '../dsp/samples.ts';
import { type Modulation, type ResolvedInput, radioBand } from '../input.ts';

export interface Sampling {
  kind: SampleKind;
  rateHz: number;
  /** What the radio that made this audio is set to. In `lsb` its tones lie below the dial. Default: `usb`. */
  modulation?: Modulation;
}

/** The offsets from a source's centre (for audio, from its dial) that it holds. */
export function span({ kind, rateHz, modulation }: Sampling): { lowHz: number; highHz: number } {
  if (kind === 'iq') return { lowHz: -rateHz / 2, highHz: rateHz / 2 };
  return modulation === 'lsb' ? { lowHz: -rateHz / 2, highHz: 0 } : { lowHz: 0, highHz: rateHz / 2 };
}

/** The middle of a voice channel, where operators put narrow signals. */
const VOICE_MIDDLE_HZ = 1500;

/** Where a channel goes when nothing says better: on an IQ source's centre, or over the low end of audio. */
export function restingOffsetHz(source: Sampling, input: ResolvedInput): number {
  if (source.kind === 'iq' || input.kind === 'audio') return 0;
  const toneHz = Math.min(source.rateHz / 4, Math.max(VOICE_MIDDLE_HZ, radioBand(input).highHz));
  return source.modulation === 'lsb' ? -toneHz : toneHz;
}
