import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Vitest reads every imported name through a getter, which in a loop over samples costs more than the arithmetic. */
const importsAsConstants: Plugin = {
  name: 'imports-as-constants',
  enforce: 'post',
  transform(code, id) {
    if (!['sdk/', 'plugins/'].some((folder) => id.startsWith(source(folder)))) return undefined;
    const rewritten = code.replace(
      /^import \{([^}]*)\} from ("[^"]+");/gm,
      (_, names, path, at) =>
        `import * as module${at} from ${path}; const {${names.replaceAll(' as ', ': ')}} = module${at};`,
    );
    // Every line stays where it was.
    return { code: rewritten, map: null };
  },
};

/** These replace a module or the clock. */
const ISOLATED = ['timetables', 'schedule', 'bulletins', 'autosave', 'kiwisdr'].map(
  (name) => `test/**/${name}.test.ts`,
);

/** A long file that began last would leave the other workers idle. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const groups = [/(install|guides|checks|off-air\/auto)\.test/, /test\/(host|off-air)\//, /./];
    const rankOf = ({ moduleId }: TestSpecification): number => groups.findIndex((group) => group.test(moduleId));
    return (await super.sort(files)).sort(
      (a, b) => a.project.name.localeCompare(b.project.name) || rankOf(a) - rankOf(b),
    );
  }
}

export default defineConfig({
  plugins: [importsAsConstants],
  resolve: {
    alias: [
      { find: /^skywave\/sdk$/, replacement: source('./sdk/index.ts') },
      { find: /^skywave\/sdk\/(\w+)$/, replacement: `${source('./sdk/')}$1/index.ts` },
    ],
  },
  test: {
    projects: [
      // The files of one worker share its modules and its browser, which are slow to load and to warm up.
      { extends: true, test: { name: 'all', include: ['test/**/*.test.ts'], exclude: ISOLATED, isolate: false } },
      { extends: true, test: { name: 'isolated', include: ISOLATED } },
    ],
    restoreMocks: true,
    unstubEnvs: true,
    sequence: { sequencer: SlowFirst },
    testTimeout: 240_000,
    hookTimeout: 300_000,
    // Vitest's own second is too short on a busy machine.
    expect: { poll: { timeout: 120_000 } },
    // One worker more than two cores, since many tests wait on real time.
    maxWorkers: 3,
  },
});
