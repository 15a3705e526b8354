/** `plugins new`: a folder that works as it is, wherever Skywave is installed. */
import { mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import { ID_RULE, isPluginId } from '../../../sdk/harness/declaration.ts';
import { causeOf, Failure } from '../../common/errors.ts';
import { inPackage, PACKAGE_FOLDER } from '../../common/paths.ts';

const OWN_TEST = `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { impair, runEncoder, runPlugin } from 'skywave/sdk/testing';
import plugin from './index.ts';

test('it reads its own signal through noise', async () => {
  const sent = runEncoder(plugin, 'CQ DE N0CALL');
  const { text } = await runPlugin(plugin, impair(sent, { seed: 1, snrDb: 0 }), { frequencyHz: 1500 });
  assert.equal(text, 'CQ DE N0CALL');
});
`;

const asJson = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

function isResolvable(folder: string, name: string, expected: string): boolean {
  try {
    return (
      createRequire(join(folder, 'index.ts')).resolve(`${name}/package.json`) ===
      realpathSync(join(expected, 'package.json'))
    );
  } catch {
    return false;
  }
}

/** Where Skywave is not among the folder's own packages, as after a global install, the editor is told its place. */
function tsconfigFor(folder: string): object {
  const types = (file: string): string[] => [inPackage('dist', 'types', file)];
  const nodeTypes = dirname(createRequire(inPackage('package.json')).resolve('@types/node/package.json'));
  const paths = {
    skywave: types('host/ui/library/index.d.ts'),
    'skywave/sdk': types('sdk/index.d.ts'),
    'skywave/sdk/*': types('sdk/*/index.d.ts'),
  };
  return {
    compilerOptions: {
      ...{ target: 'ES2023', lib: ['ES2023'], module: 'NodeNext', types: ['node'], strict: true },
      ...{ noEmit: true, allowImportingTsExtensions: true, skipLibCheck: true },
      ...(!isResolvable(folder, 'skywave', PACKAGE_FOLDER) && { paths }),
      ...(!isResolvable(folder, '@types/node', nodeTypes) && { typeRoots: [dirname(nodeTypes)] }),
    },
  };
}

/** The last part of `path` is the plugin's id. Gives that. */
export function scaffold(path: string, takenIds: readonly string[]): string {
  const folder = resolve(path);
  const id = basename(folder);
  if (!isPluginId(id)) throw new UsageError(`${JSON.stringify(id)} cannot be a plugin's name: ${ID_RULE}`);
  if (takenIds.includes(id))
    throw new UsageError(`there is a plugin ${id} already, whose place it would take: choose another name`);
  const title = id[0].toUpperCase() + id.slice(1).replaceAll('-', ' ');
  const starter = readFileSync(inPackage('examples', 'starter.ts'), 'utf8');
  const files = {
    'index.ts': starter.replace("id: 'starter'", `id: '${id}'`).replace("title: 'Starter'", `title: '${title}'`),
    'index.test.ts': OWN_TEST,
    'package.json': asJson({
      ...{ name: `skywave-${id}`, version: '0.1.0', type: 'module', main: 'index.ts', keywords: ['skywave-plugin'] },
      scripts: { test: 'skywave plugins test .' },
    }),
    'tsconfig.json': asJson(tsconfigFor(folder)),
  };
  try {
    mkdirSync(folder, { recursive: true });
    const taken = readdirSync(folder).find((name) => !name.startsWith('.'));
    if (taken) throw new Error(`it holds ${taken} already`);
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text, { flag: 'wx' });
  } catch (error) {
    throw new Failure(`cannot make a plugin in ${folder}: ${causeOf(error)}`);
  }
  return id;
}
