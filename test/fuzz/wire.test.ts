/**
 * What other programs send: sites over MQTT, trackers, three kinds of radio server and a page's WebSocket. All are on
 * the loopback.
 */
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { encodePng } from '../../host/files/pictures/png.ts';
import { EXPORTS } from '../../host/receiver/store/export.ts';
import { Logbook } from '../../host/receiver/store/logbook.ts';
import { readPresence, readReport } from '../../host/services/station/outputs/sites/messages.ts';
import kiwisdr from '../../plugins/kiwisdr/index.ts';
import rtlTcp from '../../plugins/rtl_tcp/index.ts';
import spyserver from '../../plugins/spyserver/index.ts';
import { testCard } from '../../sdk/index.ts';
import { kiwiFrame, kiwiGreeting, startWebSockets } from '../support/radios/kiwi.ts';
import { openLines, spyGreeting, spyMessage, startServer } from '../support/radios/servers.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startOnBand } from './band.ts';
import { CRASH, runs, SLIP, spoiledBytes, spoiledJson, survives, TIMEOUT } from './spoil.ts';

const REPORT = {
  version: 1,
  type: 'message',
  time: '2030-03-05T12:00:00.000Z',
  plugin: 'navtex',
  frequencyHz: 518e3,
  snrDb: 3,
  station: 'S',
  text: 'GALE 8',
  fields: { id: 'SA01', alsoHeard: [], site: 'boat', width: 8, signal: 'a.wav' },
  synthetic: false,
};

const asPayloads = (...samples: object[]) =>
  fc.oneof(
    spoiledBytes(...samples.map((sample) => JSON.stringify(sample))),
    ...samples.map((sample) => spoiledJson(sample).map((value) => Buffer.from(`${JSON.stringify(value)}`))),
  );

function unlessRefused(read) {
  try {
    return read();
  } catch (error) {
    expect(error).not.toBeInstanceOf(TypeError);
    return undefined;
  }
}

// A report that is taken and cannot be logged would come again from the broker for ever.
test("a site's message is refused, or else logged once and exported", TIMEOUT, async () => {
  const logbook = new Logbook(scratchFolder());
  onTestFinished(() => logbook.close());
  const notices = [];
  logbook.on('notice', (notice) => notices.push(notice));
  const picture = {
    ...REPORT,
    type: 'picture',
    from: 'boat',
    png: Buffer.from(encodePng(testCard(8, 8))).toString('base64'),
  };
  const presence = { version: 1, online: true, listening: [{ plugin: 'navtex', frequencyHz: 518e3 }] };
  let logged = 0;
  const property = fc.asyncProperty(asPayloads(REPORT, picture, presence), async (payload) => {
    unlessRefused(() => readPresence(payload));
    const reports = ['boat', 'attic', undefined].flatMap(
      (site) => unlessRefused(() => readReport(payload, site)) ?? [],
    );
    logged += await logbook.merge(reports);
    expect(await logbook.merge(reports)).toBe(0);
    const entries = await logbook.log.search({});
    for (const { write } of Object.values(EXPORTS)) write(entries);
    await logbook.log.call(
      'remove',
      entries.map(({ id }) => id),
    );
  });
  await fc.assert(property, runs(200));
  expect([logged > 20, notices]).toEqual([true, []]);
});

const LOAD = ['--load', 'rtty@7001k'];

test("a tracker's commands", TIMEOUT, async () => {
  const { run, state } = await startOnBand([...LOAD, '--serve-rigctl', '0']);
  const [, address, port] = await run.until(() => /served at (\S+:(\d+))\n/.exec(run.stderr));
  const talks = [
    'F 7001000.5\nf\nM USB 2400\nm\nLOS\n',
    '\\set_mode CWR 0\n\\set_freq 7002000\nT 0\n\\dump_state\nq\n',
  ];
  const property = fc.asyncProperty(spoiledBytes(...talks), async (bytes) => {
    expect(await text(connect(Number(port), '127.0.0.1').end(bytes))).not.toMatch(/NaN|undefined|Infinity/);
  });
  await fc.assert(property, runs(200));
  expect(await (await openLines(address))('f')).toBe(`${(await state()).listening.frequencyHz}`);
  expect(run.stderr).not.toMatch(CRASH);
});

