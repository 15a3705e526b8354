import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { callSignIn } from 'skywave/sdk';
import { amplify, mix, noise, runPlugin } from 'skywave/sdk/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Calls } from '../../../plugins/cw/calls.ts';
import { spotLine } from '../../../plugins/cw/cluster.ts';
import skimmer from '../../../plugins/cw/cw-skimmer.plugin.ts';
import { rateFor } from '../../../plugins/cw/spectra.ts';
import { defaultsOf } from '../direct.ts';
import { carrier, crowdedBand, IQ, padded, scoreCalls, send } from './signals.ts';

const NARROW = { widthHz: 4000 };
const calling = (call, hand, rateHz?) => padded(send(`CQ ${call} ${call} K`, hand, rateHz));
const PAIR = mix(
  amplify(calling('N0CALL', { wpm: 30, offsetHz: -800 }), -20),
  amplify(calling('DK5ZI', { wpm: 24, offsetHz: 500 }), -40),
  noise(IQ, 16, 1, -45),
);

describe('a band', () => {
  test('of 50 stations in 48 kHz gives at least 47 calls, and at most one that was not sent', async () => {
    const { recording, stations } = crowdedBand(1, 50, 48_000, 32);
    const { messages, labels } = await runPlugin(skimmer, recording);
    const { right, invented } = scoreCalls(stations, messages);
    expect(right).toBeGreaterThanOrEqual(47);
    expect(invented.length).toBeLessThanOrEqual(1);
    expect(labels.length).toBeGreaterThanOrEqual(47);
  });

  test('of 192 kHz is read to its edges', async () => {
    const edge = (call, wpm, offsetHz) => send(`${call} ${call}`, { wpm, offsetHz }, 200_000);
    const recording = mix(edge('K1ABC', 38, -95_000), edge('DK5ZI', 33, 95_000));
    const { messages } = await runPlugin(skimmer, recording, { settings: { widthHz: 192_000 } });
    expect(messages.map(({ text }) => text).sort()).toEqual(['DK5ZI', 'K1ABC']);
  });

  test('has no rows for a carrier, for key clicks or for an image', async () => {
    const station = calling('N0CALL', { wpm: 30 });
    const clicking = { ...station, samples: station.samples.map(Math.round) };
    const image = amplify(calling('N0CALL', { wpm: 30, offsetHz: 1300 }), -45);
    const recording = mix(clicking, image, amplify(carrier(-900, 12), -10), noise(IQ, 13, 1, -50));
    const { panel, messages } = await runPlugin(skimmer, recording, { settings: NARROW });
    expect(panel.signals).toMatchObject([{ kHz: expect.stringMatching(/0\.00/), call: 'N0CALL' }]);
    expect(messages).toHaveLength(1);
  });

  test('of noise prints nothing', async () => {
    expect((await runPlugin(skimmer, noise({ kind: 'iq', rateHz: 48_000 }, 30, 1))).events).toEqual([]);
  });
});

describe('settings', () => {
  test('the table is dumped with frequency, speed, SNR, call and text', async () => {
    const { files } = await runPlugin(skimmer, PAIR, { settings: { ...NARROW, dumpAtEnd: true } });
    const [, strong, weak] = files['cw-skimmer.txt'].split('\n');
    expect(strong).toMatch(/^-0\.80\t30\t2[2-7]\tN0CALL\tCQ N0CALL N0CALL K$/);
    expect(weak).toMatch(/^0\.50\t24\t[3-7]\tDK5ZI\tCQ DK5ZI DK5ZI K$/);
  });

  test.for([
    [{ thresholdDb: 15 }, 'N0CALL'],
    [{ centerHz: 700, widthHz: 1000 }, 'DK5ZI'],
  ])('%j leave only %s', async ([settings, call]) => {
    const { messages } = await runPlugin(skimmer, PAIR, { settings: { ...NARROW, ...settings } });
    expect(messages.map(({ fields }) => fields)).toMatchObject([{ station: call, calling: true }]);
  });
});

