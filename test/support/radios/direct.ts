import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ROOT } from '../cli.ts';

/** Runs in the front end's process: what a test may do with it. */
function tools(frontEnd) {
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const sink = { blocks: [], losses: 0 };
  async function start(tuning) {
    const radio = await frontEnd.open('');
    const defaults = Object.entries(radio.settings).map(([key, setting]) => [key, setting.default]);
    const settings = { ...Object.fromEntries(defaults), ...tuning.settings };
    const streaming = await radio.start(
      { kind: 'iq', ...tuning, settings },
      {
        push: (samples) => void sink.blocks.push(samples.slice()),
        lost: () => sink.losses++,
        note() {},
        fail: (error) => Promise.reject(error),
      },
    );
    return { radio, streaming };
  }
  const stall = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  async function blocks(count) {
    const from = sink.blocks.length;
    while (sink.blocks.length < from + count) await sleep(5);
    return sink.blocks.slice(from, from + count);
  }
  return { frontEnd, sink, start, stall, blocks };
}

/**
 * Calls a bundled front end as it was built, in a process of its own and with no host. `use` is sent there as text,
 * so it gets all that it needs from `tools` and `argument`. It gives back JSON.
 */
export async function withFrontEnd(id: string, { env = {} }, use, argument = undefined) {
  const script = `
    const entry = ${JSON.stringify(`${ROOT}plugins/${id}/index.ts`)};
    const { createRequire } = await import('node:module');
    const [sdk, require, module] = [await import('./dist/sdk.js'), createRequire(entry), {}];
    const code = require('node:fs').readFileSync('dist/plugins/${id}.cjs', 'utf8');
    const lend = (name) => (name === 'skywave/sdk' ? sdk : require(name));
    new Function('module', 'require', '__importMeta', code)(module, lend, { url: 'file://' + entry });
    const result = await (${use})((${tools})(module.exports.default), ${JSON.stringify(argument)});
    process.stdout.write(JSON.stringify(result ?? null), () => process.exit());`;
  const options = { cwd: ROOT, env: { PATH: process.env.PATH, ...env }, timeout: 60_000 };
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], options);
  return JSON.parse(stdout);
}
