import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { runEncoder, runPlugin, sequence, silence } from 'skywave/sdk/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { blocksOf } from '../../../plugins/acars/encoder.ts';
import acars from '../../../plugins/acars/index.ts';
import { readOooi } from '../../../plugins/acars/oooi.ts';
import { AUDIO, SENDER, send } from './signals.ts';

const LONG = ['A', 'B', 'C'].map((letter) => letter.repeat(210));
const [A, B, C] = blocksOf(LONG.join(''), SENDER);
const [OFF] = blocksOf('EGLLEHAM0912', { ...SENDER, label: 'QQ' });
const UPLINK = { mode: '2', registration: 'N0TEST', label: 'C1', downlink: false, more: false };
const START_MS = Date.UTC(2024, 0, 31, 9, 12, 30);

const hear = (blocks, options = {}) => runPlugin(acars, send(blocks), options);
const fieldsOf = async (blocks) => (await hear(blocks)).messages.map(({ fields }) => fields);

test('joins blocks, past a repeated one and the traffic of others', async () => {
  const other = { ...B, registration: 'N1TEST', more: false, text: 'OTHER' };
  expect(await fieldsOf([A, B, OFF, B, other, C])).toMatchObject([
    { label: 'QQ', complete: true },
    { text: 'OTHER', complete: false },
    { text: LONG.join(''), blocks: 3, complete: true, number: 'M01A' },
  ]);
});

test('marks where a block is missing, in downlinks and in uplinks', async () => {
  expect(await fieldsOf([A, C])).toMatchObject([{ text: `${LONG[0]}[…]${LONG[2]}`, complete: false }]);
  const up = (blockId, more) => ({ ...UPLINK, blockId, text: blockId, more });
  expect(await fieldsOf([up('Z', true), up('A', false), up('C', true), up('E', false)])).toMatchObject([
    { text: 'ZA', complete: true, direction: 'up' },
    { text: 'C[…]E', complete: false },
  ]);
});

test('delivers a message whose end never comes: after a minute, or when the samples end', async () => {
  const { messages } = await runPlugin(acars, sequence(send([A]), silence(AUDIO, 63), send([OFF, B])));
  expect(messages.map(({ fields }) => [fields.text, fields.complete])).toEqual([
    [LONG[0], false],
    [OFF.text, true],
    [LONG[1], false],
  ]);
});

test.for([
  ['QP', 'KLAXKJFK1234 0450', { origin: 'KLAX', destination: 'KJFK', out: '12:34' }],
  ['QT', 'KLAXKJFK12341301', { origin: 'KLAX', destination: 'KJFK', out: '12:34', in: '13:01' }],
  ['QF', 'EWR2210ATL', { origin: 'EWR', off: '22:10', destination: 'ATL' }],
  ['QF', 'KEWR2210KATL', { origin: 'KEWR', off: '22:10', destination: 'KATL' }],
  ['Q1', 'KEWR22002210        0123KATL', { origin: 'KEWR', out: '22:00', off: '22:10', destination: 'KATL' }],
  ['Q2', 'ATL0005 120', { destination: 'ATL', eta: '00:05' }],
  ['44', 'ON02,N38333W121178,KRNO,KMHR,0806,2350,005.2', { origin: 'KRNO', destination: 'KMHR', on: '23:50' }],
  ['QP', 'KLAXKJFK2534', {}],
  ['QB', 'HELLO THERE', {}],
  ['H1', 'KLAXKJFK1234', {}],
])('label %s with "%s" reads as %o', ([label, text, expected]) => {
  expect(readOooi(label, text)).toEqual(expected);
});

test.for([
  ['full', 'From N0TEST XX0123, label QQ (off report), M01A\n  EGLL–EHAM, off 09:12\n  EGLLEHAM0912'],
  ['line', 'N0TEST  XX0123 QQ M01A EGLLEHAM0912'],
  ['verbose', '  mode 2, block 1, level -1.0 dB'],
  ['monitor', 'N0TEST  XX0123   1 heard EGLL–EHAM, off 09:12'],
])('the %s view goes to the event, the panel and the file', async ([view, expected]) => {
  const { messages, files, panel } = await hear([OFF], { settings: { view, file: 'acars.log' }, startMs: START_MS });
  expect(messages[0].text).toContain(expected);
  expect(panel.messages).toBe(`09:12:30 ${messages[0].text}\n`);
  expect(files).toEqual({ 'acars.log': `2024-01-31 09:12:30 ${messages[0].text}\n` });
});

