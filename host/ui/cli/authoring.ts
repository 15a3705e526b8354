/** `skywave plugins new`, `test`, `search`, `add` and `remove`. */

import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import { jsonLine, printable } from '../../common/text.ts';
import { Catalog } from '../../engine/plugins/catalog.ts';
import { type Found, findPlugins, isCompanion } from '../../engine/plugins/discover.ts';
import { isBundled } from '../../engine/plugins/prebuilt.ts';
import { openRecording } from '../../engine/sources/recording.ts';
import { examine, type Finding } from '../../services/authoring/examine.ts';
import { namesPackage } from '../../services/authoring/fetch.ts';
import { type RecordingCase, samplesOf, tryRecording } from '../../services/authoring/on-recording.ts';
import { runOwnTests } from '../../services/authoring/own-tests.ts';
import { scaffold, type Template } from '../../services/authoring/scaffold.ts';
import { searchPlugins } from '../../services/authoring/search.ts';
import { addPlugin, type Change, removePlugin } from '../../services/authoring/user-plugins.ts';
import { type CommonFlags, type RecordingFlags, sourceOptions } from './options.ts';
import { quoted } from './shell.ts';
import { terminal } from './terminal.ts';

const MARKS = { passed: 'ok', failed: 'FAILED', skipped: '-' };
const INDENT = ' '.repeat(23);
const BAR_LENGTH = 20;

const say = (text: string): void => terminal.out(`${printable(text)}\n`);

export async function newPlugin(path: string, template: Template): Promise<void> {
  const { plugins, frontEnds } = await Catalog.open();
  const id = scaffold(path, [...plugins.keys(), ...frontEnds.keys()], template);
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

type TestFlags = CommonFlags &
  RecordingFlags &
  Partial<Record<'text' | 'recording' | 'expect', string>> & { freq?: number; json?: boolean };

async function trialOf({ recording, expect: expected, freq, ...flags }: TestFlags): Promise<RecordingCase | undefined> {
  if (recording === undefined && expected === undefined) return undefined;
  if (!recording || !expected?.trim()) throw new UsageError('give both --recording FILE and --expect TEXT');
  const source = await openRecording(recording, sourceOptions(flags));
  return { source, samples: await samplesOf(source), expected, frequencyHz: freq };
}

export async function testPlugins(path: string, flags: TestFlags): Promise<number> {
  const trial = await trialOf(flags);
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
    const catalog = trial && !isCompanion(found) && (await Catalog.open([found.path]));
    if (catalog && catalog.plugins.get(plugin)?.found.path === found.path)
      await tryRecording(catalog, plugin, trial, (check, verdict) => tell({ plugin, check, ...verdict }));
    const verdict = isCompanion(found) ? undefined : await runOwnTests(found);
    if (verdict) tell({ plugin, check: 'own tests', ...verdict });
  }
  terminal.note(failures === 0 ? 'No check has failed.' : `skywave: ${failures} of the checks failed`);
  return failures === 0 ? 0 : 1;
}

export async function search(words: string[], { json }: { json?: boolean }): Promise<void> {
  const found = await searchPlugins(words);
  for (const { name, version, description } of found)
    if (json) terminal.out(`${jsonLine({ name, version, description })}\n`);
    else say(`${name}@${version}  ${description}`.replace(/\s*\n\s*/g, ' '));
  terminal.note(
    found.length > 0 ? 'Nobody has checked these. "skywave plugins add NAME" installs one.' : 'No plugin was found.',
  );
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
