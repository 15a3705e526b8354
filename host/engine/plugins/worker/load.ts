import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import * as sdk from '../../../../sdk/index.ts';
import type { Plugin } from '../../../../sdk/plugin.ts';
import { COMPILED_NAME, SDK_ENTRIES } from '../protocol.ts';

/** Runs compiled code and gives its default export. The SDK is the host's own, wherever the plugin lies. */
export function loadPlugin<Declared = Plugin>(code: string, entry: string): Declared {
  const requireBeside = createRequire(entry);
  const module: { exports: { default?: unknown; id?: unknown } } = { exports: {} };
  const scope = {
    module,
    exports: module.exports,
    require: (name: string): unknown => (SDK_ENTRIES.includes(name) ? sdk : requireBeside(name)),
    __filename: entry,
    __dirname: dirname(entry),
    __importMeta: { url: pathToFileURL(entry).href, filename: entry, dirname: dirname(entry) },
  };
  compileFunction(code, Object.keys(scope), { filename: COMPILED_NAME })(...Object.values(scope));
  // A CommonJS plugin assigns itself to `module.exports`.
  return (module.exports?.default ?? (module.exports?.id ? module.exports : undefined)) as Declared;
}