test('the monitor gathers a flight, and starts afresh with the next', async () => {
  const on = { ...OFF, label: 'QR', text: 'EGLLEHAM1005' };
  const up = { ...UPLINK, registration: 'N1TEST', blockId: 'A', text: '' };
  expect((await hear([OFF, up, on])).panel.flights).toMatchObject([{ progress: 'EGLL–EHAM, off 09:12, on 10:05' }]);
  const next = { ...OFF, flight: 'XX0124', label: 'Q0', text: '' };
  expect((await hear([OFF, next])).panel.flights).toMatchObject([{ flight: 'XX0124', progress: '' }]);
});

test('control characters from the air reach the file as symbols, and text cannot pose as a heading', async () => {
  const block = { ...OFF, label: '\n\x1b', text: '\x1b[2J\r\nFrom X' };
  const { files, messages } = await hear([block], { settings: { file: 'a.txt' } });
  expect(files['a.txt']).toBe('00:00:00 From N0TEST XX0123, label ␛, M01A\n  ␛[2J\n  From X\n');
  expect(messages[0].fields.text).toBe(block.text);
});

async function feed(blocks, source, settings = {}) {
  const socket = createSocket('udp4');
  const datagrams = [];
  socket.on('message', (bytes) => datagrams.push(bytes.toString()));
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => socket.close());
  const { port } = socket.address();
  const all = { udp: `127.0.0.1:${port}`, file: 'a.jsonl', ...settings };
  const { files } = await hear(blocks, { source, settings: all, startMs: START_MS });
  socket.send('end', port, '127.0.0.1');
  await vi.waitUntil(() => datagrams.includes('end'));
  return { datagrams: datagrams.slice(0, -1), file: files['a.jsonl'] };
}

test("sends each block at once as acarsdec's JSON, and writes the same to a JSON file", async () => {
  const squitter = { ...UPLINK, registration: '', label: 'SQ', text: '00XS' };
  const { datagrams, file } = await feed([{ ...OFF, ack: 'K' }, A, squitter], 'live', { stationId: 'XX-TEST' });
  expect(datagrams.join('')).toBe(file);
  const [off, first, ground] = datagrams.map((datagram) => JSON.parse(datagram));
  expect(off).toEqual({
    ...{
      timestamp: 1706692350.154,
      station_id: 'XX-TEST',
      channel: 0,
      freq: 0,
      level: expect.closeTo(-0.9, 0),
      error: 0,
      mode: '2',
    },
    ...{ label: 'QQ', block_id: '1', ack: 'K', tail: 'N0TEST', flight: 'XX0123', msgno: 'M01A', text: OFF.text },
    ...{ depa: 'EGLL', dsta: 'EHAM', wloff: '0912', app: { name: 'skywave', ver: '1' } },
  });
  expect(first).toMatchObject({ end: true, ack: false, text: LONG[0] });
  expect(ground).toMatchObject({ label: 'SQ', text: '00XS' });
  for (const key of ['block_id', 'ack', 'tail']) expect(ground).not.toHaveProperty(key);
});

test.for([
  ['recording', false, 0],
  ['recording', true, 1],
  ['synthetic', true, 0],
])('a %s source with udpRecordings %s feeds %i datagrams', async ([source, udpRecordings, count]) => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  expect((await feed([OFF], source, { udpRecordings })).datagrams).toHaveLength(count);
  expect(log).toHaveBeenCalledTimes(1 - count);
});

test('the encoder sends what it is told at 8 kHz, and refuses what ACARS cannot carry', async () => {
  const sent = runEncoder(acars, 'Two\nlines', { settings: { registration: 'g-test', label: '_d' } });
  const { messages } = await runPlugin(acars, sent);
  expect(messages).toMatchObject([{ fields: { station: 'G-TEST', label: '_d', text: 'Two\r\nlines' } }]);
  expect(() => runEncoder(acars, 'Zürich')).toThrow('cannot send "ü"');
  expect(() => runEncoder(acars, 'X'.repeat(4000))).toThrow('holds 3360 characters');
});
