import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needPeer } from '../needs.ts';
import { scratchFolder } from '../scratch.ts';

/** ALSA with one card, "Test radio", which records stereo frames from a file and plays into another. */
export function alsaCard(context, frames: Uint8Array) {
  needPeer(context, 'portaudio');
  const folder = scratchFolder();
  const [input, output, config] = ['in.raw', 'out.raw', 'alsa.conf'].map((name) => join(folder, name));
  // PortAudio asserts that ALSA names at least one device which cannot be opened.
  const card = `pcm.nothing { type null }
    pcm.absent { type hw; card 31 }
    pcm."Test radio" {
      type asym
      capture.pcm { type file; slave.pcm nothing; file "/dev/null"; infile "${input}" }
      playback.pcm { type file; slave.pcm nothing; file "${output}" }
    }`;
  writeFileSync(input, frames);
  writeFileSync(config, card);
  return {
    env: { ALSA_CONFIG_PATH: config },
    played: () => (existsSync(output) ? readFileSync(output) : Buffer.alloc(0)),
  };
}
