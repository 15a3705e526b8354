import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { UsageError } from 'skywave/sdk';
import { runEncoder, runPlugin, sequence } from 'skywave/sdk/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FRAME_SECONDS } from '../../../plugins/sonde/dfm.ts';
import { dfmKeying, nibblesOf } from '../../../plugins/sonde/dfm-sender.ts';
import { encodeFlight } from '../../../plugins/sonde/encoder.ts';
import { Flight } from '../../../plugins/sonde/flight.ts';
import { ifPossible } from '../../../plugins/sonde/gps.ts';
import sonde from '../../../plugins/sonde/index.ts';
import { Calibration } from '../../../plugins/sonde/rs41-calibration.ts';
import { frameOf } from '../../../plugins/sonde/rs41-code.ts';
import { rs41Keying } from '../../../plugins/sonde/rs41-sender.ts';
import { flight, keyed, MODELS, SERIALS } from './signals.ts';

function statusBlock(serial) {
  const status = Buffer.alloc(40);
  status.writeUInt16LE(77);
  status.write(serial, 2);
  return [0x79, status];
}
const readRs41 = (...blocks) =>
  runPlugin(
    sonde,
    keyed(1, () => [rs41Keying(frameOf(blocks))]),
  );

test('an RS41 with no fix is listed with no position, and its serial number stays plain text', async () => {
  const { messages, tracks } = await readRs41(statusBlock('A\x1b[31m\n1'), [0x7b, Buffer.alloc(21)]);
  expect(messages.map(({ text }) => text)).toEqual(['RS41 A[31m1 #77 no position']);
  expect(tracks[0].fields.latitude).toBeUndefined();
});

test("a newer RS41's position and time are read, in a long frame", async () => {
  const block = Buffer.alloc(38);
  // 1000 m above the equator at 90° east, going west at 3 m/s.
  block.writeInt32LE(637_913_700, 4);
  block.writeInt16LE(300, 12);
  block.writeUInt16LE(2025, 18);
  block.set([6, 9, 4, 41, 27], 20);
  const { messages } = await readRs41(statusBlock('X1234567'), [0x7e, Buffer.alloc(250, 'A')], [0x82, block]);
  const expected = { latitude: 0, longitude: 90, altitudeMetres: 1000, headingDegrees: 270 };
  expect(messages[0].fields).toMatchObject({ ...expected, utc: '2025-06-09T04:41:27.000Z' });
  expect(messages[0].fields.raw).toHaveLength(2 * 518);
  block.writeUInt16LE(23_538, 18);
  const [undated] = (await readRs41(statusBlock('X1234567'), [0x82, block])).messages;
  expect([undated.fields.longitude, undated.fields.utc]).toEqual([90, undefined]);
});

test("an RS41's pressure waits for its pages", () => {
  const bytes = Buffer.alloc(816);
  // 10 + 3 x + 0.5 x² + 2 x t, where x is 8 over the count's ratio.
  for (const [at, value] of Object.entries({ 0: 10, 1: 3, 2: 0.5, 6: 8, 8: 2 }))
    bytes.writeFloatLE(value, 606 + 4 * at);
  const counts = Buffer.alloc(42);
  for (const [at, count] of [1500, 1000, 2000].entries()) counts.writeUIntLE(count, 27 + 3 * at, 3);
  counts.writeInt16LE(250, 38);
  const calibration = new Calibration();
  const pressures = [37, 38, 39, 40, 41, 42].map((page) => {
    calibration.add(page, bytes.subarray(16 * page, 16 * page + 16));
    return calibration.read(counts).pressureHpa;
  });
  expect(pressures).toEqual([...Array(5).fill(Number.NaN), 10 + 48 + 128 + 80]);
});

/** A DFM-17 in layout 3, from 23:59:54 on the last day of a year. */
function dfm17(seconds) {
  const serial = 23_012_345;
  const configuration = (frame) => {
    const half = Math.floor(frame / 12) % 2;
    const part = half ? serial & 0xffff : serial >> 16;
    const values = { 0: 6000, 3: 1000, 4: 332_000, 11: 0xc00000 | (part << 4) | half };
    return nibblesOf([frame % 12, 4], [values[frame % 12] ?? 1234, 24]);
  };
  const data = (part) => {
    const second = 54 + Math.floor(part / 9);
    // The date is taken a second after the rest.
    const [year, month, day, hour, minute] = second < 59 ? [2024, 12, 31, 23, 59] : [2025, 1, 1, 0, 0];
    const date = year * 2 ** 20 + (month << 16) + (day << 11) + (hour << 6) + minute;
    const first = 1000 * (second % 60) * 2 ** 16 + (3 << 8);
    const pairs = { 0: [first, 1250], 1: [-45e7, 35_000], 2: [-70e7, -800], 3: [500_000, 0], 8: [date, 0] };
    const [head, tail] = pairs[part % 9] ?? [0, 0];
    return nibblesOf([head, 32], [tail, 16], [part % 9, 4]);
  };
  const frames = Array.from({ length: Math.floor(seconds / FRAME_SECONDS) }, (_, frame) =>
    dfmKeying([configuration(frame), data(2 * frame), data(2 * frame + 1)], frame * FRAME_SECONDS),
  );
  return keyed(1, () => frames);
}

