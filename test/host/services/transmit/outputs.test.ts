import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { runPlugin } from 'skywave/sdk/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Catalog } from '../../../../host/engine/plugins/catalog.ts';
import { SharedQueue } from '../../../../host/engine/plugins/shared-queue.ts';
import { openPart } from '../../../../host/services/transmit/transmitter/parts.ts';
import { planFor } from '../../../../host/services/transmit/transmitter/plan.ts';
import { openTransmitSettings, readTransmitSettings } from '../../../../host/services/transmit/transmitter/settings.ts';
import cw from '../../../../plugins/cw/index.ts';
import psk from '../../../../plugins/psk/index.ts';
import rsid from '../../../../plugins/rsid/index.ts';
import sstv from '../../../../plugins/sstv/index.ts';
import { cut, picturesOf } from '../../../sdk/picture/measures.ts';
import { skywave } from '../../../support/cli.ts';
import { writePlugin } from '../../../support/plugins.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { splatter } from './purity.ts';
import { QUICKLY, startShack } from './shack.ts';

const secondsOf = ({ samples, rateHz }) => samples.length / rateHz;
const peakOf = ({ samples }) => samples.reduce((most, value) => Math.max(most, value), 0);
const pitchOf = (sound) =>
  sound.samples.filter((value, n) => value >= 0 && sound.samples[n - 1] < 0).length / secondsOf(sound);

test('files hold the tones, level, clock, lead-in and identifications that were asked for', async () => {
  const shack = await startShack(['loopback', '--call', 'N0CALL', '--tx', 'output=file']);
  const burst = await shack.record({ tone: 'burst' });
  expect([secondsOf(burst), pitchOf(burst), peakOf(burst)]).toEqual([
    2,
    expect.closeTo(1750, -0.5),
    expect.closeTo(0.4, 2),
  ]);
  expect(splatter(burst, { lowHz: 1750, highHz: 1750 }).worstDb).toBeLessThan(-40);
  await shack.set({ levelDb: '-26 dB', clockPpm: 10_000 });
  const slow = await shack.record({ tone: 'burst' });
  expect([secondsOf(slow), pitchOf(slow), peakOf(slow)]).toEqual([
    2.02,
    expect.closeTo(1750 / 1.01, -0.5),
    expect.closeTo(0.04, 3),
  ]);

  await shack.set({ levelDb: -6, clockPpm: 0, leadInMs: 500, morseId: true, morseWpm: 30 });
  const sent = await shack.record({ plugin: 'sstv', format: 'robot bw8', scene: { picture: 'card' } }, 'studio/send');
  expect(pitchOf(cut(sent, 0.1, 0.4))).toBeCloseTo(1900, -1);
  const received = await runPlugin(sstv, sent);
  expect(picturesOf(received).map(({ mode }) => mode)).toEqual(['Robot BW8']);
  expect(received.messages.map(({ text }) => text)).toEqual(['N0CALL']);
  expect(splatter(cut(sent, 0, 11.5), { lowHz: 1100, highHz: 2300 }).meanDb).toBeLessThan(-40);
  expect((await runPlugin(cw, cut(sent, 11.2), { frequencyHz: 700 })).text).toContain('DE N0CALL');

  const text = await shack.record({
    plugin: 'psk',
    text: 'Grüße de N0CALL',
    audioHz: 2000,
    settings: { variant: 'bpsk125' },
  });
  expect((await runPlugin(psk, text, { frequencyHz: 2000 })).text).toContain('Grüße de N0CALL');
  // FT4's slot is 7.5 s, and the silence at its end would only hold PTT.
  const slot = await shack.record({ plugin: 'ft8', text: 'CQ K1ABC FN42', settings: { mode: 'ft4' } });
  expect(secondsOf(slot)).toBeCloseTo(0.5 + 0.5 + 104 * 0.048, 1);

  for (const [request, cause] of [
    [{ plugin: 'rtty', text: '50 €' }, /has no "€"/],
    [{ plugin: 'rtty', text: ' ' }, /no text/],
    [{ plugin: 'ft8', typing: true }, /whole messages/],
    [{ plugin: 'sstv', text: 'A' }, /pictures only/],
    [{ plugin: 'rtty', text: 'A', audioHz: 300, settings: { shift: 850 } }, /below zero/],
  ]) {
    expect(await shack.api('POST', 'transmit/queue', request)).toEqual({
      status: 400,
      body: { error: expect.stringMatching(cause) },
    });
  }
});

