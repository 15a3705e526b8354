import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startConsole } from '../support/console.ts';
import { wavBytes } from '../support/recordings.ts';
import { scratchFolder } from '../support/scratch.ts';
import { tones } from '../support/tones.ts';

/** A console that plays a carrier at 7001 kHz for as long as a test goes on. */
export async function startOnBand(args: string[] = [], options = {}) {
  const path = join(scratchFolder(), 'band.wav');
  writeFileSync(path, wavBytes(tones('iq', 8000, 30, [1000, 0.1])));
  const running = await startConsole([path, '--center', '7M', ...args], options);
  await running.stream();
  await running.api('PATCH', 'player', { loop: true });
  return running;
}
