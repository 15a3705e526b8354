/** Runs the `*.test.ts` beside a plugin with Node's test runner, so that an author need install nothing. */

import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, parse } from 'node:path';
import { pathToFileURL } from 'node:url';
import { causeOf } from '../../common/errors.ts';
import { inPackage } from '../../common/paths.ts';
import { failed, passed, type Verdict } from '../../common/verdict.ts';
import { compileTest } from '../../engine/plugins/compile.ts';
import type { Found } from '../../engine/plugins/discover.ts';
import { SDK_ENTRIES } from '../../engine/plugins/protocol.ts';

const TEST = /\.test\.[mc]?[jt]s$/;
const MAX_SECONDS = 600;

function testsOf({ path, entry }: Found): string[] {
  const isFolder = path !== entry;
  const folder = isFolder ? path : dirname(entry);
  return readdirSync(folder)
    .filter((name) => TEST.test(name) && (isFolder || name.replace(TEST, '') === parse(entry).name))
    .map((name) => join(folder, name));
}

function run(scripts: string[], cwd: string): Promise<Verdict> {
  const flags = ['--enable-source-maps', '--test', '--test-reporter=spec'];
  return new Promise((resolve) => {
    const options = { cwd, timeout: 1000 * MAX_SECONDS, maxBuffer: 1 << 24, env: { ...process.env, NO_COLOR: '1' } };
    execFile(process.execPath, [...flags, ...scripts], options, (error, stdout, stderr) => {
      const report = (stdout.split('failing tests:').at(-1) + stderr)
        .split('\n')
        .filter((line) => line.trim() && !/^test at |[( ]node:|^ℹ/.test(line));
      if (!error) resolve(passed(`${/^ℹ pass (\d+)/m.exec(stdout)?.[1] ?? 'all'} passed`));
      else resolve(failed(error.killed ? `they took over ${MAX_SECONDS} s` : report.join('\n')));
    });
  });
}

/** Undefined if it has none. */
export async function runOwnTests(found: Found): Promise<Verdict | undefined> {
  const tests = testsOf(found);
  if (tests.length === 0) return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'skywave-'));
  const urlOf = (file: string): string => pathToFileURL(inPackage('dist', file)).href;
  const own = {
    skywave: urlOf('library.js'),
    ...Object.fromEntries(SDK_ENTRIES.map((name) => [name, urlOf('sdk.js')])),
    'skywave/sdk/testing': urlOf('testing.js'),
  };
  try {
    const scripts = tests.map((test, at) => join(folder, `${at}-${parse(test).name}.mjs`));
    await Promise.all(tests.map((test, at) => compileTest(test, scripts[at], own)));
    return await run(scripts, dirname(tests[0]));
  } catch (error) {
    return failed(causeOf(error));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
