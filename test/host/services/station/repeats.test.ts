import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { AlertHistory } from '../../../../host/services/station/alert-history.ts';
import { Alerts } from '../../../../host/services/station/alerts.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { startSite } from './site.ts';

test('the log keeps the best copy of a bulletin, over a restart too, and only the first raises alerts', async () => {
  let site = await startSite('alerts: [{ name: Gale, text: gale, sound: on, repeatAfter: 0 s }]');
  await site.say('bulletin SB01 GALE ***', 'bulletin SB02 GALE');
  expect(site.run.events.slice(-2).map(({ fields }) => fields.alert)).toEqual([true, true]);
  await site.stop();
  site = await startSite(undefined, { home: site.home });
  await site.say('bulletin SB01 GALE 8*', 'bulletin SB01 GALE *8*');
  expect(site.run.events.slice(-2).map(({ fields }) => fields)).toEqual([
    { errors: 1, repeat: true },
    { errors: 2, repeat: true },
  ]);
  expect((await site.logged()).map(({ text }) => text)).toEqual(['SB01 GALE 8*', 'SB02 GALE']);
  expect((await site.station()).alerts.map(({ text }) => text.slice(14))).toEqual(['SB02 GALE', 'SB01 GALE ***']);
});

test("version 1 of a station's alerts is read", () => {
  const history = new AlertHistory(join(import.meta.dirname, 'version-1/alerts.json'));
  expect([history.recent, history.alarms]).toMatchObject([[{ rule: 'Wind' }], [{ text: 'MAYDAY', dismissed: false }]]);
  expect(['Wind S GALE', 'Wind S STORM'].map((what) => history.isRepeat(what, 2000, 5000))).toEqual([true, false]);
});

// Each piece is its second, its decoder, its frequency and its text.
test.each([
  ['goes from one decoder to another', '0 1 1000 A GA|1 2 1020 LE 8 '],
  ['is read by two decoders', '0 1 1000 A GA|0 2 1000 A GA|1 1 1000 LE 8 |1 2 1000 LE 8 '],
  ['has another signal 100 Hz away', '0 1 1000 A GA|1 1 1100 CQ |2 1 1000 LE 8 '],
])('a word raises one alert though its signal %s', (_, pieces) => {
  const owner = { now: () => 0, show: vi.fn() };
  const alerts = new Alerts(owner, new AlertHistory(join(scratchFolder(), 'alerts.json')));
  alerts.setRules([{ name: 'Wind', modes: [], stations: [], countries: [], texts: ['gale'], repeatAfterMs: 1000 }]);
  for (const piece of pieces.split('|')) {
    const [, at, decoder, hz, text] = /(\d+) (\d+) (\d+) (.*)/.exec(piece);
    alerts.takeEvent({ type: 'text', plugin: 'cw', frequencyHz: +hz, at: +at, text }, +decoder, false);
  }
  expect(owner.show.mock.calls.map(([, { text }]) => text)).toEqual([expect.stringMatching(/: A GALE 8$/)]);
});
