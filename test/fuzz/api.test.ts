/**
 * No request may be answered with a server's error, or end the process. What could reach another machine or a device
 * is left out: radios, arming, and the sections that name a server.
 */
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodePng } from '../../host/files/pictures/png.ts';
import { testCard } from '../../sdk/index.ts';
import { ISS } from '../host/services/station/orbits.ts';
import { ROOT, skywave } from '../support/cli.ts';
import { wavBytes } from '../support/recordings.ts';
import { scratchFolder } from '../support/scratch.ts';
import { tones } from '../support/tones.ts';
import { startOnBand } from './band.ts';
import { CRASH, ODD_VALUES, runs, spoiledBytes, spoiledJson, TIMEOUT } from './spoil.ts';

const ORDER = { plugin: 'rtty', frequencyHz: 7_001_000, settings: { baud: 50 } };
const LISTENING = {
  frequencyHz: 7e6,
  mode: 'cw',
  lowHz: 400,
  highHz: 900,
  agc: 'fast',
  squelchDb: -90,
  notchHz: 600,
  bassDb: 3,
  instance: null,
};
const EDITS = {
  shiftPixels: 3,
  slantPixels: 2,
  quarterTurns: 1,
  crop: { left: 1, top: 1, width: 9, height: 9 },
  sharpen: 1,
  black: 0,
  white: 255,
  gamma: 1,
};
const SEARCH = {
  q: 'a "b c" d*',
  mode: 'sstv',
  station: 'X',
  from: '2020-01-01',
  to: '2030-01-01',
  minHz: 0,
  before: 1e15,
  limit: 5,
};
const SCENE = {
  plugin: 'sstv',
  format: 'Robot 36',
  scene: { layers: [{ kind: 'text', text: 'CQ', x: 0.1, y: 0.1, size: 0.1 }] },
};
const CHANNEL = { name: 'Coast', frequency: '7001 kHz', mode: 'rtty', settings: { baud: 50 } };
const SHORT_WAV = wavBytes(tones('audio', 8000, 0.1, [1000, 0.1]));

