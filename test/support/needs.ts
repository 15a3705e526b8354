/** What a test needs from outside the project. Where it is absent the test skips with the reason, or fails in CI. */
import { existsSync } from 'node:fs';
import type { TestContext } from 'vitest';
import { hasPeer, installCommand } from '../../scripts/peers.mjs';
import { CORPUS } from './corpus.ts';

function need(context: TestContext, present: boolean, reason: string) {
  if (present) return;
  if (process.env.CI === 'true') throw new Error(reason);
  console.warn(`skipped: ${reason}`);
  context.skip(reason);
}

export function needCorpus(context: TestContext) {
  need(context, existsSync(CORPUS), `the recordings are not at ${CORPUS}; SKYWAVE_CORPUS names another place`);
}

export function needPeer(context: TestContext, name: string) {
  need(context, hasPeer(name), `${name} is not installed: ${installCommand(name)}`);
}
