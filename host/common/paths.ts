import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import envPaths from 'env-paths';

/** Where Skywave is installed, whether this code runs from `dist/` or from source. */
export const PACKAGE_FOLDER = dirname(createRequire(import.meta.url).resolve('skywave/package.json'));

export const inPackage = (...parts: string[]): string => join(PACKAGE_FOLDER, ...parts);

const userFolder = (kind: 'data' | 'config'): string =>
  process.env.SKYWAVE_HOME || envPaths('skywave', { suffix: '' })[kind];

/** A path in the user's data folder, which `SKYWAVE_HOME` moves. Nothing is created. */
export const inDataFolder = (...parts: string[]): string => resolve(userFolder('data'), ...parts);

export const settingsPath = (): string => resolve(userFolder('config'), 'settings.json');
