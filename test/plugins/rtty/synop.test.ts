import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { runEncoder, runPlugin } from 'skywave/sdk/testing';
import { describe, expect, test } from 'vitest';
import rtty from '../../../plugins/rtty/index.ts';
import { Bulletin } from '../../../plugins/rtty/synop/bulletin.ts';
import { readStations } from '../../../plugins/rtty/synop/stations.ts';
import { skywave } from '../../support/cli.ts';
import { openPage, PATIENTLY, startConsole } from '../../support/console.ts';
import { needPeer } from '../../support/needs.ts';
import { scratchFolder } from '../../support/scratch.ts';

// The reports and their values are worked examples of the British Antarctic Survey's pymetdecoder.
const LAND = '88889 12782 61506 10094 20047 30111 40197 53007 60001 70102 81541\n333 10178 21073 34101=';
const SHIP =
  '51002 19001 99170 71577 46/// /0709 10267 20232 30132 40135 92350\n22251 00268 10804 20604 310// 40802 61234 70021 80092 333 91212=';
const LAND_VALUES = {
  ...{ day: 1, hour: 0, automatic: false, cloudBaseM: 1500, visibilityM: 40_000, cloudEighths: 6 },
  ...{ windDegrees: 150, windSpeed: 6, windUnit: 'kt', temperatureC: 9.4, dewPointC: 4.7, stationHpa: 1011.1 },
  ...{ pressureHpa: 1019.7, changeHpa: 0.7, rainMm: 0, rainHours: 6, weatherCode: 1, maximumC: 17.8, minimumC: -7.3 },
};
const SHIP_VALUES = {
  ...{ day: 19, hour: 0, latitude: 17, longitude: -157.7, automatic: true, windDegrees: 70, windSpeed: 9 },
  ...{ windUnit: 'm/s', temperatureC: 26.7, dewPointC: 23.2, stationHpa: 1013.2, pressureHpa: 1013.5 },
  ...{ courseDegrees: 225, seaC: 26.8, waveM: 2.1, waveSeconds: 8, swellM: 1, swellSeconds: 8 },
};
const BULLETIN = `ZCZC 001\nAAXX 01004\n${LAND}\nBBXX\n${SHIP}\nNNNN\n`;
const LIST = 'WMO,Name,Latitude,Longitude\n88889,Mount Pleasant,-51.8,-58.4\n';

function reportsIn(text) {
  const reports = [];
  const bulletin = new Bulletin((report) => report && reports.push(report));
  for (const line of text.split(/(?<=[\n=])/)) bulletin.isCode(line) ? bulletin.push(line) : bulletin.pass(line);
  bulletin.end();
  return reports;
}

