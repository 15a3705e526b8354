import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { runPlugin } from 'skywave/sdk/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { positionValues } from '../../../plugins/ais/encoder.ts';
import ais from '../../../plugins/ais/index.ts';
import { pack } from '../../../plugins/ais/layouts.ts';
import { NmeaFeed } from '../../../sdk/nmea-feed.ts';
import { needPeer } from '../../support/needs.ts';
import { nextAccepted } from '../../support/radios/servers.ts';
import { send } from './signals.ts';

const SENT = [
  { type: 1, mmsi: 211_000_001, speedKnots: 123, ...positionValues(54.5, -8.25) },
  { type: 5, mmsi: 211_000_001, name: 'TEST SHIP', destination: 'NOWHERE' },
];
const READ = [
  { type: 1, mmsi: 211_000_001, speed: 12.3, lat: 54.5, lon: -8.25 },
  { type: 5, shipname: 'TEST SHIP', destination: 'NOWHERE' },
];
const AIR = send(SENT.map(pack));

const gpsdecode = (input) => execFileSync('gpsdecode', { input, encoding: 'utf8' }).trim().split('\n').map(JSON.parse);

function printed() {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  return log;
}

async function takenPort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  return { port: server.address().port, free: () => once(server.close(), 'close') };
}

async function udpServer() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => socket.close());
  const lines = [];
  socket.on('message', (data) => lines.push(`${data}`));
  return { udp: `127.0.0.1:${socket.address().port}`, lines };
}

test('gpsdecode reads the TCP feed, which ends with the plugin', async (context) => {
  needPeer(context, 'gpsd');
  const { port, free } = await takenPort();
  await free();
  let received: Promise<string>;
  async function start(pluginContext) {
    const decoder = await ais.start(pluginContext);
    const client = connect(port, '127.0.0.1');
    received = text(client);
    await nextAccepted();
    return decoder;
  }
  await runPlugin({ ...ais, start }, AIR, { settings: { tcp: `${port}` } });
  expect(gpsdecode(await received)).toMatchObject(READ);
});

test('gpsdecode reads the UDP feed, which has a recording only if asked, and never the demo', async (context) => {
  needPeer(context, 'gpsd');
  const [{ udp, lines }, log] = [await udpServer(), printed()];
  await runPlugin(ais, AIR, { settings: { udp } });
  await runPlugin(ais, AIR, { settings: { udp, udpRecordings: true }, source: 'synthetic' });
  await runPlugin(ais, AIR, { settings: { udp, udpRecordings: true } });
  await runPlugin(ais, AIR, { settings: { udp }, source: 'live' });
  await vi.waitFor(() => expect(lines).toHaveLength(6));
  expect(gpsdecode(lines.join(''))).toMatchObject([...READ, ...READ]);
  expect(log).toHaveBeenCalledTimes(2);
});

test('a port in use is told, and decoding goes on', async () => {
  const [{ port }, log] = [await takenPort(), printed()];
  expect((await runPlugin(ais, AIR, { settings: { tcp: `127.0.0.1:${port}` } })).messages).toHaveLength(2);
  expect(log.mock.calls).toEqual([[`cannot serve NMEA on 127.0.0.1:${port}: that port is in use`]]);
});

test('quick changes of the setting leave one server, and closing leaves none', async () => {
  const [{ port, free }, log] = [await takenPort(), printed()];
  await free();
  const feeds = new NmeaFeed('live');
  await Promise.all([`${port}`, '', `127.0.0.1:${port}`, `${port}`].map((tcp) => feeds.configure({ udp: '', tcp })));
  await once(connect(port, '127.0.0.1').resume(), 'connect');
  await feeds.close();
  await expect(once(connect(port, '127.0.0.1'), 'connect')).rejects.toThrow('ECONNREFUSED');
  expect(log).not.toHaveBeenCalled();
});