test('what is typed goes round the loopback, with idling between its words and without what the mode lacks', async () => {
  const shack = await startShack(['loopback', '--call', 'N0CALL', '--tx', 'output=loopback', '--arm']);
  const { api, run } = shack;
  const item = await shack.queue({
    plugin: 'rtty',
    typing: true,
    text: 'RYRYRYRYRYRY THE QUICK ',
    settings: { baud: 300, shiftHz: 850 },
  });
  const waiting = await shack.queue({ tone: 'burst' });
  expect((await api('DELETE', `transmit/queue/${waiting.id}`)).body.queue.map(({ id }) => id)).toEqual([item.id]);
  await expect.poll(async () => (await shack.transmitter()).queue[0].sentSeconds, QUICKLY).toBeGreaterThan(1.5);
  await api('PATCH', `transmit/queue/${item.id}`, { text: 'BROWN €FOX 73', over: true });
  expect((await api('PATCH', `transmit/queue/${item.id}`, { text: 'LATE' })).status).toBe(400);
  expect(await shack.outcomeOf(item)).toMatchObject({ result: 'sent', mode: 'RTTY' });
  await shack.stop();
  expect(run.textOf('rtty')).toContain('THE QUICK BROWN FOX 73');
  expect(run.stderr).toMatch(/has no "€"; it was left out/);
});

test('a transmission is titled by the mode that is sent', async () => {
  const around = { catalog: await Catalog.open(), settings: readTransmitSettings() };
  const titleOf = async (mode) =>
    (await planFor({ plugin: 'ft8', settings: { mode }, text: 'CQ K1ABC' }, around)).title;
  expect([await titleOf('ft8'), await titleOf('ft4')]).toEqual(['FT8: CQ K1ABC', 'FT4: CQ K1ABC']);
});

test('for a rig in lower sideband the tones are turned over, so that mark is still the higher on the air', async () => {
  const around = { catalog: await Catalog.open(), settings: readTransmitSettings() };
  for (const [lowerSideband, markHz] of [
    [false, 1585],
    [true, 1415],
  ]) {
    const { parts } = await planFor({ plugin: 'rtty', text: 'K' }, { ...around, lowerSideband });
    const reader = openPart(parts.at(-1), 8000, { fail: expect.unreachable, note() {} });
    const samples = [];
    await vi.waitUntil(() => samples.push(...(reader.read(8000) ?? [])) > 4000, QUICKLY);
    expect(pitchOf(cut({ kind: 'audio', rateHz: 8000, samples }, 0.05, 0.45))).toBeCloseTo(markHz, -1);
  }
});

test('a mode with slots waits for its next one', async () => {
  const folder = scratchFolder();
  const encode = `encode: { rateHz: 4000, onAir: true, text: () => [new Float32Array(1600).fill(0.5)],
    signal: () => ({ lowHz: -50, highHz: 50, slotSeconds: 2 }) },`;
  const hear = `let at = 0, heard = false; return { process(block) {
    const first = block.findIndex((value) => Math.abs(value) > 0.1);
    if (first >= 0 && !heard) emit.text(heard = 'on', { sample: at + (first >> 1) });
    at += block.length / 2; } };`;
  writePlugin(folder, 'slotted', hear, encode);
  const shack = await startShack([
    'loopback',
    '--plugins',
    folder,
    '--load',
    'slotted@1500',
    '--call',
    'N0CALL',
    '--tx',
    'output=loopback',
    '--arm',
  ]);
  await expect.poll(() => Date.now() % 2000, QUICKLY).toSatisfy((ms) => ms > 700 && ms < 1300);
  await shack.queue({ plugin: 'slotted', text: 'A' });
  const [{ time }] = await shack.run.until(() => shack.run.events.length > 0 && shack.run.events);
  expect((Date.parse(time) + 300) % 2000).toBeLessThan(900);
});

