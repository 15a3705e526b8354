/** Radios and sound cards on this machine: real libraries, with files behind them. Each gives `env` for Skywave. */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ROOT } from '../cli.ts';
import { needPeer } from '../needs.ts';
import { scratchFolder } from '../scratch.ts';

const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const linesOf = (path: string) => (existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : []);

/** A device that goes when its file does. */
function pluggable(path: string, cu8: Uint8Array) {
  writeFileSync(path, cu8);
  return { unplug: () => renameSync(path, `${path}.away`), plugIn: () => renameSync(`${path}.away`, path) };
}

export function fakeDongle(cu8: Uint8Array, { speed = 1, fault = '' } = {}) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'fault'), fault);
  return {
    env: { FAKE_USB: folder, FAKE_USB_SPEED: `${speed}`, NODE_OPTIONS: `--require "${beside('fake-usb.cjs')}"` },
    ...pluggable(join(folder, 'samples.cu8'), cu8),
    tunings: () => linesOf(join(folder, 'log')).map((line) => JSON.parse(line)),
  };
}

function soapyModuleFolder() {
  const source = beside('soapy-file.cpp');
  const hash = createHash('sha1').update(readFileSync(source)).digest('hex');
  const folder = join(ROOT, 'node_modules', '.cache', `soapy-${hash}`);
  if (existsSync(join(folder, 'file.so'))) return folder;
  mkdirSync(folder, { recursive: true });
  const fresh = join(folder, `${process.pid}.new`);
  execFileSync('g++', ['-std=c++17', '-shared', '-fPIC', source, '-lSoapySDR', '-o', fresh]);
  renameSync(fresh, join(folder, 'file.so'));
  return folder;
}

/** No other driver is loaded, so that nothing looks for radios on the network. */
export function soapyRadio(context, cu8: Uint8Array) {
  needPeer(context, 'soapy');
  const path = join(scratchFolder(), 'samples.cu8');
  return {
    env: { SOAPY_SDR_ROOT: scratchFolder(), SOAPY_SDR_PLUGIN_PATH: soapyModuleFolder(), SOAPY_FILE: path },
    ...pluggable(path, cu8),
    overflow: () => writeFileSync(`${path}.overflow`, ''),
    log: () => linesOf(`${path}.log`),
  };
}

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
