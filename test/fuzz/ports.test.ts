/** What other programs send to the ports that decoders open. All are on the loopback. */
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { JsonServer } from '../../plugins/adsb/aircraft-json.ts';
import { Cluster } from '../../plugins/cw/cluster.ts';
import { readCommand } from '../../plugins/ft8/wsjtx-commands.ts';
import { TcpFeed } from '../../sdk/index.ts';
import { SLIP, spoiledBytes, survives, TIMEOUT } from './spoil.ts';

const answerTo = (port: number, bytes) => text(connect(port, '127.0.0.1').end(bytes));

test("requests for ADS-B's aircraft.json", TIMEOUT, async () => {
  const json = new JsonServer(() => ({ aircraft: [], frames: 0, seconds: 0, utcMs: 0 }));
  await json.listen(0, '127.0.0.1');
  onTestFinished(() => json.close());
  const requests = ['/data/aircraft.json?_=1', '/receiver.json'].map(
    (path) => `GET ${path} HTTP/1.1\r\nHost: [::1]:8504\r\nUser-Agent: ${'a web map '.repeat(5)}\r\n\r\n`,
  );
  async function ask(bytes) {
    const answer = await answerTo(json.server.address().port, bytes);
    expect(answer).toMatch(/^(HTTP\/1\.1 [24]\d\d |$)/);
    expect(answer).not.toMatch(SLIP);
    return /^HTTP\/1\.1 (200|403|404)/.test(answer);
  }
  await survives(spoiledBytes(...requests), ask, 60, 0.1);
});

// The Beast, SBS, NMEA and KISS feeds are all a `TcpFeed` that listens to nothing.
test.for([
  ['a feed', (feed = new TcpFeed({ onConnect: () => feed.send('FRAME') })) => feed, /^FRAME$/],
  [
    "the skimmer's cluster",
    () => new Cluster('N0CALL'),
    /^Skywave CW skimmer\r\nPlease enter your call: (N0CALL-# de Skywave >\r\n)*$/,
  ],
])('what a client says to %s changes nothing in the answer', TIMEOUT, async ([, open, expected]) => {
  const feed = open();
  const port = await feed.listen(0);
  onTestFinished(() => feed.close());
  const talks = spoiledBytes('N1CALL\r\nsh/dx\r\nbye\r\n', Buffer.from('c0011ec0c00082a0dbdc03f0c0', 'hex'));
  await survives(talks, async (bytes) => expect(await answerTo(port, bytes)).toMatch(expected), 40);
});

test("WSJT-X's commands", TIMEOUT, () => {
  const string = (words) => `${words.length.toString(16).padStart(8, '0')}${Buffer.from(words).toString('hex')}`;
  const datagram = (type, fields) =>
    Buffer.from(`adbccbda000000020000000${type}${string('Skywave FT8')}${fields}`, 'hex');
  const reply = datagram(4, `02932e00${'00'.repeat(16)}${string('~')}${string('CQ K1ABC FN42')}0000`);
  function read(bytes) {
    const command = readCommand(bytes);
    if (!command) return false;
    const fields = {
      reply: { timeOfDayMs: expect.any(Number), text: expect.any(String) },
      halt: { afterMessage: expect.any(Boolean) },
    };
    expect(command).toEqual({ type: command.type, id: expect.any(String), ...fields[command.type] });
    expect(command.id.length + (command.text ?? '').length).toBeLessThan(bytes.length);
  }
  return survives(spoiledBytes(reply, datagram(8, '01')), read, 500, 0.1);
});
