/** The other programs that tests and benchmarks run, and how Debian supplies them. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './stamp.mjs';

/** Sound cards need it and nothing else does, so a machine with no compiler goes on without. */
export function buildSoundDriver() {
  console.error('Building the sound-card driver, if there is a compiler…');
  spawnSync('npm rebuild naudiodon segfault-handler', { cwd: ROOT, shell: true, stdio: 'ignore' });
}

const onPath = (program) => ['sh', '-c', `command -v ${program}`];

const PEERS = {
  minimodem: { use: 'tests', packages: ['minimodem'], probe: ['minimodem', '--version'] },
  sox: { use: 'tests', packages: ['sox', 'libsox-fmt-all'], probe: ['sh', '-c', 'sox -h | grep -q " mp3 "'] },
  opusenc: { use: 'tests', packages: ['opus-tools'], probe: ['opusenc', '--version'] },
  tmux: { use: 'tests', packages: ['tmux'], probe: ['tmux', '-V'] },
  chromium: { use: 'tests', packages: ['chromium'], probe: ['chromium', '--version'] },
  git: { use: 'tests', packages: ['git'], probe: ['git', '--version'] },
  ffmpeg: { use: 'tests', packages: ['ffmpeg'], probe: ['ffmpeg', '-version'] },
  rigctld: { use: 'tests', packages: ['libhamlib-utils'], probe: ['rigctld', '--version'] },
  soapy: {
    use: 'tests',
    packages: ['libsoapysdr-dev', 'g++'],
    probe: ['sh', '-c', 'echo "#include <SoapySDR/Device.hpp>" | g++ -E -x c++ -'],
  },
  portaudio: {
    use: 'tests',
    packages: ['build-essential', 'python3', 'libasound2-dev'],
    probe: [process.execPath, '-e', `require(${JSON.stringify(join(ROOT, 'node_modules', 'naudiodon'))})`],
    after: buildSoundDriver,
  },
  jt9: { use: 'tests', packages: ['wsjtx'], probe: onPath('jt9') },
  tshark: { use: 'tests', packages: ['tshark'], probe: onPath('tshark') },
  ebook2cw: { use: 'tests', packages: ['ebook2cw'], probe: onPath('ebook2cw') },
  'multimon-ng': { use: 'bench', packages: ['multimon-ng'], probe: onPath('multimon-ng') },
  gnuradio: { use: 'bench', packages: ['gnuradio'], probe: ['/usr/bin/python3', '-c', 'import gnuradio.filter'] },
};

const succeeds = ([command, ...args], stdio = 'ignore') => spawnSync(command, args, { stdio }).status === 0;

export const hasPeer = (name) => succeeds(PEERS[name].probe);

export const installCommand = (...names) =>
  `sudo apt-get install ${names.flatMap((name) => PEERS[name].packages).join(' ')}`;

/** Installs the missing ones where that needs no password; elsewhere says how. */
export function installPeers(uses) {
  const missing = Object.keys(PEERS).filter((name) => uses.includes(PEERS[name].use) && !hasPeer(name));
  if (missing.length === 0) return;
  const apt = [...(process.getuid?.() === 0 ? [] : ['sudo', '-n']), 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get'];
  if (succeeds([...apt, '--version'])) {
    console.error(`Installing ${missing.join(', ')}…`);
    const packages = missing.flatMap((name) => PEERS[name].packages);
    const errorsOnly = ['ignore', 'ignore', 2];
    succeeds([...apt, 'update', '-qq'], errorsOnly);
    if (succeeds([...apt, 'install', '-y', '-qq', '--no-install-recommends', ...packages], errorsOnly)) {
      for (const name of missing) PEERS[name].after?.();
      return;
    }
  }
  console.error(`What needs ${missing.join(', ')} will be skipped. To run it: ${installCommand(...missing)}`);
}
