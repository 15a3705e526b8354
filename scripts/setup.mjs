/**
 * Makes a checkout ready: installs and builds what is missing or out of date. `--peers` adds the programs that the
 * tests compare with, and `--bench` those of the benchmarks. `--prepare` is for npm, which installs the packages itself.
 * Standard output is left to the command that follows.
 */
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPeers } from './peers.mjs';
import { BUILD_STAMP, buildInputsHash, hashOf, ROOT } from './stamp.mjs';

const holds = (stamp, hash) => existsSync(stamp) && readFileSync(stamp, 'utf8') === hash;

function step(title, command) {
  console.error(title);
  const { status } = spawnSync(command, { cwd: ROOT, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error(`\`${command}\` failed.`);
    process.exit(1);
  }
}

const installStamp = join(ROOT, 'node_modules', '.skywave-lock');
if (process.argv.includes('--prepare')) {
  // npm passes `--global` on to the install that should bring the build's tools, which then go elsewhere.
  if (process.env.npm_config_global === 'true' && !existsSync(join(ROOT, 'node_modules', 'assemblyscript'))) {
    console.error(
      'npm cannot build Skywave during a global install. Run `npm pack` on the same URL, and install that file.',
    );
    process.exit(1);
  }
} else if (!holds(installStamp, hashOf('package-lock.json'))) {
  step('Installing packages…', 'npm install --include=dev --ignore-scripts --no-save --no-audit --no-fund');
  writeFileSync(installStamp, hashOf('package-lock.json'));
}
if (!holds(BUILD_STAMP, buildInputsHash())) step('Building…', 'node scripts/build.mjs');
if (process.argv.includes('--bench')) installPeers(['tests', 'bench']);
else if (process.argv.includes('--peers')) installPeers(['tests']);