describe('calls', () => {
  test.for(['K1A', 'DL9LM', '3Y0J', 'S51PL', '9A1AA', 'EA8/DL9LM/P', 'DE1ABC'])('%s is one', (call) => {
    expect(callSignIn(call)).toBe(call);
  });

  test.for(['5NN', '599TU', 'R5NNTU', 'TEST', '73', '100W', 'Q1AB', 'K1*B'])('%s is none', (word) => {
    expect(callSignIn(word)).toBeUndefined();
  });

  test('are parted from what runs into them', () => {
    expect(['CQDEDL9LM', 'TESTK1ABC', 'K1ABC<KN>'].map(callSignIn)).toEqual(['DL9LM', 'K1ABC', 'K1ABC']);
  });

  test('are reported at the second hearing, again after ten minutes, and not if they miscopy a known one', () => {
    const calls = new Calls();
    const hear = (words, seconds) => words.split(' ').map((word) => calls.hear(word, seconds)?.call ?? '-');
    expect(hear('K1ABC K1ABC K1ABC K1ADC K1ADC', 0).join(' ')).toBe('- K1ABC - - -');
    expect(hear('K1ABC K1ABC', 700).join(' ')).toBe('- K1ABC');
  });
});

describe('a running skimmer', () => {
  const UTC_MS = Date.UTC(2026, 0, 1, 18, 5);

  async function freePort() {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = server.address();
    await new Promise((resolve) => server.close(resolve));
    return port;
  }

  async function start(source, telnetPort = 0) {
    const seen = { signals: undefined, press: {}, dumped: '' };
    const widget = (name) => ({
      set: (value) => Object.assign(seen, { [name]: value }),
      onPress: (action) => Object.assign(seen.press, { [name]: action }),
    });
    const frequenciesHz = [14_025_000];
    const decoder = await skimmer.start({
      settings: { ...defaultsOf(skimmer), ...NARROW, telnetPort },
      panel: new Proxy({}, { get: (_, name) => widget(name) }),
      emit: { text() {}, message() {} },
      clock: { utcMsAt: () => UTC_MS },
      frequenciesHz,
      source,
      station: {},
      label() {},
      appendTo: (_, text) => Object.assign(seen, { dumped: text }),
    });
    onTestFinished(() => decoder.stop());
    const hear = () => decoder.process(calling('N0CALL', { wpm: 30, offsetHz: 300 }, rateFor(NARROW.widthHz)).samples);
    function retune(frequencyHz) {
      frequenciesHz[0] = frequencyHz;
      decoder.retuned(frequencyHz, 0);
    }
    return { seen, hear, retune, decoder };
  }

  async function logIn(port) {
    let received = '';
    const logger = connect(port, '127.0.0.1').on('data', (data) => {
      received += data;
    });
    onTestFinished(() => void logger.destroy());
    const gets = (pattern) => vi.waitFor(() => expect(received).toMatch(pattern), { timeout: 30_000 });
    await gets(/enter your call: $/);
    logger.write('N0CALL\r\n');
    await gets(/>\r\n$/);
    return { logger, gets };
  }

  test('dumps and resets at the press of a button', async () => {
    const { seen, hear } = await start('recording');
    hear();
    seen.press.dump();
    expect(seen.dumped).toMatch(/^# 2026-01-01T18:05.*\n14025\.30\t30\t\d+\tN0CALL\t/);
    expect(seen.signals).toHaveLength(1);
    seen.press.reset();
    expect(seen.signals).toEqual([]);
  });

  test('serves spots from a live radio to a logger that has logged in', async () => {
    const port = await freePort();
    const { hear } = await start('live', port);
    const { logger, gets } = await logIn(port);
    hear();
    await gets(/\nDX de SKYWAVE-#: 14025\.3 {2}N0CALL +CW +\d+ dB {2}30 WPM {2}CQ +1805Z\r\n$/);
    logger.write('bye\r\n');
    await once(logger, 'close');
  });

  test('spots a call that a retune cuts off on the frequency where it was heard', async () => {
    const port = await freePort();
    const { decoder, retune } = await start('live', port);
    const { gets } = await logIn(port);
    decoder.process(send('CQ DK5ZI DK5ZI', { wpm: 30, offsetHz: 300 }, rateFor(NARROW.widthHz)).samples);
    retune(7_025_000);
    await gets(/ 14025\.3 {2}DK5ZI /);
  });

  test.for(['recording', 'synthetic'])('serves none from a %s source', async (source) => {
    const port = await freePort();
    await start(source, port);
    const [error] = await once(connect(port, '127.0.0.1'), 'error');
    expect(error.code).toBe('ECONNREFUSED');
  });

  test('keeps the columns that loggers read', () => {
    const spot = { call: 'DL9LM', frequencyHz: 7_012_340, snrDb: -3, wpm: 26, calling: false, utcMs: UTC_MS };
    const line = spotLine('N0CALL', spot);
    expect([line.slice(18, 24), line.slice(26, 31), line.slice(39, 41), line.slice(70)]).toEqual([
      '7012.3',
      'DL9LM',
      'CW',
      '1805Z\r\n',
    ]);
  });
});