test('what version 1 stored opens whole, arming is not kept, and a later version is left as it is', async () => {
  const home = scratchFolder();
  cpSync(new URL('version-1', import.meta.url), home, { recursive: true });
  const stored = (name) => JSON.parse(readFileSync(join(home, name), 'utf8'));
  const { api, transmitter, stop } = await startShack(['loopback'], { home });
  const { version: _, ...settings } = stored('transmit.json');
  expect(await transmitter()).toMatchObject({ settings, armed: false });
  const { templates, tray, macros } = stored('studio/library.json');
  expect((await api('GET', 'studio/library')).body).toMatchObject({
    tray,
    macros,
    templates: expect.arrayContaining([{ ...templates[0], bundled: false }]),
  });
  expect((await api('GET', 'studio/contacts')).body).toMatchObject(stored('studio/contacts.json').contacts);
  const { partner, offers } = stored('studio/draft.json');
  expect((await api('GET', 'studio')).body).toMatchObject({ partner, offers });
  expect((await api('GET', `studio/pictures/${tray[0].scene.picture}`)).status).toBe(200);
  await stop();

  writeFileSync(join(home, 'transmit.json'), '{"version": 3}');
  const run = await skywave(['listen', 'loopback', '--call', 'N0CALL', '--port', '0'], { home });
  expect([run.code, run.stderr]).toEqual([1, expect.stringMatching(/a later Skywave wrote it/)]);
  expect(stored('transmit.json')).toEqual({ version: 3 });
});

test('what version 2 of the settings stored opens whole', () => {
  const folder = fileURLToPath(new URL('version-2', import.meta.url));
  vi.stubEnv('SKYWAVE_HOME', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { version: _, ...settings } = JSON.parse(readFileSync(join(folder, 'transmit.json'), 'utf8'));
  expect(openTransmitSettings().values).toMatchObject(settings);
});

test('RSID names the mode as it is sent, on its frequency, and is left out where it has no code', async () => {
  const shack = await startShack(['loopback', '--call', 'N0CALL', '--tx', 'output=file', '--tx', 'announce=on']);
  for (const [plugin, settings, names] of [
    ['psk', {}, ['BPSK31']],
    ['psk', { variant: 'qpsk63' }, ['QPSK63']],
    ['rtty', { baud: 75 }, ['RTTY-75']],
    ['rtty', { baud: 100 }, []],
    ['mfsk', { variant: 'mfsk32' }, ['MFSK32']],
    ['olivia', { code: 'contestia', format: '8/500' }, ['CONTESTIA-8-500']],
  ]) {
    const sent = await shack.record({ plugin, settings, text: 'RYRYRY DE N0CALL', audioHz: 1200 });
    const { messages } = await runPlugin(rsid, sent, { frequencyHz: 1500, settings: { widthHz: 2000 } });
    expect(messages).toMatchObject(names.map((text) => ({ text, frequencyHz: expect.closeTo(1200, -1) })));
    if (plugin === 'psk') expect((await runPlugin(psk, sent, { frequencyHz: 1200 })).text).toContain('DE N0CALL');
  }
});

test('a shared queue gives back what it took, in any pieces', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 20 }), fc.array(fc.tuple(fc.nat(30), fc.nat(30))), (room, turns) => {
      const queue = SharedQueue.holding(room);
      const got = [];
      let count = 0;
      for (const [written, read] of turns) {
        count += queue.write(new Float32Array(written).map((_, n) => count + n));
        got.push(...queue.read(read));
      }
      expect([...got, ...queue.read(room)]).toEqual([...Array(count).keys()]);
    }),
    { seed: 1 },
  );
});
