import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.ts';
import { pluginSource } from './support/plugins.ts';
import { scratchFolder } from './support/scratch.ts';

const SOUND = {
  'plugins/olivia/index.ts': `import 'skywave/sdk/dsp'; import 'node:fs'; ${pluginSource('olivia', '')}`,
  'plugins/same/index.ts': pluginSource('same', ''),
  'plugins/olivia/deep/part.ts': "import '../index.ts';",
  'host/common/text.ts': "import '../../sdk/index.ts'; // as Olivia does\nconst isSame = 'the same', bolivia = 1;",
  'host/auto/auto.ts': "import '../common/text.ts'; export type X = 1;",
  'sdk/index.ts': '',
  'sdk/dsp/index.ts': '',
  'sdk/harness/run.ts': '',
};
const WRONG_IMPORTS = {
  'plugins/olivia/a.ts': "import { x } from '../../host/common/text.ts';",
  'plugins/olivia/b.ts': "export * from '../same/index.ts';",
  'plugins/olivia/c.ts': "const later = () => import('./deep/../../same/index.ts');",
  'plugins/olivia/d.ts': "import { decode } from 'skywave';",
  'plugins/olivia/deep/e.ts': "import type { X } from '../../../sdk/harness/run.ts';",
  'plugins/olivia/f.ts': "import '../../sdk/index.ts';",
  'host/auto/g.ts': "import '../../plugins/same/index.ts';",
  'host/files/h.ts': "import type { X } from '../auto/auto.ts';",
  'host/auto/measure/i.ts': "import '../auto.ts';",
  'host/unlisted/j.ts': "import '../common/text.ts';",
  'host/auto/k.ts': "import type { L } from './l.ts';",
  'sdk/m.ts': "import '../host/common/text.ts';",
};
const NAMED_MODES = {
  'host/g.ts': "if (id === 'olivia') tune();",
  'host/h.tsx': 'const view = <p>Olivia</p>;',
  'host/i.ts': 'function isOliviaSlot() {}',
  'host/j.ts': "const alerts = ['same'];",
};

function check(files, script: string, ...args: string[]) {
  const cwd = scratchFolder();
  for (const name of ['tsconfig.json', '.dependency-cruiser.cjs']) copyFileSync(join(ROOT, name), join(cwd, name));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  return spawnSync(process.execPath, [join(ROOT, script), ...args], { cwd, encoding: 'utf8' });
}

test('the lint passes sound imports, and names each that breaks the order or closes a cycle', () => {
  const cruise = (files) => check(files, 'node_modules/.bin/depcruise', 'host', 'sdk', 'plugins');
  expect(cruise(SOUND).status).toBe(0);
  const { status, stdout } = cruise({ ...SOUND, ...WRONG_IMPORTS, 'host/auto/l.ts': "import './k.ts';" });
  expect(status).not.toBe(0);
  const named = new Set([...stdout.matchAll(/error \S+: (\S+)/g)].map(([, file]) => file));
  expect([...named].sort()).toEqual(Object.keys(WRONG_IMPORTS).sort());
});

test('the lint names each line on which the host knows a mode', () => {
  expect(check(SOUND, 'scripts/mode-names.mjs', '.')).toMatchObject({ status: 0, stderr: '' });
  const { status, stderr } = check({ ...SOUND, ...NAMED_MODES }, 'scripts/mode-names.mjs', '.');
  expect([status, stderr.match(/^\S+/gm).sort()]).toEqual([1, Object.keys(NAMED_MODES).map((file) => `${file}:1`)]);
});
