/** The other programs that tests and benchmarks run, and how Debian supplies them. */
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const onPath = (program) => ['sh', '-c', `command -v ${program}`];
const library = (file) => ['sh', '-c', `/sbin/ldconfig -p | grep -q ${file}`];

const PEERS = {
  minimodem: { use: 'tests', packages: ['minimodem'], probe: ['minimodem', '--version'] },
  sox: { use: 'tests', packages: ['sox', 'libsox-fmt-all'], probe: ['sh', '-c', 'sox -h | grep -q " mp3 "'] },
  opusenc: { use: 'tests', packages: ['opus-tools'], probe: ['opusenc', '--version'] },
  tmux: { use: 'tests', packages: ['tmux'], probe: ['tmux', '-V'] },
  chromium: { use: 'tests', packages: ['chromium'], probe: ['chromium', '--version'] },
  firefox: { use: 'tests', packages: ['firefox-esr'], probe: onPath('firefox-esr') },
  git: { use: 'tests', packages: ['git'], probe: ['git', '--version'] },
  ffmpeg: { use: 'tests', packages: ['ffmpeg'], probe: ['ffmpeg', '-version'] },
  rigctld: { use: 'tests', packages: ['libhamlib-utils'], probe: ['rigctld', '--version'] },
  soapy: {
    use: 'tests',
    packages: ['libsoapysdr-dev', 'g++'],
    probe: ['sh', '-c', 'echo "#include <SoapySDR/Device.hpp>" | g++ -E -x c++ -'],
  },
  'soapy-modules': {
    use: 'tests',
    packages: ['airspy', 'hackrf', 'rtlsdr'].map((driver) => `soapysdr0.8-module-${driver}`),
    probe: ['sh', '-c', 'for m in airspy HackRF rtlsdr; do ls /usr/lib/*/SoapySDR/*/lib"$m"Support.so || exit; done'],
  },
  portaudio: { use: 'tests', packages: ['libportaudio2'], probe: library('libportaudio.so.2') },
  'alsa-headers': {
    use: 'tests',
    packages: ['libasound2-dev', 'gcc'],
    probe: ['sh', '-c', 'echo "#include <alsa/asoundlib.h>" | gcc -E -'],
  },
  jt9: { use: 'tests', packages: ['wsjtx'], probe: onPath('jt9') },
  tshark: { use: 'tests', packages: ['tshark'], probe: onPath('tshark') },
  ebook2cw: { use: 'tests', packages: ['ebook2cw'], probe: onPath('ebook2cw') },
  fdk: { use: 'tests', packages: ['libfdk-aac2'], probe: library('libfdk-aac.so.2'), nonFree: true },
  faad: { use: 'tests', packages: ['libfaad2'], probe: library('libfaad_drm.so.2') },
  'multimon-ng': { use: 'tests', packages: ['multimon-ng'], probe: onPath('multimon-ng') },
  // Tests start their own broker, on a port of their own.
  mosquitto: {
    use: 'tests',
    packages: ['mosquitto'],
    probe: ['sh', '-c', 'PATH=$PATH:/usr/sbin command -v mosquitto'],
  },
  nginx: {
    use: 'tests',
    packages: ['nginx', 'libnginx-mod-rtmp'],
    probe: ['ls', '/usr/sbin/nginx', '/usr/lib/nginx/modules/ngx_rtmp_module.so'],
  },
  openssl: { use: 'tests', packages: ['openssl'], probe: ['openssl', 'version'] },
  numpy: { use: 'tests', packages: ['python3-numpy'], probe: ['/usr/bin/python3', '-c', 'import numpy'] },
  direwolf: { use: 'tests', packages: ['direwolf'], probe: onPath('gen_packets') },
  dump1090: { use: 'tests', packages: ['dump1090-mutability'], probe: onPath('dump1090-mutability') },
  gpsd: { use: 'tests', packages: ['gpsd', 'gpsd-clients'], probe: onPath('gpsdecode') },
  libfec: { use: 'tests', packages: ['libfec0'], probe: library('libfec.so.0') },
  gnuradio: { use: 'bench', packages: ['gnuradio'], probe: ['/usr/bin/python3', '-c', 'import gnuradio.filter'] },
  fldigi: { use: 'bench', packages: ['fldigi'], probe: onPath('fldigi') },
  qsstv: { use: 'bench', packages: ['qsstv'], probe: onPath('qsstv') },
  // What those two run on, cut off from the network.
  desktop: {
    use: 'bench',
    packages: ['xvfb', 'pulseaudio', 'pulseaudio-utils', 'iproute2', 'curl'],
    probe: ['sh', '-c', 'PATH=$PATH:/usr/sbin; for p in Xvfb pulseaudio parec ip curl; do command -v $p || exit; done'],
  },
  'espeak-ng': { use: 'tests', packages: ['espeak-ng'], probe: onPath('espeak-ng') },
};

