import { execFileSync, fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT } from '../cli.ts';
import { needPeer } from '../needs.ts';
import { scratchFolder } from '../scratch.ts';

import { beside, linesOf, pluggable } from './local.ts';

/** A shared library, alone in its folder. */
function compiled(name: string, ...flags: string[]) {
  const source = beside(name);
  const hash = createHash('sha1').update(readFileSync(source)).digest('hex');
  const library = join(ROOT, 'node_modules', '.cache', `soapy-${hash}`, 'file.so');
  if (existsSync(library)) return library;
  mkdirSync(dirname(library), { recursive: true });
  const fresh = join(dirname(library), `${process.pid}.new`);
  execFileSync('g++', ['-std=c++17', '-shared', '-fPIC', source, ...flags, '-o', fresh]);
  renameSync(fresh, library);
  return library;
}

/** No other driver is loaded, so that nothing looks for radios on the network. */
const onlyModulesIn = (folder: string) => ({ SOAPY_SDR_ROOT: scratchFolder(), SOAPY_SDR_PLUGIN_PATH: folder });

export function soapyRadio(context, cu8: Uint8Array) {
  needPeer(context, 'soapy');
  const path = join(scratchFolder(), 'samples.cu8');
  return {
    env: { ...onlyModulesIn(dirname(compiled('soapy-file.cpp', '-lSoapySDR'))), SOAPY_FILE: path },
    ...pluggable(path, cu8),
    overflow: () => writeFileSync(`${path}.overflow`, ''),
    log: () => linesOf(`${path}.log`),
  };
}

/** One of Debian's modules, over a stand-in for its maker's library. */
export function debianModule(context, driver: 'airspy' | 'HackRF' | 'rtlsdr', env = {}) {
  needPeer(context, 'soapy');
  needPeer(context, 'soapy-modules');
  const [modules, libraries] = [scratchFolder(), scratchFolder()];
  const file = `lib${driver}Support.so`;
  const installed = readdirSync('/usr/lib').map((triplet) => join('/usr/lib', triplet, 'SoapySDR/modules0.8', file));
  symlinkSync(installed.find(existsSync), join(modules, file));
  const needed = execFileSync('objdump', ['-p', join(modules, file)], { encoding: 'utf8' });
  const [name] = new RegExp(`lib${driver.toLowerCase()}\\.so\\.\\d+`).exec(needed);
  symlinkSync(compiled('stand-in-libraries.cpp', '-pthread'), join(libraries, name));
  const log = join(libraries, 'log');
  return {
    env: { ...onlyModulesIn(modules), LD_LIBRARY_PATH: libraries, STAND_IN_LOG: log, ...env },
    log: () => linesOf(log),
  };
}

/** Opens the front end in a process of its own, as the host does, but shows all that it answers. */
export async function openSoapy({ env, log }, address: string) {
  const child = fork(beside('soapy-child.ts'), {
    env: { ...process.env, ...env },
    execArgv: ['--import', 'tsx'],
    silent: true,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  async function ask(call: string, argument?) {
    child.send({ call, argument });
    const [{ value, error }] = await once(child, 'message');
    if (error) throw new Error(error);
    return value;
  }
  const radio = await ask('open', address);
  const defaults = Object.fromEntries(Object.entries(radio.settings).map(([key, declared]) => [key, declared.default]));
  return {
    ...radio,
    ask,
    start: (rateHz: number, centerHz: number, settings = {}) =>
      ask('start', { rateHz, centerHz, settings: { ...defaults, ...settings } }),
    configure: (settings) => ask('configure', { ...defaults, ...settings }),
    /** The last value of each thing that the device was told. */
    device: () => Object.fromEntries(log().map((line) => [line.split(' ')[0], Number(line.split(' ')[1])])),
  };
}
