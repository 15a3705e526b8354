/** A step of the build: compiles and checks the bundled plugins. */
import { causeOf } from '../errors.ts';
import { install } from './catalog.ts';
import { findPlugins } from './discover.ts';
import { BUNDLED_FOLDER, savePrebuilt } from './prebuilt.ts';

for (const found of findPlugins(BUNDLED_FOLDER)) {
  try {
    savePrebuilt(await install(found));
  } catch (error) {
    console.error(`plugins/${found.name}: ${causeOf(error)}`);
    process.exitCode = 1;
  }
}
