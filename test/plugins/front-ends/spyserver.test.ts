import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import rtlTcp from '../../../plugins/rtl_tcp/index.ts';
import spyServer from '../../../plugins/spyserver/index.ts';
import { samplesOf } from '../../../plugins/spyserver/protocol.ts';
import { skywave } from '../../support/cli.ts';
import { probes } from '../../support/radios/probe.ts';
import { spyGreeting, spyMessage, startServer, startSpyServer } from '../../support/radios/servers.ts';

import { carrier, LOAD, resumes } from './shared.ts';

describe('spyserver', () => {
  function* stream() {
    const piece = carrier(1).subarray(0, 10_000);
    for (let sequence = 0; ; sequence += sequence === 50 ? 9 : 1) yield spyMessage(100, piece, sequence);
  }
  const inRealTime = { secondsOf: () => 0.02 };

  test('reconnects, and tells of the gap and of skipped blocks', async () => {
    const server = await startSpyServer(stream, inRealTime);
    const run = await resumes(
      { unplug: server.stop, plugIn: server.restart },
      server.source,
      /lost: the server closed/,
    );
    await run.until(() => run.stderr.includes('samples were lost'));
  });

  test('takes samples that are no numbers, or beyond all bounds, for silence', async () => {
    function* damaged() {
      const floats = Float32Array.from(carrier(1).subarray(0, 10_000), (value) => (value - 128) / 128);
      const withNan = floats.with(7, Number.NaN).with(9, 3e38);
      for (let sequence = 0; ; sequence++) {
        const [values, gainDb] = sequence === 10 ? [withNan, 0] : [floats, sequence === 20 ? -15_000 : 0];
        yield spyMessage(103, Buffer.from(values.buffer), sequence, gainDb);
      }
    }
    const { source } = await startSpyServer(damaged, inRealTime);
    const probe = ['--center', '28M', ...probes(), '--load', 'probe@28.02M'];
    const { events } = await skywave(['listen', source, '--headless', '--json', ...probe, '--duration', '1.2']);
    expect(events.map(({ fields }) => fields.levelDb > -30 && fields.levelDb < 0)).toEqual([true, true, true, true]);
  });

  test("keeps within another's band, and to its rates", async () => {
    const { source, settings } = await startSpyServer(stream, { ...inRealTime, inControl: 0 });
    const refusal = async (...args) => (await skywave(['listen', source, ...LOAD, ...args])).stderr;
    expect(await refusal('--center', '14M')).toMatch(/only from 6700 kHz to 7300 kHz/);
    expect(await refusal('--rate', '48k')).toMatch(/no rate of 48000; it has 1000000, 500000, 250000/);
    expect(await refusal('--gain', '5', '--duration', '0.1')).toMatch(/someone else controls/);
    expect([settings.get(2), settings.get(102)]).toEqual([undefined, 2]);
  });

  test('declares what its filter passes at this rate, and a delay that covers the way to the server', async () => {
    const { address } = await startServer((socket) => setTimeout(() => socket.resume().end(spyGreeting()), 300));
    const radio = await spyServer.open(address);
    const streaming = await radio.start({ rateHz: 125_000, centerHz: 7e6, settings: {} }, { fail() {} });
    expect(streaming.bandwidthHz).toBe(100_000);
    expect(streaming.retuneDelayMs).toBeGreaterThan(400);
  });

  test.for([
    [100, Buffer.from([192, 64])],
    [101, Buffer.from('004000c0', 'hex')],
    [102, Buffer.from('0000400000c0', 'hex')],
    [103, Buffer.from(new Float32Array([0.5, -0.5]).buffer)],
  ])('reads format %d', ([type, body]) => {
    expect([...samplesOf({ type, body, gainDb: 20, sequence: 0 })]).toEqual([Math.fround(0.05), Math.fround(-0.05)]);
  });
});

test.for([rtlTcp, spyServer])('$id opens or refuses in one line, whatever the server sends', async (frontEnd) => {
  let greeting = Buffer.alloc(0);
  const { address } = await startServer((socket) => socket.resume().end(greeting));
  const word = fc.constantFrom(0, 1, 5, 48, 0x020006a4, 0x304c5452, 2 ** 31, 2 ** 32 - 1);
  const start = fc.constantFrom(
    [],
    [0x304c5452],
    [0x020006a4, 0, 0, 0],
    [0x020006a4, 1, 0, 0, 36, ...Array(9).fill(1), 0x020006a4, 0, 0, 0, 48],
  );
  const property = fc.asyncProperty(
    start,
    fc.array(word, { maxLength: 16, size: 'max' }),
    fc.nat(3),
    async (first, rest, cut) => {
      const whole = Buffer.from(Uint32Array.from([...first, ...rest]).buffer);
      greeting = whole.subarray(0, whole.length - cut);
      const outcome = await frontEnd.open(address).catch((error) => error);
      await outcome.close?.();
      return outcome instanceof Error
        ? outcome.name === 'Error' && /^[\w ';,]+$/.test(outcome.message)
        : outcome.ratesHz.length < 20;
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
