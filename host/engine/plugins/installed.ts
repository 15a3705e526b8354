/** A plugin between its source files and a running instance. */
import type { Manifest } from '../../../sdk/harness/declaration.ts';
import type { FrontEndManifest } from '../../../sdk/harness/front-end-declaration.ts';
import type { Found } from './discover.ts';

export interface Compiled {
  entry: string;
  /** CommonJS, which a worker can run from memory with the host's SDK handed in. */
  code: string;
  map: string;
  /** The files that it was made from. */
  inputs: string[];
}

/** A plugin that is ready to run. */
export interface Installed<Declared = Manifest> {
  found: Found;
  compiled: Compiled;
  manifest: Declared;
}

export type InstalledFrontEnd = Installed<FrontEndManifest>;

export type AnyInstalled = Installed<Manifest | FrontEndManifest>;