/** A route, what goes into its `:id`, its query, and its body. */
const requestsFor = (entry: number): [string, object?][] => [
  ['PUT source', { body: { id: 'recordings/absent.wav', options: { rateHz: 8000 } } }],
  ['PATCH source', { body: { gainDb: 3, options: { ppm: 1, removeDc: true } } }],
  ['PATCH player', { body: { paused: false, loop: true, positionSeconds: 1 } }],
  ['PUT recorder', { body: { what: 'channel', format: 'wav', frequencyHz: 7e6, widthHz: 3000, squelchDb: -50 } }],
  ['DELETE recorder'],
  ['POST plugins/:id/presets', { id: 'rtty', body: { name: 'Mine', frequencyHz: 7e6, settings: { baud: 50 } } }],
  ['DELETE plugins/rtty/presets/:id', { id: 'Mine' }],
  ['GET signal', { query: { nearHz: 7_001_000, reachHz: 500, backSeconds: 1 } }],
  ['POST instances', { body: { ...ORDER, backSeconds: 1 } }],
  ['PATCH instances/:id', { id: 'INSTANCE', body: { frequencyHz: 7_002_000, settings: { baud: 75 } } }],
  ['POST instances/INSTANCE/buttons/:id', { id: 'reset' }],
  ['PATCH listening', { body: LISTENING }],
  ['POST recordings', { query: { name: 'short.wav' }, bytes: SHORT_WAV }],
  ['GET recordings/:id', { id: 'short.wav' }],
  ['DELETE recordings/:id', { id: 'short.wav' }],
  ['POST files', { query: { name: 'list.csv' }, bytes: 'a,b' }],
  ['POST decodes', { body: { recording: 'short.wav', options: { centerHz: 7e6 }, plugins: [ORDER] } }],
  ['PUT auto/signals/:id', { id: 1, body: ORDER }],
  ['POST identify', { body: { frequencyHz: 9e6, backSeconds: 1 } }],
  ['POST rewind', { body: { backSeconds: 1, seconds: 0.1, format: 'wav' } }],
  ['GET log', { query: SEARCH }],
  ['GET log/export', { query: { ...SEARCH, format: 'csv' } }],
  ['POST log/read', { query: SEARCH }],
  ['PATCH log/:id', { id: entry, body: { read: true, starred: true } }],
  ['GET log/:id/file', { id: entry }],
  ['POST log/:id/edited', { id: entry, body: EDITS }],
  ['GET station/agenda', { query: { hours: 2 } }],
  ['POST station/tune', { body: { frequencyHz: 7_001_000, mode: 'usb', settings: {} } }],
  ['POST station/frequencies.csv', { bytes: 'Name,Frequency,Mode\nCoast,518 kHz,navtex\n' }],
  ['PUT station/satellites', { bytes: ISS }],
  ['POST station/settings/frequencies', { query: {}, body: CHANNEL }],
  [
    'POST station/settings/schedule',
    { body: { ...CHANNEL, at: '04:30', for: '1 min', days: '2001-01-01', priority: 1 } },
  ],
  ['PUT station/settings/frequencies/:id', { id: 0, body: CHANNEL }],
  ['DELETE station/settings/frequencies/:id', { id: 0 }],
  ['DELETE station/settings/schedule/:id', { id: 0 }],
  ['PUT station/settings/station', { body: { name: 'attic', latitude: '54 N', longitude: 10 } }],
  ['GET station/sites/:id/picture', { id: 'attic' }],
  ['PATCH transmit/settings', { body: { callSign: 'N0CALL', morseWpm: 20 } }],
  ['POST transmit/queue', { body: { plugin: 'rtty', text: 'CQ', audioHz: 1500, settings: { baud: 50 } } }],
  ['POST studio/pictures', { bytes: encodePng(testCard(8, 8)) }],
  ['GET studio/pictures/:id', { id: 'bars' }],
  ['POST studio/preview', { body: SCENE }],
  ['POST studio/templates', { body: { name: 'Mine', layers: SCENE.scene.layers } }],
  ['DELETE studio/templates', { query: { name: 'Mine' } }],
  ['POST studio/reply', { body: { entry } }],
  ['PATCH studio/partner', { body: { call: 'K1ABC', name: 'A' } }],
  ['POST studio/contacts', { body: { call: 'K1ABC', time: '2024-01-31T23:59:00Z', frequencyHz: 7e6, mode: 'SSTV' } }],
  ['GET studio/contacts/export', { query: { format: 'adx' } }],
];

const spoiled = ([route, { id = '', query = {}, body = undefined, bytes = undefined } = {}]) =>
  fc.record({
    route: fc.constant(route),
    id: fc.oneof({ arbitrary: fc.constant(id), weight: 4 }, fc.constantFrom(...ODD_VALUES)),
    query: spoiledJson(query),
    body: bytes ? fc.oneof(fc.constant(Buffer.from(bytes)), spoiledBytes(bytes)) : spoiledJson(body),
  });

const asText = (value) => (typeof value === 'string' ? value.toWellFormed() : `${JSON.stringify(value)}`);

test('the API', TIMEOUT, async () => {
  const home = scratchFolder();
  const signal = join(ROOT, 'test/host/services/gallery/version-1/picture-signal.wav');
  await skywave(['listen', signal, '--headless', '--load', 'sstv'], { home });
  const { run, api, state } = await startOnBand([], { home });
  const [entry] = (await api('GET', 'log?type=picture')).body;

  const property = fc.asyncProperty(
    fc.oneof(...requestsFor(entry.id).map(spoiled)),
    async ({ route, id, query, body }) => {
      const [{ id: instance = 0 } = {}, ...others] = route.includes('instances') ? (await state()).instances : [];
      for (const other of others) await api('DELETE', `instances/${other.id}`);
      const [method, pattern] = route.split(' ');
      const search = new URLSearchParams(
        Object.entries(Object(query))
          .slice(0, 20)
          .map(([key, value]) => [key, asText(value)]),
      );
      const url = pattern.replace(':id', encodeURIComponent(asText(id))).replace('INSTANCE', instance);
      const answer = await api(method, `${url}?${search}`, method === 'GET' ? undefined : body);
      expect(answer.status, JSON.stringify(answer.body).slice(0, 300)).toBeLessThan(500);
      if (answer.status === 429) await setTimeout(2000);
    },
  );
  await fc.assert(property, runs(300));
  expect((await api('GET', 'state')).status).toBe(200);
  expect(run.stderr).not.toMatch(CRASH);
});
