/**
 * The process that holds PTT. It is apart from the host so that it still releases the radio when the host is killed,
 * crashes or hangs.
 */

import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../../common/errors.ts';
import { TaskQueue } from '../../../common/task-queue.ts';
import { Refusal } from '../../../engine/sources/rig/link.ts';
import type { KeyerAnswer, KeyerCommand } from './keyer.ts';
import { openSwitch, type Switch } from './switches.ts';

const RETRY_MS = 250;
/** How long it outlives the host, if the radio cannot be reached to be released. */
const LINGER_MS = 60_000;

const opened: Promise<Switch> = openSwitch(JSON.parse(process.argv[2]));
/** The radio may be keyed, and it was this process that did it. */
let holding = false;
let limit: NodeJS.Timeout | undefined;
const tasks = new TaskQueue();
// A switch that cannot be opened is reported in the answer to the first command.
opened.catch(() => {});

async function release(): Promise<void> {
  clearTimeout(limit);
  if (!holding) return;
  try {
    await (await opened)(false);
    holding = false;
  } catch (error) {
    releaseAfter(RETRY_MS);
    throw error;
  }
}

function releaseAfter(ms: number): void {
  clearTimeout(limit);
  limit = setTimeout(() => tasks.run(release).catch(() => {}), ms);
}

async function obey(command: KeyerCommand): Promise<void> {
  const set = await opened;
  if (command.type === 'release') {
    holding ||= command.inherited;
    await release();
  } else if (command.type === 'key') {
    holding = true;
    releaseAfter(command.maxMs);
    await set(true).catch(async (error) => {
      // A rig that refuses both was never keyed; after any other failure, it may have been.
      await release().catch((second) => {
        if (error instanceof Refusal && second instanceof Refusal) holding = false;
      });
      throw error;
    });
  }
}

async function end(): Promise<void> {
  process.removeAllListeners('message');
  await tasks.run(release).catch(() => {});
  for (const untilMs = Date.now() + LINGER_MS; holding && Date.now() < untilMs; ) await sleep(RETRY_MS);
  process.exit(0);
}

const answer = (message: KeyerAnswer): unknown => process.connected && process.send?.(message, () => {});
process.on('message', (command: KeyerCommand) => {
  tasks
    .run(() => obey(command))
    .then(
      () => answer({}),
      (error) => answer({ error: causeOf(error) }),
    );
});
for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP', 'uncaughtException']) process.on(event, end);
if (!process.connected) await end();
