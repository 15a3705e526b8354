/** `skywave plugins new`, `test`, `add` and `remove`. */
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import { jsonLine, printable } from '../../common/text.ts';
import { Catalog } from '../../engine/plugins/catalog.ts';
import { type Found, findPlugins, isCompanion } from '../../engine/plugins/discover.ts';
import { isBundled } from '../../engine/plugins/prebuilt.ts';
import { examine, type Finding } from '../../services/authoring/examine.ts';
import { namesPackage } from '../../services/authoring/fetch.ts';
import { runOwnTests } from '../../services/authoring/own-tests.ts';
import { scaffold } from '../../services/authoring/scaffold.ts';
import { addPlugin, type Change, removePlugin } from '../../services/authoring/shelf.ts';
import type { CommonFlags } from './options.ts';
import { terminal } from './terminal.ts';

const MARKS = { passed: 'ok', failed: 'FAILED', skipped: '-' };
const INDENT = ' '.repeat(23);
const BAR_LENGTH = 20;

const say = (text: string): void => terminal.out(`${printable(text)}\n`);
const quoted = (path: string): string => (/^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);

export async function newPlugin(path: string): Promise<void> {
  const { plugins, frontEnds } = await Catalog.open();
  const id = scaffold(path, [...plugins.keys(), ...frontEnds.keys()]);
  say(`${path}/index.ts is a working plugin. Check it, and then edit it while it runs:

  skywave plugins test ${quoted(path)}
  skywave listen demo --plugins ${quoted(dirname(path) === '.' ? '.' : path)} --load ${id} --open`);
}

function show({ plugin, check, result, detail, curve = [] }: Finding): void {
  if (check === 'declaration') say(plugin);
  const bars = curve.map(({ snrDb, share }) =>
    `${`${snrDb}`.padStart(3)} dB ${`${Math.round(100 * share)}`.padStart(4)} %  ${'█'.repeat(Math.round(BAR_LENGTH * share))}`.trimEnd(),
  );
  say(`  ${MARKS[result].padEnd(8)}${check.padEnd(13)}${[...detail.split('\n'), ...bars].join(`\n${INDENT}`)}`);
}

async function pluginsNamed(path: string, { plugins: folders }: CommonFlags): Promise<Found[]> {
  if (existsSync(path)) return findPlugins(path);
  const { plugins, frontEnds, broken } = await Catalog.open(folders);
  const known = plugins.get(path) ?? frontEnds.get(path) ?? broken.find(({ found }) => found.name === path);
  if (!known) throw new UsageError(`${path}: no such file, folder or plugin`);
  return [known.found];
}

export async function testPlugins(
  path: string,
  flags: CommonFlags & { text?: string; json?: boolean },
): Promise<number> {
  const all = await pluginsNamed(path, flags);
  if (all.length === 0) throw new UsageError(`there is no plugin in ${path}`);
  let failures = 0;
  let plugin = '';
  const tell = (finding: Finding): void => {
    ({ plugin } = finding);
    if (finding.result === 'failed') failures++;
    if (flags.json) terminal.out(`${jsonLine(finding)}\n`);
    else show(finding);
  };
  for (const found of all) {
    await examine(found, flags.text, tell);
    const verdict = isCompanion(found) ? undefined : await runOwnTests(found);
    if (verdict) tell({ plugin, check: 'own tests', ...verdict });
  }
  terminal.note(failures === 0 ? 'No check has failed.' : `skywave: ${failures} of the checks failed`);
  return failures === 0 ? 0 : 1;
}

function tellOfKept({ setAside }: Change): void {
  for (const path of setAside) say(`What was put there by hand is kept as ${path}`);
}

export async function add(spec: string): Promise<void> {
  terminal.note('A plugin runs with your rights: it can read your files and use the network. Add only what you trust.');
  if (namesPackage(spec)) terminal.note(`Fetching ${spec} with npm…`);
  const catalog = await Catalog.open();
  const { ids, ...change } = await addPlugin(spec, catalog);
  say(`Added ${ids.join(', ')} in ${change.paths[0]}`);
  const bundled = catalog.loaded.filter(({ found }) => isBundled(found)).map(({ manifest }) => manifest.id);
  for (const id of ids) if (bundled.includes(id)) say(`It takes the place of the bundled ${id} until you remove it.`);
  tellOfKept(change);
}

export async function remove(name: string): Promise<void> {
  const change = removePlugin(name, await Catalog.open());
  for (const path of change.paths) say(`Removed ${path}`);
  terminal.note('It ran with your rights: whatever it wrote elsewhere is still there.');
  tellOfKept(change);
}
