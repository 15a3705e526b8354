import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needPeer } from '../needs.ts';
import { scratchFolder } from '../scratch.ts';

import { beside } from './local.ts';

/** ALSA with one card, as a rule "Test radio". `define` gives its definition, from the file that it is to play into. */
function withCard(context, define: (output: string) => string) {
  needPeer(context, 'portaudio');
  const folder = scratchFolder();
  const [output, config] = ['out.raw', 'alsa.conf'].map((name) => join(folder, name));
  // PortAudio asserts that ALSA names at least one device which cannot be opened.
  writeFileSync(config, `pcm.absent { type hw; card 31 }\n${define(output)}`);
  return {
    env: { ALSA_CONFIG_PATH: config },
    played: () => (existsSync(output) ? readFileSync(output) : Buffer.alloc(0)),
  };
}

/** A card that records stereo frames from a file and plays into another, as fast as it is asked. */
export function alsaCard(context, frames: Uint8Array, name = 'Test radio') {
  const input = join(scratchFolder(), 'in.raw');
  writeFileSync(input, frames);
  return withCard(
    context,
    (output) => `pcm.nothing { type null }
    pcm."${name}" {
      type asym
      capture.pcm { type file; slave.pcm nothing; file "/dev/null"; infile "${input}" }
      playback.pcm { type file; slave.pcm nothing; file "${output}" }
    }`,
  );
}

/** A card at 48 kS/s with a clock and a buffer that can overflow. It records a tone of 1 kHz. */
export function clockedCard(context, channels = 2) {
  needPeer(context, 'alsa-headers');
  const library = join(scratchFolder(), 'clocked.so');
  const flags = ['-shared', '-fPIC', '-DPIC', `-DCHANNELS=${channels}`];
  execFileSync('gcc', [...flags, beside('clocked-card.c'), '-lasound', '-lm', '-o', library]);
  return withCard(
    context,
    (output) => `pcm_type.clocked { lib "${library}" }\npcm."Test radio" { type clocked; output "${output}" }`,
  );
}
