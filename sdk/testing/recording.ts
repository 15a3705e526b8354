import { extractChannels } from '../channel/extract.ts';
import type { Sampling } from '../channel/span.ts';
import { Mixer } from '../dsp/mixer.ts';
import { floatsPerSample, joinBlocks, realPart } from '../dsp/samples.ts';

/** Samples that are all at hand. */
export interface Recording extends Sampling {
  samples: Float32Array;
}

export const secondsOf = ({ kind, rateHz, samples }: Recording): number =>
  samples.length / floatsPerSample(kind) / rateHz;

export function silence({ kind, rateHz }: Sampling, seconds: number): Recording {
  return { kind, rateHz, samples: new Float32Array(Math.round(seconds * rateHz) * floatsPerSample(kind)) };
}

function sameSampling(recordings: Recording[]): Sampling {
  const { kind, rateHz } = recordings[0];
  if (recordings.some((other) => other.kind !== kind || other.rateHz !== rateHz)) {
    throw new RangeError('the recordings differ in kind or rate');
  }
  return { kind, rateHz };
}

/** Joins recordings, one after another. */
export function sequence(...recordings: Recording[]): Recording {
  return { ...sameSampling(recordings), samples: joinBlocks(recordings.map(({ samples }) => samples)) };
}

/** Adds recordings together, from the same start. */
export function mix(...recordings: Recording[]): Recording {
  const sum = new Float32Array(Math.max(...recordings.map(({ samples }) => samples.length)));
  for (const { samples } of recordings) for (let at = 0; at < samples.length; at++) sum[at] += samples[at];
  return { ...sameSampling(recordings), samples: sum };
}

export function amplify(recording: Recording, gainDb: number): Recording {
  const gain = 10 ** (gainDb / 20);
  return { ...recording, samples: recording.samples.map((value) => value * gain) };
}

/** Applies a change that needs complex samples. Audio goes through its analytic signal, and loses what lies under 190 Hz. */
export function asIq(recording: Recording, change: (iq: Float32Array) => Float32Array): Recording {
  const { kind, rateHz, samples } = recording;
  if (kind === 'iq') return { kind, rateHz, samples: change(samples) };
  const [centred] = extractChannels(recording, [samples], { kind: 'iq', rateHz, bandwidthHz: rateHz / 2 }, [
    rateHz / 4,
  ]);
  return { kind, rateHz, samples: realPart(change(new Mixer(rateHz, rateHz / 4).process(centred))) };
}
