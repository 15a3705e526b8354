/** A step of the build: compiles and checks the bundled plugins. */
import { isFrontEnd } from '../../../sdk/harness/front-end-declaration.ts';
import { causeOf } from '../../common/errors.ts';
import { ownProcess } from '../../common/memory-tuning.ts';
import { install } from '../../engine/plugins/catalog.ts';
import { findPlugins } from '../../engine/plugins/discover.ts';
import type { Installed } from '../../engine/plugins/installed.ts';
import { BUNDLED_FOLDER, savePrebuilt } from '../../engine/plugins/prebuilt.ts';
import { keepDemoSignals } from '../../engine/sources/demo-signals.ts';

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
