import { metresBetween } from 'skywave/sdk';
import { runPlugin, sequence, silence } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import aprs from '../../../plugins/aprs/index.ts';
import { frameOfLine, IQ, send } from './signals.ts';

const hear = (...lines) => runPlugin(aprs, send(lines, 9600));
const at = (minutes, symbol = '>') => `49${minutes}.00N/07200.00W${symbol}`;
const minutesOf = ({ tracks }) => tracks.map(({ fields }) => Math.round(60 * (fields.latitude - 49)));

test('a track goes by the call with its SSID or the name of an object, and its kind by the symbol', async () => {
  const { tracks, panel } = await hear(
    `N0CALL-9>APRS:!${at(10)}088/036/A=001000`,
    ...[...'OsX^'].map((symbol, ssid) => `N0CALL-${ssid + 1}>APRS:!${at(10, symbol)}`),
    `N0CALL>APRS:;FIELD DAY*092345z${at(20, '-')}`,
    `N0CALL>APRS:}OTHER-AB>APRS,TCPIP,N0CALL*:!${at(30, '-')}`,
  );
  expect(tracks.map(({ id, kind }) => `${id} ${kind}`)).toEqual([
    ...['N0CALL-9 station', 'N0CALL-1 balloon', 'N0CALL-2 ship', 'N0CALL-3 aircraft', 'N0CALL-4 aircraft'],
    ...['FIELD DAY station', 'OTHER-AB station'],
  ]);
  expect(tracks[0].fields).toMatchObject({
    symbol: 'vehicle',
    headingDegrees: 88,
    speedKnots: 36,
    altitudeMetres: 305,
  });
  expect(panel.map).toHaveLength(7);
});

test('beacons and a repeated status are routine; messages, bulletins and other frames are not', async () => {
  const beacons = [`!${at(10)}`, '_10090556c220s004g005t077', 'T#1,2,3', '>QRV'];
  const others = ['>QRV', ':N0CALL-1 :Hello', ':BLN1     :Net at eight', 'Plain text'];
  const { messages } = await hear(...[...others, ...beacons].map((payload) => `N0CALL>APRS:${payload}`));
  expect(messages.map(({ routine = false }) => routine)).toEqual([...Array(4).fill(false), ...Array(4).fill(true)]);
  expect(messages[0].fields).toMatchObject({ station: 'N0CALL', hex: '82A0A4A64040E09C60868298986103F03E515256' });
});

test('a frame whose source is six spaces is a message with no track', async () => {
  const { messages, tracks } = await hear(frameOfLine('N0CALL>APRS:>QRV').fill(0x40, 7, 13));
  expect([messages.map(({ text }) => text), tracks]).toEqual([['>APRS:>QRV'], []]);
});

test('a late copy does not move a station back, but the station itself may go back', async () => {
  const heard = await hear(
    `N0CALL>APRS,WIDE2-2:!${at(10)}\r`,
    `N0CALL>APRS,WIDE2-2:!${at(11)}`,
    `N0CALL>APRS,DIGI*:!${at(10)}\r`,
    `N0CALL>APRS,WIDE2-1:!${at(10)}\r`,
    `GATE>APRS:}N0CALL>APRS,TCPIP,GATE*:!${at(10)}`,
    `N0CALL>APRS,DIGI*:!${at(12)}`,
    `N0CALL>APRS,WIDE2-2:!${at(10)}\r`,
  );
  expect(minutesOf(heard)).toEqual([10, 11, 12, 10]);
  expect(heard.messages.map(({ fields }) => fields.ignored ?? '')).toEqual(['', '', 'old', 'old', 'old', '', '']);
});

test('nor does a copy whose original was missed, if its time shows it to be older', async () => {
  const lines = [`:/000010h${at(11)}`, `,DIGI*:/235950h${at(10)}`, `,DIGI*:/000030h${at(12)}`];
  expect(minutesOf(await hear(...lines.map((line) => `N0CALL>APRS${line}`)))).toEqual([11, 12]);
});

test('an impossible jump moves nothing', async () => {
  const heard = await hear(`N0CALL>APRS:!${at(10, 'O')}`, `N0CALL>APRS:!${at(50, 'O')}`);
  expect(minutesOf(heard)).toEqual([10]);
  expect(heard.messages[1].fields.ignored).toBe('impossible');
  expect(heard.panel.map[0].latitude).toBeCloseTo(49.167, 2);
});

test("a Mic-E emergency sets the track's alert until the status changes", async () => {
  const { tracks } = await hear('N0CALL>332UVT:`(_fn"Oj/', 'N0CALL>S32UVT:`(_fn"Oj/');
  expect(tracks.map(({ fields }) => fields.alert)).toEqual(['Mic-E emergency', null]);
});

test('telemetry is named and scaled as its station has defined it', async () => {
  const definitions = ['PARM.Battery', 'UNIT.V', 'EQNS.0,0.1,2'].map((text) => `:N0CALL   :${text}`);
  const { tracks } = await hear(...[...definitions, 'T#7,106,17'].map((payload) => `N0CALL>APRS:${payload}`));
  expect(tracks.at(-1).fields.telemetry).toBe('Battery 12.6 V, A2 17');
});

test.for([0, 36_000])("the demo's six stations are near home in the six seconds from second %i", async (first) => {
  const home = { latitude: 52.465, longitude: 4.6 };
  const bursts = Array.from({ length: 6 }, (_, second) => [
    ...aprs.traffic.bursts(first + second, { home, startMs: 0 }),
  ]).flat();
  for (const { afterSeconds, samples } of bursts) expect(afterSeconds + samples.length / 2 / IQ.rateHz).toBeLessThan(1);
  const { tracks } = await runPlugin(
    aprs,
    sequence(...bursts.flatMap(({ samples }) => [{ ...IQ, samples }, silence(IQ, 0.1)])),
  );
  expect(new Set(tracks.map(({ id }) => id)).size).toBe(6);
  for (const { fields } of tracks) expect(metresBetween(home, fields)).toBeLessThan(80_000);
});
