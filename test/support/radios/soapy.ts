import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../cli.ts';
import { needPeer } from '../needs.ts';
import { scratchFolder } from '../scratch.ts';

import { beside, linesOf, pluggable } from './local.ts';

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
