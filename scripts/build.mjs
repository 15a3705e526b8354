/** Builds `dist/`: the SIMD kernels, the host and the SDK, the page, the bundled plugins and the types. */
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { buildPage } from './build-page.mjs';
import { BUILD_STAMP, BUILT_SUFFIX, buildInputsHash, ROOT } from './stamp.mjs';

const FRESH = 'dist/kernels.new';

async function compileKernels(folder) {
  const flags = '-O3 --enable simd --importMemory --noExportMemory --runtime stub --noAssert --use abort=';
  const { error, stderr } = await asc.main([`${folder}/index.ts`, '-o', FRESH, ...flags.split(' ')]);
  if (error) throw new Error(`${folder} does not compile:\n${stderr}`);
}

// Each is renamed into place: a test or a receiver that is running meanwhile must never find half a file.
async function buildKernels() {
  for (const folder of readdirSync('plugins').map((name) => `plugins/${name}/kernels`)) {
    if (!existsSync(folder)) continue;
    await compileKernels(folder);
    // As a module, so that the host, vitest, tsx and tsc all read it with no loader.
    writeFileSync(FRESH, `export default Buffer.from('${readFileSync(FRESH, 'base64')}', 'base64');\n`);
    renameSync(FRESH, `${folder}${BUILT_SUFFIX}`);
  }
  await compileKernels('sdk/dsp/kernels');
  renameSync(FRESH, 'dist/kernels.wasm');
}

/** What runs in one thread is bundled apart from the rest: chunks that all shared would be many, and slow to load. */
const BUNDLES = [
  { skywave: 'host/ui/programs/skywave.ts' },
  { worker: 'host/ui/programs/worker.ts' },
  { 'log-worker': 'host/receiver/store/log-worker.ts' },
  { 'front-end': 'host/engine/sources/radios/child.ts' },
  { keyer: 'host/services/transmit/ptt/child.ts' },
  {
    precompile: 'host/ui/programs/precompile.ts',
    library: 'host/ui/library/index.ts',
    sdk: 'sdk/index.ts',
    'sdk-coding': 'sdk/coding/index.ts',
    'sdk-dsp': 'sdk/dsp/index.ts',
    'sdk-picture': 'sdk/picture/index.ts',
    testing: 'sdk/testing/index.ts',
  },
];

async function buildHost() {
  for (const entryPoints of BUNDLES)
    await build({
      entryPoints,
      outdir: 'dist',
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      packages: 'external',
      logLevel: 'warning',
    });
  chmodSync('dist/skywave.js', 0o755);
}

const node = (...args) => execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });

process.chdir(ROOT);
const hash = buildInputsHash();
mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (name !== 'kernels.wasm') rmSync(`dist/${name}`, { recursive: true });
await buildKernels();
await buildHost();
await buildPage();
node('dist/precompile.js');
node('node_modules/typescript/bin/tsc', '--project', 'scripts/tsconfig.types.json');
writeFileSync(BUILD_STAMP, hash);