describe('reports', () => {
  test("are read beside ASCII words that name an object's own members", () => {
    const reports = reportsIn(`constructor __proto__ 12345\n=\n${BULLETIN}`);
    expect(reports.map(({ station }) => station)).toEqual(['88889', '51002']);
  });

  test('give the published values', () => {
    const polar = 'AAXX 20104 89646 46/// /2299 00113 29079 37708 42010 333 01268=';
    expect(
      reportsIn(BULLETIN + polar).map(({ station, observation, damaged }) => [station, observation, damaged]),
    ).toEqual([
      ['88889', LAND_VALUES, 0],
      ['51002', SHIP_VALUES, 0],
      [
        '89646',
        {
          day: 20,
          hour: 10,
          automatic: true,
          windDegrees: 220,
          windSpeed: 113,
          windUnit: 'kt',
          humidityPercent: 79,
          stationHpa: 770.8,
        },
        0,
      ],
    ]);
  });

  test.for([
    ['10094', '1K094', ['temperatureC']],
    ['10094', '70094', ['temperatureC']],
    ['20047', '30047', ['dewPointC']],
    ['40197', '30197', ['pressureHpa']],
    ['40197', '4017', ['pressureHpa']],
    ['12782', '12 82', ['automatic', 'cloudBaseM', 'visibilityM']],
    ['61506', '65506', ['cloudEighths', 'windDegrees', 'windSpeed']],
    ['20047 30111', '2004730111', []],
    ['20047 30111', 'WPPRU EPQQQ', []],
    ['333', '3S3', []],
  ])('%s damaged to %s loses only %j', ([good, bad, lost]) => {
    const [{ observation }] = reportsIn(`AAXX 01004\n${LAND.replace(good, bad)}`);
    expect(observation).toEqual(Object.fromEntries(Object.entries(LAND_VALUES).filter(([key]) => !lost.includes(key))));
  });

  test('are found with no heading, and with no sign between them', () => {
    const stations = (text) => reportsIn(text).map(({ station, observation }) => [station, observation.windUnit]);
    expect(stations(`${LAND}\n${SHIP}`)).toEqual([
      ['88889', undefined],
      ['51002', 'm/s'],
    ]);
    expect(stations(`AAXX 01004\n${LAND}\n${LAND}\n${SHIP}\n${SHIP}`.replaceAll('=', ''))).toHaveLength(4);
  });

  test('are not found in other codes, in words, or in a station that has nothing to say', () => {
    const others = [
      'AAXX 01004\n10004 NIL=\nNNNN',
      'TTAA 51121 10035 99012 08456 24008 00145 07857 25010 92785 03456 27020=',
      '10001 33388 02112 00000 99900 81297 61025 03020 81200 55235=',
      'AAXX 01004\nTOWER POWER QUIET WRITE\nWIND SW 4 TO 5, 10130 PA',
    ];
    expect(others.flatMap(reportsIn)).toEqual([]);
  });

  test('have only numbers that can be, whatever the figures', () => {
    const word = fc.oneof(fc.stringMatching(/^[\d/]{5}$/), fc.constantFrom('333', '22200', '555', '=', '\n', 'BBXX'));
    fc.assert(
      fc.property(fc.array(word, { minLength: 8, maxLength: 60 }), (words) => {
        for (const { observation } of reportsIn(`AAXX 01004 ${words.join(' ')}`)) {
          const { temperatureC = 0, pressureHpa = 1000, latitude = 0 } = observation;
          expect(Object.values(observation)).not.toContain(Number.NaN);
          expect([
            Math.abs(temperatureC) < 90,
            Math.abs(pressureHpa - 1000) <= 100,
            Math.abs(latitude) <= 90,
          ]).not.toContain(false);
        }
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

test.for([
  '01;001;ENJA;Jan Mayen;;Norway;6;70-56N;008-40W;70-56N;008-40W;10;9;P\n00;000;PABL;Buckland, Buckland Airport;AK;United States;4;65-58-56N;161-09-07W;;;7;;',
  'ENJA;01;001;Jan Mayen;;Norway;6;70-56N;008-40W;70-56N;008-40W;10;9;P',
  '"USAF","WBAN","STATION NAME","CTRY","STATE","ICAO","LAT","LON"\n"010010","99999","Jan Mayen","NO","","ENJA","+70.933","-008.667"\n"010014","99999","X","","","","1","1"',
  'My stations\r\n\r\nName;Station number;Lon;Lat\r\nJan Mayen;1001;-8,667;70,933\r\n;;;\r\n',
  "01001\tJan Mayen\t70°56'N\t8°40'W",
])('reads the station list %j', (text) => {
  const stations = new Map([['01001', { name: 'Jan Mayen', latitude: 70.933, longitude: -8.667 }]]);
  expect(readStations(text)).toEqual({ stations, badLines: [] });
});

test('a station list with faults says where, and a path that is none is refused', async () => {
  expect(readStations(`${LIST}10004,Nowhere,95,3`).badLines).toEqual([3]);
  expect(() => readStations('a,b\n1,2')).toThrow('no row has a WMO number');
  const { code, stderr } = await skywave(['decode', '-', '--mode', 'rtty', '--set', 'stations=none.csv']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('there is no file "none.csv"')]);
});

test('with the raw groups hidden, only the rest is printed', async () => {
  const sent = runEncoder(rtty, `RYRY 12345 ABC\n${BULLETIN}`, { settings: { baud: 100, shiftHz: 450 } });
  const { text, messages, panel } = await runPlugin(rtty, sent, { settings: { rawGroups: false } });
  expect(text.split(/\s+/).join(' ')).toBe('RYRY 12345 ABC ZCZC 001 NNNN ');
  expect(messages[0].text).toBe(
    'Mount Pleasant Airport (88889) at 51.8°S 58.5°W, day 1 at 00 UTC: 9.4 °C, dew point 4.7 °C, wind SSE 6 kt, 1019.7 hPa, up 0.7 hPa in 3 h, ' +
      'visibility 40 km, cloud 6/8, highest 17.8 °C, lowest -7.3 °C',
  );
  expect(panel.text).toContain(messages[1].text);
  expect(messages).toHaveLength(2);
});

test("minimodem's bulletin at 50 Bd and 450 Hz reaches the map, with a list from the command line or the page", async (context) => {
  needPeer(context, 'minimodem');
  needPeer(context, 'chromium');
  const [wav, list] = ['bulletin.wav', 'my list.csv'].map((name) => join(scratchFolder(), name));
  const modem = ['--baudot', '--stopbits', '1.5', '-M', '1725', '-S', '1275', '-R', '8000', '50'];
  // Its alphabet is the American one, in which ITA2's = is a semicolon.
  // The loop keeps the file playing while the hour is chosen.
  execFileSync('minimodem', ['--tx', '-f', wav, ...modem], { input: BULLETIN.replaceAll('=', ';') + 'RY'.repeat(200) });
  writeFileSync(list, `\ufeff${LIST}`, 'utf16le');
  const { stdout } = await skywave(['decode', wav, '--mode', 'rtty', '--set', `stations=${list}`, '--json']);
  const events = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(events.filter(({ type }) => type === 'message').map(({ fields }) => fields)).toMatchObject([
    { ...LAND_VALUES, name: 'Mount Pleasant', latitude: -51.8, longitude: -58.4, damaged: 0 },
    { ...SHIP_VALUES, station: '51002', damaged: 0 },
    { kind: 'bulletin', serial: '001', complete: true },
  ]);

  // Played at 2.5 times its speed, to spare the wait.
  const { url, api, stream } = await startConsole([wav, '--rate', '20k', '--load', 'rtty@3750']);
  const page = await openPage(url);
  await page.getByRole('button', { name: 'Settings', exact: true }).click();
  await page.getByLabel('Station list').setInputFiles(list);
  await page.getByTitle('Unload it').waitFor();
  await api('PATCH', 'player', { positionSeconds: 0 });
  const { updates } = await stream();
  const labels = () =>
    updates
      .flatMap(({ changes = [] }) => changes)
      .findLast(({ key }) => key === 'map')
      ?.value.map(({ label }) => label);
  await expect.poll(labels, PATIENTLY).toEqual(['51002 · 27° · 1014', 'Mount Pleasant · 9° · 1020']);
  await api('PATCH', 'player', { paused: true });
  await api('PATCH', 'instances/1', { settings: { hour: 6 } });
  await expect.poll(labels, PATIENTLY).toEqual([]);
  await api('PATCH', 'instances/1', { settings: { hour: 0 } });
  await expect.poll(labels, PATIENTLY).toHaveLength(2);
  expect((await api('PATCH', 'instances/1', { settings: { stations: list } })).status).toBe(400);
});