test("a page's messages", TIMEOUT, async () => {
  const { run, origin, stream } = await startOnBand(LOAD);
  const view = { type: 'view', view: { lowHz: 6_999_000, highHz: 7_002_000, points: 512 } };
  const visit = async (payload) => {
    const socket = new WebSocket(`${origin.replace('http', 'ws')}/api/stream`);
    await once(socket, 'open');
    socket.send(payload);
    // A view is applied a moment later, and then used for the next samples.
    await setTimeout(300);
    socket.terminate();
  };
  const payloads = fc.array(asPayloads(view, view, { type: 'sound', on: true }), { minLength: 12, maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(payloads, async (some) => void (await Promise.all(some.map(visit)))),
    runs(8),
  );
  const { lines } = await stream(view);
  await run.until(() => lines.some(({ past }) => !past));
  expect(run.stderr).not.toMatch(CRASH);
});

/** Listens until the server's talk ends, which must be in a plain error. Tells whether the radio had started. */
async function hearOut(frontEnd, address: string) {
  let started = false;
  const error = await new Promise<Error>((fail) => {
    const receive = async () => {
      const radio = await frontEnd.open(address);
      const { lowHz, highHz } = radio.range;
      expect([lowHz <= highHz, radio.ratesHz.every((hz) => hz > 0 && hz < Infinity)]).toEqual([true, true]);
      const push = async (samples, timeMs = Date.now()) =>
        expect([samples.length % 2, Math.abs(timeMs - Date.now()) < 4 * 86_400_000]).toEqual([0, true]);
      const sink = { push, lost() {}, note() {}, fail: (cause) => radio.close().then(() => fail(cause)) };
      await radio.start({ rateHz: radio.ratesHz[0], centerHz: 7e6, settings: { gain: 'auto' } }, sink);
      started = true;
    };
    receive().catch(fail);
  });
  if (error.constructor !== Error || SLIP.test(error.message)) throw error;
  return started;
}

const SPY_SAMPLES = [100, 101, 102].map((type, at) => spyMessage(type, Buffer.alloc(24, 9), at));

test.for([
  ['a SpyServer', spyserver, Buffer.concat([spyGreeting(), ...SPY_SAMPLES])],
  ['rtl_tcp', rtlTcp, Buffer.concat([Buffer.from('RTL0\0\0\0\x05\0\0\0\x1d'), Buffer.alloc(24, 127)])],
])('the answers of %s', TIMEOUT, async ([, frontEnd, talk]) => {
  let answer: Buffer;
  const { address } = await startServer((socket) => socket.resume().end(answer));
  await survives(
    spoiledBytes(talk),
    (bytes) => {
      answer = bytes;
      return hearOut(frontEnd, address);
    },
    200,
    0.1,
  );
});

test("a KiwiSDR's messages", TIMEOUT, async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const frames = [1, 2, 3].map((sequence) => kiwiFrame(sequence, [1, 2, 3, 4], { seconds: 1000 }));
  const talk = [...kiwiGreeting(), ...frames, 'MSG redirect=http%3a%2f%2fkiwi.local%3a8074'];
  let messages: (Buffer | string)[];
  const { address } = await startWebSockets((socket) => {
    for (const message of messages) socket.send(Buffer.from(message));
    socket.close();
  });
  vi.stubEnv('SKYWAVE_HOME', scratchFolder());
  let started = 0;
  const oneSpoiled = fc.nat(talk.length - 1).chain((at) => spoiledBytes(talk[at]).map((bytes) => talk.with(at, bytes)));
  const property = fc.asyncProperty(oneSpoiled, async (spoiled) => {
    messages = spoiled;
    if (await hearOut(kiwisdr, address)) started++;
  });
  await fc.assert(property, runs(100));
  expect(started).toBeGreaterThan(20);
});
