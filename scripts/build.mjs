/** Builds `dist/`: the SIMD kernels, the host and the SDK, the page, the bundled plugins and the SDK's types. */
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { buildPage } from './build-page.mjs';
import { BUILD_STAMP, buildInputsHash, ROOT } from './stamp.mjs';

async function buildKernels() {
  const flags = '-O3 --enable simd --importMemory --noExportMemory --runtime stub --noAssert --use abort=';
  const { error, stderr } = await asc.main(['sdk/dsp/kernels/index.ts', '-o', 'dist/kernels.new', ...flags.split(' ')]);
  if (error) throw new Error(`the kernels do not compile:\n${stderr}`);
  // A test or a receiver that is running meanwhile must never find half a file.
  renameSync('dist/kernels.new', 'dist/kernels.wasm');
}

async function buildHost() {
  await build({
    entryPoints: {
      skywave: 'host/cli/main.ts',
      worker: 'host/runtime/worker/index.ts',
      precompile: 'host/runtime/precompile.ts',
      sdk: 'sdk/index.ts',
      testing: 'sdk/testing/index.ts',
    },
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
node('node_modules/typescript/bin/tsc', '--project', 'sdk/tsconfig.types.json');
writeFileSync(BUILD_STAMP, hash);
