import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** An empty folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'skywave-test-'));
  // A program whose terminal has just closed may still be saving there.
  onTestFinished(() => rm(folder, { recursive: true, force: true, maxRetries: 8 }));
  return folder;
}
