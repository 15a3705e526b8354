import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.ts';
import { pluginSource } from './support/plugins.ts';
import { scratchFolder } from './support/scratch.ts';

const SOUND = {
  'plugins/olivia/index.ts': `import './deep/part.ts'; import 'node:fs'; ${pluginSource('olivia', '')}`,
  'plugins/same/index.ts': pluginSource('same', ''),
  'plugins/olivia/deep/part.ts': "import '../index.ts';",
  'host/station.ts': "import '../sdk/index.ts'; // as Olivia does\nconst isSame = 'the same', bolivia = 1;",
};
const UNSOUND = {
  'plugins/olivia/a.ts': "import { x } from '../../host/station.ts';",
  'plugins/olivia/b.ts': "export * from '../same/index.ts';",
  'plugins/olivia/c.ts': "const later = () => import('./deep/../../same/index.ts');",
  'plugins/olivia/d.ts': "import { decode } from 'skywave';",
  'plugins/olivia/deep/e.ts': "import type { X } from '../../../sdk/harness/run.ts';",
  'host/f.ts': "import '../plugins/other/index.ts';",
  'host/g.ts': "if (id === 'olivia') tune();",
  'host/h.tsx': 'const view = <p>Olivia</p>;',
  'host/i.ts': 'function isOliviaSlot() {}',
  'host/j.ts': "const alerts = ['same'];",
  'sdk/k.ts': "import '../host/station.ts';",
};

function check(files) {
  const root = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  return spawnSync(process.execPath, [join(ROOT, 'scripts/boundaries.mjs'), root], { encoding: 'utf8' });
}

test('the check of boundaries passes a sound tree, and names each breach by its line', () => {
  expect(check(SOUND)).toMatchObject({ status: 0, stderr: '' });
  const { status, stderr } = check({ ...SOUND, ...UNSOUND });
  expect(status).toBe(1);
  expect(stderr.match(/^\S+/gm).sort()).toEqual(
    Object.keys(UNSOUND)
      .map((file) => `${file}:1`)
      .sort(),
  );
});
