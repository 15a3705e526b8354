/** Whole bands as a dongle gives them, and how much of one was read. Tests use these too. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inPackage } from '../host/common/paths.ts';
import type { StationEvent } from '../host/common/view/event.ts';
import { CORPUS } from '../test/sdk/picture/corpus.ts';

const BAND_FOLDER = join(CORPUS, '../band');
export const SHARED_SCENES = ['hf', 'air', 'fm'];
/** The one that Debian's numpy is installed for. */
const PYTHON = '/usr/bin/python3';

export interface Sent {
  mode: string;
  hz: number;
  expect?: string[];
}

export interface Scene {
  path: string;
  /** What the file does not say of itself. */
  flags: string[];
  sent: Sent[];
}

function python(args: string[], input?: string): string {
  const { stdout, stderr, error } = spawnSync(PYTHON, ['-B', ...args], { input, encoding: 'utf8' });
  if (!stdout) throw new Error(`${args[0]} failed: ${error?.message ?? stderr}`);
  return stdout.trim();
}

/** `name` is one of the scorer's scenes, or of `scenes.py`. */
export function makeScene(folder: string, name: string, seed: number, seconds = 60): Scene {
  const path = join(folder, `${name}.cu8`);
  const args = SHARED_SCENES.includes(name)
    ? [join(BAND_FOLDER, 'make.py'), name, path, '--seed', `${seed}`, '--seconds', `${seconds}`]
    : [inPackage('bench', 'scenes.py'), BAND_FOLDER, name, path, `${seed}`, `${seconds}`];
  const flags = python(args).split(' ');
  return { path, flags, sent: JSON.parse(readFileSync(`${path}.json`, 'utf8')) };
}

export interface Score {
  /** As the scorer tells them. */
  missed: string[];
  wanted: number;
  invented: number;
  /** The summary's lines for what no plugin read. */
  labels: { analogue: unknown; frequencyHz: number }[];
}

/** `jsonLines` is what `--json` has printed. */
export function score({ path }: Scene, jsonLines: string): Score {
  const lines = python([join(BAND_FOLDER, 'score.py'), `${path}.json`], jsonLines).split('\n');
  const [, wanted, invented] = (lines.at(-1)?.match(/\d+/g) ?? []).map(Number);
  const events = jsonLines.split('\n').flatMap((line): StationEvent[] => (line ? [JSON.parse(line)] : []));
  const labels = events.flatMap((event) =>
    event.plugin === 'auto' && event.type === 'status' && event.fields.mode === null
      ? { analogue: event.fields.analogue, frequencyHz: event.frequencyHz }
      : [],
  );
  return { missed: lines.filter((line) => line.startsWith('missed')), wanted, invented, labels };
}

/** How many of the frequencies on which `mode` was sent have this label, within `reachHz`. */
export function named({ sent }: Scene, { labels }: Score, mode: string, analogue: string, reachHz: number): number {
  const placesHz = sent.flatMap((one) => (one.mode === mode ? one.hz : []));
  const distinctHz = placesHz.filter((hz, at) => at === 0 || hz - placesHz[at - 1] > reachHz);
  const isNamed = (hz: number): boolean =>
    labels.some((label) => label.analogue === analogue && Math.abs(label.frequencyHz - hz) <= reachHz);
  return distinctHz.filter(isNamed).length;
}
