import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { runPlugin } from 'skywave/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import navtex from '../../../plugins/navtex/index.ts';
import { nrxSentences } from '../../../plugins/navtex/nrx.ts';
import { defaultsOf } from '../direct.ts';
import { cut, send } from './signals.ts';

const MAYDAY = 'ZCZC SD01 MAYDAY RELAY\nNNNN';
const AREA = 'FIRING IN AREA BOUNDED BY 54-00N 007-00E, 54-30N 007-00E,\n54-30N 008-00E. TARGET IN 54-15N 007-15E';
const AIR = send(
  [MAYDAY, 'ZCZC SB02\nGALE\nNNNN', `ZCZC SA03\n${AREA}\nNNNN`, 'ZCZC SE04\nLOW 57N 20W\nNNNN', MAYDAY].join('\n'),
);
const hear = (settings, options = {}) => runPlugin(navtex, AIR, { frequencyHz: 0, settings, ...options });
const alertsOf = ({ messages }) => messages.filter(({ fields }) => fields.alert).map(({ fields }) => fields.id);

test('the chosen subjects raise the alert, once, and never in the demo', async () => {
  expect(alertsOf(await hear({}))).toEqual(['SD01', 'SB02']);
  expect(alertsOf(await hear({ alerts: 'a, e' }))).toEqual(['SA03', 'SE04']);
  expect(alertsOf(await hear({}, { source: 'synthetic' }))).toEqual([]);
});

test('a call for help raises it with its subject and its end lost', async () => {
  const { messages } = await runPlugin(navtex, send('ZCZC S101\nMAYDAY RELAY'), { frequencyHz: 0 });
  expect(messages).toMatchObject([{ fields: { subject: null, complete: false, alert: true } }]);
});

test("a warning's places are on the map with its text, and a forecast's are not", async () => {
  const { tracks, messages, panel } = await hear({});
  const outline = [
    [54, 7],
    [54.5, 7],
    [54.5, 8],
    [54, 7],
  ];
  expect(tracks).toMatchObject([
    { kind: 'warning', id: messages[2].about, fields: { name: 'SA03', latitude: 54, longitude: 7, outline } },
    { kind: 'warning', fields: { latitude: 54.25, longitude: 7.25, text: messages[2].text } },
  ]);
  expect(panel.map).toMatchObject([{ label: 'SA03', latitude: 54.25 }, { outline }]);
});

test("NRX begins as the standard's example does", () => {
  const text = `ZCZC IE69\n${'='.repeat(34)}\n${'X'.repeat(200)}***\nNNNN`;
  const bulletin = { station: 'I', subject: 'E', serial: '69', text, bodyAt: 9, complete: true };
  const [first, second] = nrxSentences(bulletin, {
    sequence: 0,
    frequencyHz: 490_020,
    utcMs: Date.UTC(2001, 5, 27, 13, 56),
  });
  // The example has seven sentences and the checksum 09. Its text has more to escape.
  expect(first).toBe('$CRNRX,006,001,00,IE69,1,135600,27,06,2001,241,3,A,==========================*08');
  expect(second).toMatch(/^\$CRNRX,006,002,00,,,,,,,,,,========\^0D\^0AX+\*[\dA-F]{2}$/);
});

async function startPlotter() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => socket.close());
  const lines = [];
  socket.on('message', (data) => lines.push(`${data}`));
  return { udp: `127.0.0.1:${socket.address().port}`, lines };
}

/** A decoder on 518 kHz that has heard the first half of a bulletin. */
async function inMidBulletin(udp = '') {
  const frequenciesHz = [518_000];
  const messages = [];
  const decoder = await navtex.start({
    settings: { ...defaultsOf(navtex), udp },
    panel: new Proxy({}, { get: () => ({ set() {} }) }),
    emit: { text() {}, status() {}, message: (text) => messages.push(text) },
    clock: { secondsAt: () => 0, utcMsAt() {} },
    frequenciesHz,
    source: 'live',
  });
  decoder.process(cut(send('ZCZC SA01\nLIGHT UNLIT AND ADRIFT'), 0, 7).samples);
  return { decoder, frequenciesHz, messages };
}

test('one gap straight after another, in mid-word, leaves the bulletin so far', async () => {
  const { decoder, messages } = await inMidBulletin();
  decoder.gap(100);
  decoder.gap(100);
  await decoder.stop();
  expect(messages).toEqual([expect.stringMatching(/^ZCZC SA01\nLIGHT/)]);
});

test('NRX names the channel on which a bulletin was heard, though a retune cut it off', async () => {
  const { udp, lines } = await startPlotter();
  const { decoder, frequenciesHz } = await inMidBulletin(udp);
  frequenciesHz[0] = 490_000;
  decoder.retuned(490_000, 0);
  await decoder.stop();
  await expect.poll(() => lines[0]).toMatch(/,SA01,2,.*,V,LIGHT/);
});

test('NRX goes by UDP from a radio, and gives the text back', async () => {
  const { udp, lines } = await startPlotter();
  await hear({ udp, subjects: 'A' }, { source: 'live' });
  await expect.poll(() => lines.length).toBe(3);
  const fields = lines.map((line) => line.slice(0, line.indexOf('*')).split(','));
  expect(fields.map(({ length }) => length)).toEqual([14, 14, 14]);
  expect(fields[0].slice(0, 13).join()).toBe(`$CRNRX,003,001,00,SA03,0,,,,,${AREA.length + 3},0,A`);
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(82);
  const body = fields.map((all) => decodeURIComponent(all[13].replaceAll('^', '%'))).join('');
  expect(body).toBe(`${AREA}\n`.replaceAll('\n', '\r\n'));
});
