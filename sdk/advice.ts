import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** What to type on each system to install something. */
export interface Packages {
  /** Debian's and Ubuntu's names. */
  apt: string;
  /** Homebrew's. */
  brew: string;
  /** A whole command, or words. */
  windows: string;
}

/** The command that installs it on this system. */
export function installAdvice({ apt, brew, windows }: Packages): string {
  if (process.platform === 'win32') return windows;
  return process.platform === 'darwin' ? `brew install ${brew}` : `sudo apt-get install ${apt}`;
}

/** The command that installs and builds an optional npm package, for the module at `moduleUrl` (`import.meta.url`). */
export function npmAdvice(moduleUrl: string, name: string): string {
  let folder = dirname(fileURLToPath(moduleUrl));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  const present = createRequire(moduleUrl)
    .resolve.paths(name)
    ?.find((packages) => existsSync(join(packages, name)));
  if (present) return `npm rebuild --prefix "${dirname(present)}"`;
  return `npm install --prefix "${folder}" --no-save ${name}`;
}
