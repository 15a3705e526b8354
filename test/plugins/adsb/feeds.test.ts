import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { connect, createServer } from 'node:net';
import { definePlugin } from 'skywave/sdk';
import { runPlugin } from 'skywave/sdk/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from '../../../bench/mosquitto.ts';
import {
  allCallFrame,
  altitudeReply,
  identityFrame,
  identityReply,
  positionFrame,
  velocityFrame,
} from '../../../plugins/adsb/compose.ts';
import adsb from '../../../plugins/adsb/index.ts';
import { needPeer } from '../../support/needs.ts';
import { nextAccepted } from '../../support/radios/servers.ts';
import { FLIGHT, hexOf, inTurn, onAir } from './sky.ts';

// The Beast format has to escape each of these bytes.
const flight = { ...FLIGHT, address: 0x1a1a1a, headingDegrees: 70 };
const FRAMES = [
  ...[identityFrame(flight), allCallFrame(flight), positionFrame(flight, false), positionFrame(flight, true)],
  ...[velocityFrame(flight), altitudeReply(flight), identityReply(flight)],
];

/** Runs the plugin on the frames, with something to do once its ports are open, and something before they close. */
function serve(settings, { opened = async () => {}, closing = async () => {}, source = 'live' } = {}) {
  const waiting = definePlugin({
    ...adsb,
    async start(context) {
      const decoder = await adsb.start(context);
      await opened();
      return { process: (block) => decoder.process(block), stop: () => closing().finally(() => decoder.stop()) };
    },
  });
  return runPlugin(waiting, onAir(inTurn(FRAMES), 2_400_000, 0.02), {
    settings,
    source,
    startMs: Date.UTC(2024, 0, 31, 23, 59, 59),
  });
}

async function client(port, ready = nextAccepted) {
  const socket = connect(port, '127.0.0.1');
  onTestFinished(() => socket.destroy());
  await ready(socket);
  return socket;
}

/** Another program may not be listening yet. */
const peerClient = (port) => vi.waitFor(() => client(port, (socket) => once(socket, 'connect')), 30_000);

function textFrom(stream) {
  const got = { text: '' };
  stream.on('data', (bytes) => {
    got.text += bytes;
  });
  return got;
}

/** The cells that say something of the aircraft. */
const cellsOf = (text) =>
  text
    .trim()
    .split('\r\n')
    .map((line) => line.split(','))
    .map((cells) => [cells.length, cells[1], cells[4], ...cells.slice(10, 18).map((cell) => cell.trim())]);

test('dump1090 takes the Beast feed, and makes the same SBS lines of it', async (context) => {
  needPeer(context, 'dump1090');
  const ports = [];
  while (new Set(ports).size < 5) ports.push(await freePort());
  const [beastPort, sbsPort, input, raw, theirSbs] = new Set(ports);
  const options = `--net-only --quiet --net-bind-address 127.0.0.1 --net-ri-port 0 --net-bo-port 0 --net-bi-port ${input} --net-ro-port ${raw} --net-sbs-port ${theirSbs}`;
  const peer = spawn('dump1090-mutability', options.split(' '), { stdio: 'ignore' });
  onTestFinished(() => peer.kill());
  const theirLines = textFrom(await peerClient(theirSbs));
  const theirFrames = textFrom(await peerClient(raw));
  let ourLines = { text: '' };
  const opened = async () => {
    (await client(beastPort)).pipe(await peerClient(input), { end: false });
    ourLines = textFrom(await client(sbsPort));
  };
  await serve({ beastPort, sbsPort }, { opened });
  await vi.waitFor(() => expect(theirFrames.text.match(/\w+/g)).toEqual(FRAMES.map(hexOf)), 10_000);
  await vi.waitFor(() => expect(cellsOf(ourLines.text)).toEqual(cellsOf(theirLines.text)), 3000);
  expect(ourLines.text.split('\r\n')[3]).toBe(
    'MSG,3,1,1,1A1A1A,1,2024/01/31,23:59:59.004,2024/01/31,23:59:59.004,,38000,,,52.25000,3.89999,,,,,,0',
  );
});

test("a Beast record has the frame's time at 12 MHz, and its level", async () => {
  const beastPort = await freePort();
  let received = Promise.resolve([]);
  await serve(
    { beastPort },
    {
      opened: async () => {
        received = (await client(beastPort)).toArray();
      },
    },
  );
  const record = Buffer.concat(await received);
  expect([...record.subarray(0, 2)]).toEqual([0x1a, 0x33]);
  expect(Math.abs(record.readUIntBE(2, 6) - 12_000)).toBeLessThanOrEqual(3);
  // The pulses are 25 dB over a noise of 3/128 in I and in Q.
  expect(record[8] / 255).toBeCloseTo(0.59, 0.7);
});

test('aircraft.json lists what is heard, to this computer alone, until the plugin stops', async () => {
  const jsonPort = await freePort();
  const url = `http://127.0.0.1:${jsonPort}`;
  const closing = async () => {
    const sky = await (await fetch(`${url}/data/aircraft.json?_=1`)).json();
    const aircraft = {
      hex: '1a1a1a',
      flight: 'TEST1   ',
      alt_baro: 38_000,
      gs: 450,
      track: 70,
      lat: 52.25,
      squawk: '1234',
      messages: 7,
    };
    expect(sky).toMatchObject({ now: 1_706_745_599, messages: 7, aircraft: [{ ...aircraft, seen: 0, seen_pos: 0 }] });
    expect((await fetch(`${url}/data/receiver.json`)).status).toBe(200);
    expect((await fetch(`${url}/other`)).status).toBe(404);
    const [response] = await once(get(`${url}/aircraft.json`, { headers: { host: 'rebound.example' } }), 'response');
    expect(response.statusCode).toBe(403);
  };
  await serve({ jsonPort }, { closing });
  await expect(fetch(url)).rejects.toThrow();
});

test('a port in use is named and decoding goes on, and a feed that is not from a radio says so', async () => {
  const taken = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => taken.close());
  await once(taken, 'listening');
  const [{ port }, sbsPort] = [taken.address(), await freePort()];
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const { messages } = await serve({ beastPort: port, jsonPort: port, sbsPort }, { source: 'synthetic' });
  expect(messages).toHaveLength(FRAMES.length);
  expect(log.mock.calls.flat()).toEqual([
    `Beast is not served: port ${port} is in use`,
    `SBS on port ${sbsPort} does not come from a radio: pass it on to nobody`,
    `aircraft.json is not served: port ${port} is in use`,
  ]);
});
