/** One audio stream's logical frames to sound that keeps time, whatever is lost. */
import { installAdvice } from 'skywave/sdk';
import { FRAME_SECONDS } from '../modes.ts';
import type { AudioFormat } from '../service/directory.ts';
import type { Codec, Sound } from './codec.ts';
import { openFaad } from './faad.ts';
import { openFdk } from './fdk.ts';
import { type CodecFrame, splitAac, XheSplitter } from './frames.ts';

const AAC_FRAME_SAMPLES = 960;

function whySilent({ codec }: AudioFormat): string {
  if (!codec) return 'This service is in a codec that has been withdrawn from the standard.';
  const windows = 'put libfdk-aac-2.dll on the PATH';
  const advice = installAdvice({ apt: 'libfdk-aac2', brew: 'fdk-aac', windows });
  return `No library here decodes this ${codec}: ${advice} (Debian has it in non-free).`;
}

export class Player {
  /** Why there is no sound. */
  readonly problem: string | undefined;
  /** Counts of the codec's frames, from the first good one on. */
  good = 0;
  total = 0;
  /** The last logical frame was whole. */
  isWhole = false;
  private readonly codec: Codec | undefined;
  private readonly xhe = new XheSplitter();
  /** Time that losses have left without sound. */
  private owedSeconds = 0;

  constructor(readonly format: AudioFormat) {
    this.codec = format.codec && (openFdk(format) ?? openFaad(format));
    this.problem = this.codec ? undefined : whySilent(format);
  }

  get library(): string | undefined {
    return this.codec?.library;
  }

  /** `bytes` is undefined for a logical frame that is lost. */
  push(bytes: Uint8Array | undefined, partABytes: number): Sound[] {
    const { codec, format } = this;
    if (!codec) return [];
    const count = (FRAME_SECONDS * format.rateHz) / AAC_FRAME_SAMPLES;
    const frames =
      format.codec === 'AAC' ? splitAac(bytes ?? new Uint8Array(0), count, partABytes) : this.xhe.push(bytes);
    const sounds: Sound[] = [];
    const wasWhole = this.isWhole;
    const decode = (frame: CodecFrame): number => {
      // A codec that has had nothing good has nothing to conceal with.
      if (!frame && this.good === 0) return 0;
      const { good, sound } = codec.decode(frame);
      this.good += Number(good);
      this.isWhole &&= good;
      if (this.good === 0) return 0;
      this.total++;
      const seconds = sound ? sound.samples.length / sound.channels / sound.rateHz : 0;
      if (sound) sounds.push(sound);
      this.owedSeconds -= seconds;
      return seconds;
    };
    this.isWhole = true;
    this.owedSeconds = (wasWhole || this.good === 0 ? 0 : this.owedSeconds) + FRAME_SECONDS;
    let frameSeconds = 0;
    for (const frame of frames) frameSeconds = decode(frame);
    this.isWhole &&= this.good > 0;
    // Nothing tells how many of xHE-AAC's frames a loss has taken, but the time.
    while (!this.isWhole && frameSeconds > 0 && this.owedSeconds > 0.99 * frameSeconds)
      frameSeconds = decode(undefined);
    return sounds;
  }

  close(): void {
    this.codec?.close();
  }
}
