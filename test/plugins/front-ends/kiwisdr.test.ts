import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import kiwisdr from '../../../plugins/kiwisdr/index.ts';
import { hostOf } from '../../../plugins/kiwisdr/socket.ts';
import { PATIENTLY, startConsole } from '../../support/console.ts';
import { kiwiCarrier, kiwiFrame, kiwiGreeting, startKiwi } from '../../support/radios/kiwi.ts';
import { hears, probes } from '../../support/radios/probe.ts';
import { startServer } from '../../support/radios/servers.ts';
import { scratchFolder } from '../../support/scratch.ts';

beforeEach(() => void vi.stubEnv('SKYWAVE_HOME', scratchFolder()));
afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

const setClock = (time: string | number) => vi.useFakeTimers({ toFake: ['Date'], now: new Date(time) });

/** Listens to these messages, which follow the leftover first frame, until the visit fails. */
async function listen(messages, greeting?) {
  const all = [kiwiFrame(1, [9, 9]), ...messages, 'SND'];
  const kiwi = await startKiwi((send) => all.forEach(send), greeting);
  const radio = await kiwisdr.open(kiwi.address);
  const heard = { ...kiwi, radio, blocks: [], timesMs: [], losses: [] };
  const { message } = await new Promise<Error>((fail) => {
    const push = (samples, timeMs) => void [heard.blocks.push([...samples]), heard.timesMs.push(timeMs)];
    const sink = { push, lost: (count) => heard.losses.push(count), fail };
    const tuning = { rateHz: radio.ratesHz[0], centerHz: radio.range.usualHz, settings: { gain: 'auto' } };
    radio.start(tuning, sink).then((streaming) => Object.assign(heard, { streaming }), fail);
  });
  await radio.close();
  return { ...heard, message };
}

test('is heard on the true frequency behind a converter, is tuned and kept alive, and comes back', async () => {
  const kiwi = await startKiwi(kiwiCarrier(28_021_100), kiwiGreeting({ offsetKhz: 116_000 }));
  const { run, api, state, stop } = await startConsole([kiwi.source, ...probes(), '--load', 'probe@144.021M']);
  await hears(run, 144_021_100);
  expect((await state()).source.tuner).toEqual({ lowHz: 116e6, highHz: 146e6 });
  await api('PATCH', 'source', { centerHz: 144_023_000 });
  await api('PATCH', 'source', { settings: { gain: 60 } });
  const [visit] = kiwi.visits;
  await expect
    .poll(() => visit.commands, PATIENTLY)
    .toEqual(
      expect.arrayContaining([
        'SET mod=iq low_cut=-5400 high_cut=5400 freq=28023.000',
        expect.stringMatching(/^SET agc=0 .*manGain=60$/),
        'SET ident_user=Skywave',
        'SET keepalive',
      ]),
    );
  expect(visit.url).toMatch(/^\/\d+\/SND$/);

  for (const socket of kiwi.sockets) socket.terminate();
  await run.until(() => /lost: the receiver closed the connection[\s\S]*back after a gap/.test(run.stderr));
  await hears(run, 144_021_100);
  await stop();
  await expect.poll(() => kiwi.visits[1].closeCode, PATIENTLY).toBe(1001);
});

test('gives big-endian IQ at its exact rate, without the leftover frame, and counts what is skipped', async () => {
  const frames = [kiwiFrame(2, [258, -2, 32767, -32768]), 'MSG stats=1', kiwiFrame(6, [1, 2, 3, 4])];
  const heard = await listen([...frames, kiwiFrame(2 ** 31, [5, 6])], kiwiGreeting({ rateHz: 20_250.9 }));
  expect(heard).toMatchObject({
    radio: { ratesHz: [20_250] },
    streaming: { rateHz: 20_250.9, bandwidthHz: 18_226, retuneDelayMs: expect.toSatisfy((ms) => ms > 100) },
    blocks: [
      [258, -2, 32767, -32768],
      [1, 2, 3, 4],
      [5, 6],
    ],
    losses: [6, undefined],
    message: 'the receiver sends something other than IQ',
  });
});