test("a DFM-17's fixes wait for its serial number, and keep their time as the year turns", async () => {
  const { messages } = await runPlugin(sonde, dfm17(12));
  const times = Array.from({ length: 12 }, (_, at) => new Date(Date.UTC(2024, 11, 31, 23, 59, 54 + at)).toISOString());
  expect(messages.map(({ fields }) => [fields.station, fields.utc])).toEqual(times.map((utc) => ['23012345', utc]));
  expect(messages.at(-1).fields).toMatchObject({
    ...{ model: 'DFM-17', latitude: -45, longitude: -70, altitudeMetres: 5000, temperatureCelsius: 25 },
    ...{ speedMetresPerSecond: 12.5, headingDegrees: 350, climbMetresPerSecond: -8 },
  });
});

test('a DFM that ends before its serial number gives messages for the log, and no object', async () => {
  const { messages, tracks } = await runPlugin(sonde, dfm17(3));
  expect(messages.map(({ routine, fields }) => [routine, fields.latitude])).toEqual(Array(3).fill([undefined, -45]));
  expect(tracks).toEqual([]);
});

test('a fix with a negative speed, which only a DFM can send, is impossible', () => {
  const fix = { latitude: 50, longitude: 8, altitudeMetres: 900, headingDegrees: 0, climbMetresPerSecond: 5 };
  expect([0, -0.24].map((speedMetresPerSecond) => !!ifPossible({ ...fix, speedMetresPerSecond }))).toEqual([
    true,
    false,
  ]);
});

test('an impossible jump reaches no message, track or panel', async () => {
  const { events, panel } = await runPlugin(sonde, sequence(flight('m10', 2, '50 8'), flight('m10', 1, '51 8')));
  const latitudes = events.filter(({ type }) => type !== 'status').map(({ fields }) => Math.round(fields.latitude));
  expect([...latitudes, Math.round(panel.map[0].latitude)]).toEqual(Array(5).fill(50));
});

test('a flight turns to descent only after a real fall, and its plot keeps the whole of it in few points', () => {
  const heights = Array.from({ length: 9000 }, (_, second) => 5 * Math.min(second, 12_000 - second));
  heights[3000] -= 100;
  const one = new Flight({});
  const descending = heights.map((altitudeMetres, second) => {
    one.add({ altitudeMetres, climbMetresPerSecond: 5 }, second);
    return one.isDescending;
  });
  expect([descending.indexOf(true), descending.lastIndexOf(false)]).toEqual([6031, 6030]);
  expect(one.points.length).toBeLessThanOrEqual(400);
  expect([one.points[0].seconds, Math.round(one.points.at(-1).seconds / 100)]).toEqual([0, 90]);
});

test.for(MODELS)("the encoder's sound of %s is read back", async (model) => {
  const sound = runEncoder(sonde, '52.2°N, 0.1 W; 300m', { settings: { model, seconds: 4 }, rateHz: 48_000 });
  const { messages } = await runPlugin(sonde, sound);
  expect(messages).toHaveLength(4);
  expect(messages[0].fields).toMatchObject({
    station: SERIALS[model],
    latitude: 52.2,
    longitude: -0.1,
    altitudeMetres: 300,
  });
});

test.for([
  ['HELLO', 'give a latitude'],
  ['52', 'give a latitude'],
  ['52,2 0,1', 'give a latitude'],
  ['0.1E 52N', 'give a latitude'],
  ['91 0', 'the latitude must be from -90 to 90, not 91'],
  ['52 0 90000', 'the height must be'],
])('the encoder refuses "%s"', ([text, reason]) => {
  const encode = () => encodeFlight(text, { model: 'rs41', seconds: 1 });
  expect(encode).toThrow(UsageError);
  expect(encode).toThrow(reason);
});

test("auto_rx's summary goes out from a radio, from a recording only on request, and never from the demo", async () => {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void socket.close());
  await once(socket, 'listening');
  const got = [];
  socket.on('message', (datagram) => got.push(JSON.parse(datagram)));
  const udp = `127.0.0.1:${socket.address().port}`;
  const said = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => said.mockRestore());
  const run = (model, source, udpRecordings) =>
    runPlugin(sonde, flight(model, 1), { source, settings: { udp, udpRecordings }, station: { callSign: 'N0CALL' } });
  await run('m20', 'synthetic', true);
  await run('m20', 'recording', false);
  await run('rs41', 'recording', true);
  await run('m10', 'live', false);
  await vi.waitUntil(() => got.length >= 2);
  expect(said).toHaveBeenCalledTimes(2);
  const both = { type: 'PAYLOAD_SUMMARY', station: 'N0CALL', latitude: -33.9, longitude: 151.2, altitude: 12_000 };
  expect(got).toMatchObject([
    { ...both, callsign: 'TEST0041', model: 'RS41', time: '12:00:00', speed: 36, heading: 80, frame: 3, temp: -273 },
    { ...both, callsign: 'M10-000-0-00010', model: 'M10', frame: 1_451_304_000, temp: -56.5, vel_v: 5 },
  ]);
});
