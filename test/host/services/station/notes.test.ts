/** The small files that a station keeps beside its settings. */

import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Session } from '../../../../host/receiver/session/session.ts';
import { LatestPictures } from '../../../../host/services/station/outputs/sites/latest-pictures.ts';
import { openAir } from './air.ts';
import { greyOf } from './site.ts';

vi.mock('../../../../host/engine/sources/index.ts', { spy: true });

test('by its notes of version 1, the radio goes home, and a delivery follows its renamed rule', async () => {
  const air = openAir({ nowMs: 0, transmissions: [] });
  for (const folder of ['version-1', 'outputs/version-1'])
    cpSync(join(import.meta.dirname, folder), join(air.home, 'stations/station'), { recursive: true });
  // The notes hold a digest of the address, so it cannot be that of a server on a free port.
  air.write('alerts: [{ name: Storm, text: gale, webhook: "http://127.0.0.1/gale" }]');
  const post = vi.spyOn(globalThis, 'fetch').mockResolvedValue(new Response());
  const listen = vi.spyOn(Session.prototype, 'listen');
  onTestFinished(() => void vi.restoreAllMocks());
  const { stop } = await air.start();
  expect([air.tunedHz, listen.mock.lastCall]).toEqual([[7.1e6], [{ frequencyHz: 7.101e6, mode: 'lsb' }]]);
  await stop();
  expect(post.mock.calls.map(([, { body }]) => JSON.parse(body).entry.text)).toEqual(['GALE 8']);
});

test("version 1 of the sites' latest pictures is read", () => {
  const latest = new LatestPictures(join(import.meta.dirname, 'version-1/wall'));
  expect([...latest.pictures]).toEqual([
    ['boat', { time: '2026-12-25T03:33:39.000Z', mode: 'Grey 7', frequencyHz: 1e6 }],
  ]);
  expect(greyOf(readFileSync(latest.pathOf('boat')))).toBe(7);
});
