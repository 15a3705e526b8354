import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { beforeEach, expect, test, vi } from 'vitest';
import { decode, UsageError } from '../../../../host/ui/library/index.ts';
import rtty from '../../../../plugins/rtty/index.ts';
import { runEncoder } from '../../../../sdk/testing/index.ts';
import { skywave } from '../../../support/cli.ts';
import { writePlugin } from '../../../support/plugins.ts';
import { wavBytes } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const SENT = 'CQ CQ DE N0CALL THE QUICK BROWN FOX';
const WAV = wavBytes(runEncoder(rtty, SENT));
const RAW = { format: 's16', rateHz: 8000, frequencyHz: 1500 };

beforeEach(() => void vi.stubEnv('SKYWAVE_HOME', scratchFolder()));

async function all(events, into = []) {
  for await (const event of events) into.push(event);
  return into;
}

test('it yields what the command prints, from a path or from bytes', async () => {
  const path = join(scratchFolder(), 'a.wav');
  writeFileSync(path, WAV);
  const { events } = await skywave(['decode', path, '--json']);
  expect(events.at(-1)).toMatchObject({ plugin: 'auto', fields: { mode: 'rtty' } });
  expect(await all(decode(path))).toEqual(events);
  const named = await all(decode(readFileSync(path), { mode: 'rtty', settings: { baud: 45.45 } }));
  expect(named.map(({ text }) => text).join('')).toContain(SENT);
});

test.for([
  [{ mode: 'absent' }, /no plugin "absent"/],
  [{ mode: 'rtty', settings: { baud: 1 } }, /baud takes/],
  [{ settings: { baud: 50 } }, /ID\.baud/],
  [{ rateHz: -1 }, /rateHz/],
  [{ freq: 1500 }, /freq/],
])('%j is a UsageError', async ([options, cause]) => {
  const error = await all(decode(WAV, options)).catch((thrown) => thrown);
  expect([error instanceof UsageError, error.message]).toEqual([true, expect.stringMatching(cause)]);
});

function endless() {
  const supply = { seconds: 0, closed: false };
  async function* bytes() {
    try {
      for (;;) yield new Uint8Array(16_000).fill(++supply.seconds);
    } finally {
      supply.closed = true;
    }
  }
  const plugins = [writePlugin(scratchFolder(), 'ticks', "return { process: () => emit.text('.') };")];
  return { supply, open: (more = {}) => decode(bytes(), { mode: 'ticks', plugins, ...RAW, ...more }) };
}

test('an endless stream is read no faster than its events are taken, and closed on leaving the loop', async () => {
  const [{ supply, open }, other] = [endless(), endless()];
  for await (const _ of open()) {
    // Were it not held back, it would get about as far as this one, on a machine of any speed.
    for await (const _ of other.open()) if (other.supply.seconds > 600) break;
    break;
  }
  expect(supply.seconds).toBeLessThan(60);
  await expect.poll(() => supply.closed).toBe(true);
});

test('a signal ends it with its reason', async () => {
  const abort = new AbortController();
  const events = endless().open({ signal: abort.signal });
  await events.next();
  abort.abort(new Error('enough'));
  await expect(all(events)).rejects.toThrow('enough');
});

test("a plugin's fault is thrown after what was read before it", async () => {
  const plugins = [
    writePlugin(scratchFolder(), 'frail', "emit.text('first'); return { process() {}, stop() { null.x; } };"),
  ];
  const events = [];
  await expect(all(decode(WAV, { mode: 'frail', plugins }), events)).rejects.toThrow(/frail.*TypeError.*frail\.ts:\d/);
  expect(events).toMatchObject([{ text: 'first' }]);
});
