/** Every report here goes to a loopback server of the test's own. */

import { EventEmitter } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AdifParser } from 'adif-parser-ts';
import { expect, test } from 'vitest';
import { HeardStations } from '../../../../host/services/heard/heard.ts';
import { Spots } from '../../../../host/services/station/outputs/spots.ts';
import { ROOT } from '../../../support/cli.ts';
import { openPage } from '../../../support/console.ts';
import { needPeer } from '../../../support/needs.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { parseIpfix, startServer } from '../../../support/spots.ts';
import { startSite } from '../station/site.ts';

const HERE = 'station: { callSign: G4ABC, locator: IO91 }\n';
const AMATEUR = { at: '14.07M', more: "amateur: { mode: 'HELL', modeField: 'mode' }," };
const heard = (fields) => `fields ${JSON.stringify(fields)}`;
const bytes = (text: string) => new TextEncoder().encode(text);
const listOf = async (site) => (await site.api('GET', 'heard')).body;
const newsOf = async (site) => Object.fromEntries((await listOf(site)).stations.map(({ call, news }) => [call, news]));

test("each over of a contact is its sender's entry, and the list has them all, after a restart too", async () => {
  let site = await startSite(HERE, AMATEUR);
  await site.say(
    'text CQ CQ DE JA1XYZ JA1XYZ K JA1XYZ JA1XYZ DE ',
    'text K1ABC K1ABC LOC FN42 KN.',
    heard({ station: 'VK2ABC', mode: 'FT4' }),
  );
  await site.say(heard({ station: 'VK2ABC', mode: 'FT4', locator: 'QF56' }), heard({ station: 'SHIP' }));
  const before = await listOf(site);
  expect(before.stations).toMatchObject([
    { call: 'VK2ABC', band: '20m', mode: 'FT4', times: 2, locator: 'QF56', country: 'Australia', snrDb: -7 },
    { call: 'K1ABC', mode: 'HELL', locator: 'FN42', cqZone: 5, distanceKm: 5194, bearingDegrees: 288 },
    { call: 'JA1XYZ', country: 'Japan', latitude: 36.4, longitude: 138.38 },
  ]);
  await site.stop();
  site = await startSite(undefined, { ...AMATEUR, home: site.home });
  expect(await site.logged('type=text')).toMatchObject([
    { station: 'JA1XYZ', text: 'CQ CQ DE JA1XYZ JA1XYZ K', fields: { country: 'Japan', cqZone: 25 } },
    { station: 'K1ABC', text: 'JA1XYZ JA1XYZ DE K1ABC K1ABC LOC FN42 KN.', fields: { distanceKm: 5194 } },
  ]);
  expect(await site.logged('station=K1ABC')).toHaveLength(1);
  expect(await listOf(site)).toEqual(before);
  expect(AdifParser.parseAdi((await site.api('GET', 'heard/export')).body).records).toMatchObject([
    { call: 'JA1XYZ', swl: 'Y', band: '20m', freq: '14.070000', mode: 'HELL', station_callsign: 'G4ABC' },
    { call: 'K1ABC', gridsquare: 'FN42' },
    { call: 'VK2ABC', mode: 'MFSK', submode: 'FT4', country: 'Australia', cqz: '30' },
  ]);
});

test('what is new stands out against contacts that were kept or imported, and by a newer country file', async () => {
  const home = scratchFolder();
  cpSync(new URL('version-1', import.meta.url), join(home, 'studio'), { recursive: true });
  const site = await startSite(HERE, { ...AMATEUR, home });
  await site.say(...['DL1ABC', 'DL2XYZ', 'K1ABC', 'JA1XYZ', 'VK2ABC'].map((station) => heard({ station })));
  expect(await newsOf(site)).toEqual({ DL2XYZ: 'call', K1ABC: 'band', JA1XYZ: 'country', VK2ABC: 'country' });

  const adi = `Log\r\n<eoh>\r\n<name:5>Jörg<call:6>ja1xyz<freq:6:N>14,074<comment:19>not <CALL:6>VK2ABC.<eor>\r\n<CALL:6>VK2ABC<SWL:1>Y<EOR>`;
  const adx = '<ADX><RECORDS><RECORD><CALL>W1AW</CALL><BAND>20M</BAND></RECORD></RECORDS></ADX>';
  for (const [file, added] of [
    [adi, 1],
    [adi, 0],
    [adx, 1],
  ])
    expect((await site.api('POST', 'heard/worked', bytes(file))).body).toEqual({ contacts: 1, added });
  expect(await newsOf(site)).toEqual({ DL2XYZ: 'call', VK2ABC: 'country' });

  const newer = readFileSync(`${ROOT}data/cty.dat`, 'utf8')
    .replace('VER20230502', 'VER20300101')
    .replace('=DX0P', '=DL2XYZ');
  for (const [method, path] of [
    ['POST', 'heard/worked'],
    ['PUT', 'heard/countries'],
  ])
    expect(await site.api(method, path, bytes('call,band\nK1ABC,20m'))).toMatchObject({ status: 400 });
  await site.api('PUT', 'heard/countries', bytes(newer));
  expect(await newsOf(site)).toEqual({ DL2XYZ: 'country', VK2ABC: 'country' });
  await site.api('DELETE', 'heard/worked');
  expect(await listOf(site)).toMatchObject({ contacts: 0, countriesDate: '2030-01-01' });
});

