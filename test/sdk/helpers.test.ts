import { once } from 'node:events';
import { connect } from 'node:net';
import * as sdk from 'skywave/sdk';
import { expect, onTestFinished, test, vi } from 'vitest';

test('an expiring table forgets the rows that are too old, and the oldest of too many', () => {
  const table = new sdk.ExpiringTable({ keptSeconds: 10, maxSize: 3 });
  for (const [seconds, key] of [...'abcad'].entries()) table.set(key, `${key}${seconds}`, seconds);
  expect([table.latestFirst, table.get('b')]).toEqual([['d4', 'a3', 'c2'], undefined]);
  expect([table.expire(12), table.expire(13), table.latestFirst]).toEqual([false, true, ['d4', 'a3']]);
});

test('a TCP feed is bound to loopback, passes lines on, and drops a client that does not read', async () => {
  const lines = [];
  const feed = new sdk.TcpFeed({ onLine: (line) => lines.push(line) });
  const port = await feed.listen(0);
  onTestFinished(() => feed.close());
  expect(feed.server.address().address).toBe('127.0.0.1');
  await expect(new sdk.TcpFeed().listen(port)).rejects.toThrow('EADDRINUSE');
  const client = connect(port, '127.0.0.1').on('error', () => {});
  client.write('one\r\ntw');
  client.write('o\n');
  await vi.waitFor(() => expect(lines).toEqual(['one', 'two']));
  feed.send('news');
  expect(`${await once(client, 'data')}`).toBe('news');
  client.pause();
  for (let count = 0; count < 100; count++) feed.send(Buffer.alloc(1 << 20));
  await vi.waitFor(() => expect(feed.clients.size).toBe(0));
  client.destroy();
});

test('released names still lead to their parts', () => {
  expect([sdk.Framer, sdk.Chooser, sdk.wanders]).toEqual([sdk.BlockBuffer, sdk.StationSelector, sdk.isSweptTone]);
});
