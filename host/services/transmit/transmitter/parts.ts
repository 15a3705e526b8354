/** The stretches of sound that a transmission is made of. */
import { TAU } from '../../../../sdk/dsp/math.ts';
import type { TransmissionPart } from '../../../engine/plugins/encoding-jobs.ts';
import type { Installed } from '../../../engine/plugins/installed.ts';
import { Job } from '../../../engine/plugins/job.ts';
import { SharedQueue } from '../../../engine/plugins/shared-queue.ts';

/** With no `hz` it is a pause; with infinite `seconds` it lasts until it is stopped. */
export interface TonePart {
  hz?: number;
  seconds: number;
}

export interface EncoderPart {
  plugin: Installed;
  passage: TransmissionPart;
  /** Infinite for what is typed. */
  seconds: number;
}

export type Part = TonePart | EncoderPart;

export interface PartReader {
  /** True if the part has sound to give, or has ended. */
  readonly ready: boolean;
  /** Up to this many samples: none if it has to be waited for, and `undefined` at its end. */
  read(most: number): Float32Array | undefined;
  close(): void;
}

export interface PartReaderOwner {
  fail(error: Error): void;
  note(text: string): void;
}

/** A tone is as loud as the encoders are. */
const TONE_LEVEL = 0.8;
const EDGE_SECONDS = 0.005;
/** How far an encoder runs ahead. What is typed cannot overtake that. */
const AHEAD_SECONDS = { whole: 4, typed: 0.15 };

function openTone({ hz = 0, seconds }: TonePart, rateHz: number): PartReader {
  const length = Math.round(seconds * rateHz);
  let made = 0;
  return {
    ready: true,
    read(most) {
      if (made >= length) return undefined;
      return new Float32Array(Math.min(most, length - made)).map(() => {
        const edge = Math.min(1, Math.min(made, length - 1 - made) / rateHz / EDGE_SECONDS);
        return TONE_LEVEL * Math.sin((Math.PI * edge) / 2) ** 2 * Math.sin((TAU * hz * made++) / rateHz);
      });
    },
    close() {},
  };
}

function openEncoder({ plugin, passage }: EncoderPart, rateHz: number, owner: PartReaderOwner): PartReader {
  const { id } = plugin.manifest;
  const sound = SharedQueue.holding(rateHz * AHEAD_SECONDS['typed' in passage.content ? 'typed' : 'whole']);
  const job = new Job(plugin.compiled, 'sound', { ...passage, rateHz, sound: sound.memory }, (report) => {
    if (report.type === 'log') owner.note(`${id}: ${report.text.trimEnd()}`);
  });
  job.result.catch((error) => sound.closed || owner.fail(new Error(`${id} stopped: ${error.message}`)));
  return {
    get ready() {
      return sound.length > 0 || sound.closed;
    },
    read: (most) => (sound.spent ? undefined : sound.read(most)),
    close: () => sound.close(),
  };
}

export const openPart = (part: Part, rateHz: number, owner: PartReaderOwner): PartReader =>
  'plugin' in part ? openEncoder(part, rateHz, owner) : openTone(part, rateHz);
