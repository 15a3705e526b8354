import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { runPlugin } from 'skywave/sdk/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import aprs from '../../../plugins/aprs/index.ts';
import { KissServer } from '../../../plugins/aprs/kiss.ts';
import { needPeer } from '../../support/needs.ts';
import { nextAccepted } from '../../support/radios/servers.ts';
import { frameOfLine, inNoise, randomLines, send } from './signals.ts';

async function listening() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

async function freePort() {
  const server = await listening();
  const { port } = server.address();
  await once(server.close(), 'close');
  return `${port}`;
}

/** Runs the plugin, with its samples held back until `attach` has connected a client. */
async function runServing(air, attach) {
  const kiss = await freePort();
  const start = (context) => aprs.start(context).then((decoder) => attach(kiss).then(() => decoder));
  return runPlugin({ ...aprs, start }, air, { settings: { kiss } });
}

test('kissutil reads the feed, bytes that need escaping included', async (context) => {
  needPeer(context, 'direwolf');
  const lines = ['N0CALL-7>APRS,DIGI*,WIDE2-1:!4903.50N/07201.75W-Home', 'N0CALL>CQ:a\xc0b\xdbc'];
  let printed: Promise<Buffer>;
  await runServing(send(lines), async (port) => {
    const client = spawn('kissutil', ['-h', '127.0.0.1', '-p', port]);
    onTestFinished(() => client.kill());
    printed = buffer(client.stdout);
    await nextAccepted();
  });
  const output = (await printed).toString('latin1');
  for (const line of lines) expect(output).toContain(`[0] ${line}`);
});

test('repaired frames stay out of the feed, and what a client sends changes nothing', async () => {
  let received: Promise<Buffer>;
  const { messages } = await runServing(inNoise(send(randomLines(30, 1), 9600), 7, 1), async (port) => {
    const client = connect(port, '127.0.0.1');
    received = buffer(client);
    client.write(Uint8Array.of(0xc0, 0, ...frameOfLine('N0CALL>CQ:Send this'), 0xc0));
    await nextAccepted();
  });
  const clean = messages.filter(({ fields }) => fields.repairedBits === 0);
  expect(clean.length).toBeLessThan(messages.length);
  expect((await received).toString('hex').toUpperCase()).toBe(
    clean.map(({ fields }) => `C000${fields.hex}C0`).join(''),
  );
});

test('a port in use is told, and decoding goes on', async () => {
  const [server, log] = [await listening(), vi.spyOn(console, 'log').mockImplementation(() => {})];
  onTestFinished(() => server.close());
  onTestFinished(() => log.mockRestore());
  const kiss = `127.0.0.1:${server.address().port}`;
  expect((await runPlugin(aprs, send(['N0CALL>CQ:Hi']), { settings: { kiss } })).messages).toHaveLength(1);
  expect(log.mock.calls).toEqual([[`cannot serve KISS on ${kiss}: that port is in use`]]);
});

test('quick changes of the setting leave one server, and closing leaves none', async () => {
  const [port, server] = [await freePort(), new KissServer()];
  await Promise.all([port, '', `127.0.0.1:${port}`, port].map((address) => server.serveOn(address)));
  await once(connect(port, '127.0.0.1').resume(), 'connect');
  await server.serveOn('');
  await expect(once(connect(port, '127.0.0.1'), 'connect')).rejects.toThrow('ECONNREFUSED');
});
