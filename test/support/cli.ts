/** The built `skywave`, run as a user runs it, with a home of its own. */
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { scratchFolder } from './scratch.ts';

// Node reads these certificates at every start, and no test needs them.
const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = `${ROOT}dist/skywave.js`;

export function startSkywave(
  args: string[],
  { home = scratchFolder(), cwd = scratchFolder(), env = {}, through = [], bin = BIN } = {},
) {
  const [command, ...rest] = [...through, process.execPath, bin, ...args];
  const child = spawn(command, rest, { cwd, env: { ...inherited, SKYWAVE_HOME: home, ...env } });
  return Object.assign(follow(child), { home, cwd });
}

/** Gathers what a child prints, and kills it when the test ends. */
export function follow(child) {
  const run = {
    child,
    stdout: '',
    stderr: '',
    code: undefined,
    get events() {
      return run.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    },
    /** The running text of one plugin, or of all. */
    textOf: (plugin?: string) =>
      run.events
        .filter((event) => event.type === 'text' && (!plugin || event.plugin === plugin))
        .map((event) => event.text)
        .join(''),
    until: (holds: () => unknown) =>
      vi.waitUntil(holds, { timeout: 120_000, interval: 20 }).catch(() => {
        throw new Error(`waited in vain for ${holds}\n${run.stdout.slice(-2000)}\n${run.stderr}`);
      }),
    ended: new Promise((resolve) => child.on('close', resolve)).then((code) => {
      run.code = code;
    }),
  };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      run[name] += text;
    });
  }
  child.stdin.on('error', () => {});
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await run.ended;
  });
  return run;
}

export async function skywave(args: string[], { input = undefined, ...options } = {}) {
  const run = startSkywave(args, options);
  run.child.stdin.end(input);
  await run.ended;
  return run;
}
