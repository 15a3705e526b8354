import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { readRecording } from './recordings.ts';
import { scratchFolder } from './scratch.ts';

const WORDS = 'Good morning, and thank you for the call. The weather here is warm, and the antenna is a long wire. ';

export async function speech(seconds: number) {
  const path = join(scratchFolder(), 'speech.wav');
  execFileSync('espeak-ng', ['-w', path, WORDS.repeat(Math.ceil(seconds / 4))]);
  const { kind, rateHz, samples } = await readRecording(path);
  return { kind, rateHz, samples: samples.subarray(0, seconds * rateHz) };
}