test('an alert waits for a call or a country, and comes once, as soon as the call is copied', async () => {
  const rules = 'alerts: [{ name: DX, country: [japan, VK], sound: on }, { name: Friend, station: K1ABC, sound: on }]';
  const site = await startSite(HERE + rules, AMATEUR);
  await site.say(heard({ station: 'DL1ABC' }), heard({ station: 'VK2ABC' }), heard({ station: 'VK2ABC', to: 'G4ABC' }));
  await site.say('text QRZ DE W1AW W1AW K1ABC K1ABC DE W1AW K ', 'text CQ DE K1ABC K1ABC K');
  await expect.poll(async () => (await site.station()).alerts.map(({ rule }) => rule)).toEqual(['Friend', 'DX']);
  const refused = await site.api('POST', 'station/settings/alerts', { country: 'Atlantis', sound: 'on' });
  expect(refused.body.error).toMatch(/English name or its prefix, not "Atlantis"/);
});

test('only with consent, and only what a radio has surely heard, goes to PSK Reporter', async () => {
  const server = await startServer();
  const station = { callSign: 'G4ABC', locator: 'IO91wm' };
  async function run(settings, own = station) {
    const spots = new Spots(expect.fail);
    const take = (call, fields, frequencyHz = 14_070_000, nature = 'live') =>
      spots.take({
        entry: { station: call, fields: { amateurMode: 'RTTY', ...fields }, frequencyHz, snrDb: 3, timeMs: 5000 },
        pipeline: { source: { nature } },
      });
    spots.tick(settings, own, 0);
    take('K1ABC', { locator: 'FN42' });
    take('JA1XYZ', { amateurMode: 'WSPR' });
    for (const fields of [{ doubtful: true }, { mirrored: true }, { spot: false }]) take('W1AW', fields);
    take('W1AW', {}, 1500);
    for (const nature of ['recording', 'synthetic']) take('W1AW', {}, 14_070_000, nature);
    take('G4ABC', {});
    spots.tick(settings, own, 400_000);
    await spots.close();
    return spots.warning;
  }
  const settings = { server: server.address, antenna: 'Loop' };
  expect([await run(undefined), await run(settings, { locator: 'IO91' })]).toEqual([
    undefined,
    expect.stringMatching(/call sign/),
  ]);
  expect(await server.received()).toEqual([]);
  await run(settings);
  expect(parseIpfix(await server.received())[0].records).toEqual([
    { call: 'G4ABC', locator: 'IO91wm', software: 'Skywave', antenna: 'Loop' },
    { call: 'K1ABC', locator: 'FN42', mode: 'RTTY', hz: 14_070_000, snrDb: 3, source: 1, seconds: 5 },
    { call: 'JA1XYZ', locator: '', mode: 'WSPR', hz: 14_070_000, snrDb: 3, source: 1, seconds: 5 },
  ]);
});

test("a running station that has consent sends a full datagram of any mode's calls", async () => {
  const server = await startServer();
  const site = await startSite(`${HERE}spots: { report: on, server: '${server.address}' }`, AMATEUR);
  const calls = Array.from({ length: 60 }, (_, at) => `K${at}ABC`);
  await site.say(...calls.map((station) => heard({ station, locator: 'FN42' })));
  await expect.poll(server.received).toHaveLength(1);
  expect(parseIpfix(await server.received())[0].records.slice(0, 2)).toMatchObject([
    { call: 'G4ABC', locator: 'IO91' },
    { call: 'K0ABC', mode: 'HELL', hz: 14_070_000 },
  ]);
});

test('the page lists who was heard by band and mode, and takes a log', async (context) => {
  needPeer(context, 'chromium');
  const site = await startSite(HERE, AMATEUR);
  await site.say(heard({ station: 'VK2ABC', mode: 'FT4', locator: 'QF56' }), heard({ station: 'DL1ABC' }));
  const page = await openPage(`${site.url}#map`);
  await page.getByRole('button', { name: 'Stations heard' }).click();
  await page.getByText('2 calls, 2 countries').waitFor();
  await page.getByRole('button', { name: 'Import', exact: true }).click();
  const log = join(scratchFolder(), 'log.adi');
  writeFileSync(log, '<CALL:6>DL1ABC<BAND:3>20m<EOR>');
  await page.locator('dialog input[type=file]').first().setInputFiles(log);
  await page.getByText('against 1 contact:').waitFor();
  await page.keyboard.press('Escape');
  await expect
    .poll(() => page.locator('tr.alert').allInnerTexts())
    .toEqual([expect.stringMatching(/VK2ABC\s+Australia\s+country/)]);
  await page.getByLabel('Mode', { exact: true }).selectOption('HELL');
  await expect
    .poll(() => page.locator('tbody tr').allInnerTexts())
    .toEqual([expect.stringMatching(/DL1ABC.*20m\s+HELL/s)]);
});

test('a full list drops the station that was heard longest ago, also of those that came from the log', async () => {
  const entryOf = (timeMs) => ({
    ...{ station: `K${timeMs}A`, fields: { amateurMode: 'CW' }, frequencyHz: 7e6 },
    ...{ timeMs, time: new Date(timeMs).toISOString() },
  });
  const logbook = Object.assign(new EventEmitter(), { log: { search: async () => [2, 1].map(entryOf) } });
  const session = { logbook, manifests: [{ id: 'cw', amateur: {} }], station: { value: {} } };
  const stations = new HeardStations(session, { all: [] });
  await stations.list();
  for (let timeMs = 3; timeMs <= 5001; timeMs++) logbook.emit('signed', { entry: entryOf(timeMs) });
  expect((await stations.list()).stations.slice(-2).map(({ call }) => call)).toEqual(['K3A', 'K2A']);
});
