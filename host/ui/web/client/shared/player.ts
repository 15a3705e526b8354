import { effect, signal } from '@preact/signals';
import type { Sound } from '../../../../common/view/frames.ts';

/** Sound comes in bursts a tenth of a second apart, and some plugins' in longer ones. */
const CUSHION_SECONDS = 0.2;
/** The two clocks differ, so a backlog is dropped before it becomes an echo of the past. */
const MAX_AHEAD_SECONDS = 1.5;

export const playing = signal(false);
export const volume = signal(0.7);

let output: { context: AudioContext; gain: GainNode } | undefined;
let nextFrame = 0;

function outputAt(rateHz: number): NonNullable<typeof output> {
  if (output?.context.sampleRate === rateHz) return output;
  output?.context.close();
  // At the sound's own rate the pieces join sample for sample; resampled one by one, they would click.
  const context = new AudioContext({ sampleRate: rateHz });
  const gain = new GainNode(context, { gain: volume.peek() ** 2 });
  gain.connect(context.destination);
  nextFrame = 0;
  output = { context, gain };
  return output;
}

/** Call from a click: browsers start sound only then. */
export function togglePlaying(): void {
  playing.value = !playing.value;
  if (playing.value) outputAt(output?.context.sampleRate ?? 16_000).context.resume();
  else output?.context.suspend();
}

export function play({ rateHz, channels, samples }: Sound): void {
  if (!playing.peek() || samples.length === 0) return;
  const { context, gain } = outputAt(rateHz);
  const nowFrame = context.currentTime * rateHz;
  if (nextFrame < nowFrame) nextFrame = Math.ceil(nowFrame + CUSHION_SECONDS * rateHz);
  if (nextFrame - nowFrame > MAX_AHEAD_SECONDS * rateHz) return;
  const buffer = context.createBuffer(channels, samples.length / channels, rateHz);
  for (let channel = 0; channel < channels; channel++) {
    buffer.copyToChannel(
      samples.filter((_, at) => at % channels === channel),
      channel,
    );
  }
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(gain);
  source.start(nextFrame / rateHz);
  nextFrame += buffer.length;
}

effect(() => {
  const gain = volume.value ** 2;
  output?.gain.gain.setTargetAtTime(gain, 0, 0.02);
});
