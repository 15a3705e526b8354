/** The corpus, with types, as the benchmark needs it. */
import { readdirSync } from 'node:fs';
import type { Recording } from 'skywave/sdk/testing';

interface Corpus {
  CORPUS: string;
  corpusPath(name: string): string;
  corpusCase(name: string): object | undefined;
  readCorpus(name: string): Promise<Recording>;
}

// By its URL, which keeps the type checker out of the tests' support files.
const corpus: Corpus = await import(new URL('../../support/corpus.ts', import.meta.url).href);
export const { CORPUS, corpusCase, corpusPath, readCorpus } = corpus;

/** Every recording in the corpus that is not of this mode, as `folder/file`. */
export const otherModes = (id: string): string[] =>
  readdirSync(CORPUS)
    .filter((folder) => !folder.startsWith(id))
    .flatMap((folder) => readdirSync(`${CORPUS}/${folder}`).map((file) => `${folder}/${file}`))
    .filter((name) => corpus.corpusCase(name));
