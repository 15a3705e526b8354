/** Recordings made by others, read where they lie. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CORPUS = process.env.SKYWAVE_CORPUS ?? fileURLToPath(new URL('../../../shared/corpus', import.meta.url));

export const corpusPath = (name: string) => join(CORPUS, name);

/** The entry for `mode/file` in its folder's `cases.json`. */
export function corpusCase(name: string) {
  const [folder, file] = name.split('/');
  return JSON.parse(readFileSync(join(CORPUS, folder, 'cases.json'), 'utf8')).find((one) => one.file === file);
}

/** `mode/file` as a recording for `runPlugin`. */
export async function readCorpus(name: string) {
  const path = corpusPath(name);
  const raw = name.endsWith('.raw') ? ['-t', 's16', '-r', '11025', '-c', '1'] : [];
  const rateHz = raw.length ? 11025 : Number(execFileSync('soxi', ['-V0', '-r', path]));
  const bytes = execFileSync('sox', ['-V0', ...raw, path, '-t', 'f32', '-', 'remix', '1'], { maxBuffer: 1 << 30 });
  return { kind: 'audio' as const, rateHz, samples: new Float32Array(new Uint8Array(bytes).buffer) };
}