const succeeds = ([command, ...args], stdio = 'ignore') => spawnSync(command, args, { stdio }).status === 0;

export const hasPeer = (name) => succeeds(PEERS[name].probe);

export const installCommand = (...names) =>
  `sudo apt-get install ${names.flatMap((name) => PEERS[name].packages).join(' ')}`;

/**
 * Gives apt's options for the machine's own Debian archive with `non-free` added, all kept in `folder`, so that the
 * machine's sources stay as they are. Other systems get none.
 */
function withNonFree(folder) {
  const query = ['indextargets', '--format', '$(REPO_URI) $(RELEASE)', 'Label: Debian', 'Component: main'];
  const archives = new Set(spawnSync('apt-get', query, { encoding: 'utf8' }).stdout.split('\n').filter(Boolean));
  if (archives.size === 0) return [];
  const key = '[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]';
  writeFileSync(join(folder, 'sources.list'), [...archives].map((one) => `deb ${key} ${one} main non-free\n`).join(''));
  mkdirSync(join(folder, 'lists', 'partial'), { recursive: true });
  // apt downloads as a user of its own.
  chmodSync(folder, 0o755);
  const places = [`Etc::SourceList=${folder}/sources.list`, 'Etc::SourceParts=-', `State::Lists=${folder}/lists`];
  return places.flatMap((place) => ['-o', `Dir::${place}`]);
}

function install(apt, names) {
  const packages = names.flatMap((name) => PEERS[name].packages);
  const errorsOnly = ['ignore', 'ignore', 2];
  succeeds([...apt, 'update', '-qq'], errorsOnly);
  if (names.length > 0) succeeds([...apt, 'install', '-y', '-qq', '--no-install-recommends', ...packages], errorsOnly);
}

/** Installs the missing ones where that needs no password; elsewhere says how. */
export function installPeers(uses) {
  const missing = Object.keys(PEERS).filter((name) => uses.includes(PEERS[name].use) && !hasPeer(name));
  if (missing.length === 0) return;
  const root = process.getuid?.() === 0 ? [] : ['sudo', '-n'];
  const apt = [...root, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get'];
  if (succeeds([...apt, '--version'])) {
    const packages = missing.flatMap((name) => PEERS[name].packages).join(' ');
    console.error(
      `Skywave is checked against other programs. These packages will now be installed with apt:\n${packages}`,
    );
    const nonFree = missing.filter((name) => PEERS[name].nonFree);
    const free = missing.filter((name) => !nonFree.includes(name));
    install(apt, free);
    if (nonFree.length > 0) {
      const folder = mkdtempSync(join(tmpdir(), 'skywave-apt-'));
      install([...apt, ...withNonFree(folder)], nonFree);
      succeeds([...root, 'rm', '-rf', folder]);
    }
  }
  const left = missing.filter((name) => !hasPeer(name));
  if (left.length === 0) return;
  console.error(`What needs ${left.join(', ')} will be skipped. To run it: ${installCommand(...left)}`);
}
