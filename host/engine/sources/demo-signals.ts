/** What a plugin sends in the demo band. Encoding it takes seconds, so the build keeps that of the bundled plugins. */
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { deserialize, serialize } from 'node:v8';
import { inPackage } from '../../common/paths.ts';
import type { Installed } from '../plugins/installed.ts';
import { Job } from '../plugins/job.ts';
import type { Result } from '../plugins/protocol.ts';

/** The demo's cache is too large to be packed, so an installed package encodes at each start. */
const FOLDER = inPackage('dist', 'demo');

const fileFor = ({ compiled }: Installed): string =>
  `${FOLDER}/${createHash('sha256').update(compiled.code).digest('hex')}`;

const encode = ({ compiled }: Installed): Promise<Result<'demo'>> => new Job(compiled, 'demo', {}).result;

export async function keepDemoSignals(plugin: Installed): Promise<void> {
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(fileFor(plugin), serialize(await encode(plugin)));
}

export const demoSignals = (plugin: Installed): Promise<Result<'demo'>> =>
  readFile(fileFor(plugin))
    .then(deserialize)
    .catch(() => encode(plugin));
