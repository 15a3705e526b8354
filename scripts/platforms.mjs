/**
 * `npm run platforms`: installs the packed product with no compiler, and runs it on each Node that it supports, and on
 * Windows' Node under Wine. micromamba fetches those Nodes from conda-forge.
 */
import { spawnSync } from 'node:child_process';
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './stamp.mjs';

const PLATFORMS = [{ major: 20 }, { major: 22 }, { major: 24 }, { major: 20, windows: true }];
const TEXT = 'THE QUICK BROWN FOX 0123456789';
const TIMEOUT_MS = 600_000;

const folder = mkdtempSync(join(tmpdir(), 'skywave-platforms-'));

/** The output goes through files, since Node under Wine cannot use a pipe of the system's. */
function run(command, args, options = {}) {
  const paths = ['in', 'out', 'err'].map((name) => join(folder, name));
  const stdio = paths.map((path) => openSync(path, 'w+'));
  const { status, error } = spawnSync(command, args, { stdio, timeout: TIMEOUT_MS, ...options });
  for (const fd of stdio) closeSync(fd);
  const [, stdout, stderr] = paths.map((path) => readFileSync(path, 'utf8'));
  if (status !== 0)
    throw new Error(`${command} failed: ${error?.message ?? stderr.trim().split('\n').slice(-5).join('\n')}`);
  return { stdout, stderr };
}

function install(tarball, name, npmFlags) {
  const cwd = join(folder, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{}');
  run('npm', ['install', '--ignore-scripts', '--no-audit', ...npmFlags, tarball], { cwd });
  return cwd;
}

/** Each gives what is wrong, or nothing. */
const CHECKS = {
  decode(skywave) {
    skywave('encode', '--mode', 'rtty', '--text', TEXT, '--out', 'fox.wav');
    const { stdout } = skywave('decode', 'fox.wav');
    return stdout.includes(TEXT) ? undefined : `it read ${JSON.stringify(stdout)}`;
  },
  'listen demo'(skywave) {
    const { stdout, stderr } = skywave('listen', 'demo', '--load', 'rtty', '--port', '0', '--duration', '15', '--json');
    if (!stdout.includes('"type":"text"')) return 'it read no text';
    return /^skywave: .*/m.exec(stderr)?.[0];
  },
  log: (skywave) => (skywave('log', '--mode', 'rtty').stdout.trim() ? undefined : 'it is empty'),
  devices: (skywave) => (skywave('devices').stdout.includes('rtl_tcp') ? undefined : 'it lists no front end'),
};

function check({ major, windows }, cwd) {
  const prefix = join(folder, `node-${major}${windows ? '-windows' : ''}`);
  const platform = windows ? ['--platform', 'win-64'] : [];
  run('micromamba', ['create', '-qy', '-p', prefix, '-c', 'conda-forge', ...platform, `nodejs=${major}`]);
  const [command, ...first] = windows ? ['wine', join(prefix, 'node.exe')] : [join(prefix, 'bin', 'node')];
  const wine = { WINEPREFIX: join(folder, 'wine'), WINEDEBUG: '-all', NODE_SKIP_PLATFORM_CHECK: '1' };
  // With no library, SoapySDR's modules cannot search the network.
  const env = { ...process.env, ...wine, SKYWAVE_HOME: `home-${major}`, SKYWAVE_SOAPY_LIBRARY: 'none' };
  const node = (...args) => run(command, [...first, ...args], { cwd, env });
  const skywave = (...args) => node('node_modules/skywave/dist/skywave.js', ...args);
  console.log(`Node ${node('-p', 'process.version + " on " + process.platform').stdout.trim()}`);
  for (const [name, attempt] of Object.entries(CHECKS)) {
    let fault;
    try {
      fault = attempt(skywave);
    } catch (error) {
      fault = error.message;
    }
    console.log(`  ${name}: ${fault ?? 'ok'}`);
    // libsql's binary does not load under Wine, so there is no log.
    const isExpected = windows && (name === 'log' || /SQLite library does not load/.test(fault));
    if (fault && !isExpected) process.exitCode = 1;
  }
  rmSync(join(cwd, 'fox.wav'), { force: true });
}

try {
  const packed = run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], { cwd: ROOT });
  const tarball = join(folder, packed.stdout.trim().split('\n').at(-1));
  const installed = {
    here: install(tarball, 'here', []),
    windows: install(tarball, 'windows', ['--os=win32', '--cpu=x64']),
  };
  for (const platform of PLATFORMS) check(platform, installed[platform.windows ? 'windows' : 'here']);
} catch (error) {
  console.error(`${error.message}\nIt needs micromamba and wine on the PATH.`);
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
