import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^skywave\/sdk$/, replacement: source('./sdk/index.ts') },
      { find: /^skywave\/sdk\/testing$/, replacement: source('./sdk/testing/index.ts') },
    ],
  },
  // One worker more than two cores, since many tests wait on real time.
  test: { include: ['test/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 300_000, maxWorkers: 3 },
});