describe('GPS time', () => {
  // A GPS week begins on Sunday at 00:00:00 GPS time, which is 18 s before midnight UTC.
  test.for([
    ['in midweek', '2025-06-04T12:00:00Z', 3.5 * 86_400 + 18, '2025-06-04T12:00:00.250Z'],
    ['on a machine that is three days slow', '2025-06-01T12:00:00Z', 3.5 * 86_400 + 18, '2025-06-04T12:00:00.250Z'],
    ['from a week that has just ended', '2025-06-08T00:00:05Z', 604_799, '2025-06-07T23:59:41.250Z'],
    ['from a week that has just begun', '2025-06-07T23:59:30Z', 0, '2025-06-07T23:59:42.250Z'],
  ])('is UTC %s', async ([, now, seconds, expected]) => {
    setClock(now);
    const { timesMs } = await listen([kiwiFrame(2, [1, 1], { seconds, nanoseconds: 250_000_000 })]);
    expect(timesMs).toEqual([Date.parse(expected)]);
  });

  test('is not given with no fix, an old one, a withheld time or an impossible one', async () => {
    const stamps = [{ age: 255, seconds: 77 }, { age: 252, seconds: 77 }, { age: 0 }, { seconds: 604_800 }];
    const { timesMs } = await listen(stamps.map((stamp, at) => kiwiFrame(2 + at, [1, 1], stamp)));
    expect(timesMs).toEqual([undefined, undefined, undefined, undefined]);
  });
});

describe('a refusal', () => {
  test.for([
    ['too_busy=4', /^it is busy: all 4 channels/],
    ['too_busy=0', /only browsers/],
    ['exclusive_use', /^it is busy/],
    ['redirect=http%3a%2f%2fkiwi.local%3a8074%2f', /^it is busy; its owner suggests kiwisdr:\/\/kiwi.local:8074$/],
    ['redirect=%', /^it is busy$/],
    ['badp=1', /asks for a password/],
    ['badp=5', /one connection from each address/],
    ['badp=7', /refuses the login, with code 7/],
    ['reason_disabled= down=1', /updating its software/],
    ['reason_disabled=Storm%0a%1b%5b2J down=0', /^its owner has taken it off the air: Storm \[2J$/],
    ['sample_rate=0 audio_rate=12000', /makes no sense/],
  ])('by %s is put in words, and the receiver can be tried again', async ([values, words]) => {
    const { address, visits } = await startKiwi(() => {}, [`MSG ${values}`]);
    for (const _ of [1, 2]) await expect(kiwisdr.open(address)).rejects.toThrow(words);
    await expect.poll(() => visits.map(({ closeCode }) => closeCode)).toEqual([1001, 1001]);
  });

  test.for([
    ['inactivity_timeout=30', /after 30 minutes without tuning/, 15],
    ['kiwi_kick=1%2cbye', /owner has ended the visit/, 15],
    ['too_busy=2', /it is busy/, 15],
    ['ip_limit=90%2c127.0.0.1', /90 minutes a day is used up; it is left alone until 2025-06-05 12:00 UTC/, 24 * 60],
  ])('by %s during a visit keeps it away', async ([values, words, minutes]) => {
    const nowMs = Date.parse('2025-06-04T12:00:00Z');
    setClock(nowMs);
    const { address, visits, message } = await listen([`MSG ${values}`]);
    expect(message).toMatch(words);
    setClock(nowMs + 60_000 * (minutes - 1));
    await expect(kiwisdr.open(address)).rejects.toThrow(words);
    expect(visits.length).toBe(1);
    setClock(nowMs + 60_000 * (minutes + 1));
    await (await kiwisdr.open(address)).close();
    expect(visits.length).toBe(2);
  });
});

describe('its address', () => {
  const answering = (headOf) =>
    startServer((socket) => socket.once('data', () => socket.end(`HTTP/1.1 ${headOf()}\r\n\r\n`)));

  test('may redirect, but not for ever', async () => {
    let target = await startKiwi(() => {});
    const proxy = await answering(() => `307 Moved\r\nLocation: http://${target.address}`);
    const radio = await kiwisdr.open(proxy.address);
    onTestFinished(radio.close);
    expect(target.visits[0].url).toMatch(/^\/\d+\/SND$/);
    await expect(radio.start({ rateHz: 48_000 }, {})).rejects.toThrow('it has no rate of 48000; it has 12000');
    target = proxy;
    await expect(kiwisdr.open(proxy.address)).rejects.toThrow('it redirects without end');
  });

  test('may be some other server, or none', async () => {
    const other = await answering(() => '404 Not Found');
    await expect(kiwisdr.open(other.address)).rejects.toThrow('what answers there is no KiwiSDR (HTTP 404)');
    other.stop();
    await expect(kiwisdr.open(other.address)).rejects.toThrow('cannot connect: nothing is listening there');
  });

  test('is a host, with port 8073 unless another is named', () => {
    expect(['Kiwi.local', 'kiwi.local:80/', '[::1]'].map(hostOf)).toEqual([
      'kiwi.local:8073',
      'kiwi.local:80',
      '[::1]:8073',
    ]);
    for (const bad of [
      '',
      ':8073',
      'kiwi.local:0',
      'kiwi.local:99999',
      'me@kiwi.local',
      'kiwi.local/a',
      'http://kiwi.local',
    ])
      expect(() => hostOf(bad)).toThrow(/HOST:PORT/);
  });
});
