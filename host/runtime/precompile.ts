/** A step of the build: compiles and checks the bundled plugins. */
import { isFrontEnd } from '../../sdk/harness/front-end-declaration.ts';
import { causeOf } from '../errors.ts';
import { ownProcess } from '../memory-tuning.ts';
import { keepDemoSignals } from '../sources/demo-signals.ts';
import { type Installed, install } from './catalog.ts';
import { findPlugins } from './discover.ts';
import { BUNDLED_FOLDER, savePrebuilt } from './prebuilt.ts';

ownProcess();
for (const found of findPlugins(BUNDLED_FOLDER)) {
  try {
    const installed = await install(found);
    savePrebuilt(installed);
    if (!isFrontEnd(installed.manifest) && installed.manifest.demo.length > 0)
      await keepDemoSignals(installed as Installed);
  } catch (error) {
    console.error(`plugins/${found.name}: ${causeOf(error)}`);
    process.exitCode = 1;
  }
}
