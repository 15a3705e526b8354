import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { Log } from '../../../../../host/receiver/store/log.ts';
import { mergeReports, putOwnMessage } from '../../../../../host/receiver/store/merge.ts';
import { mailTransport } from '../../../../../host/services/station/outputs/mail.ts';
import { ftpPlace } from '../../../../../host/services/station/outputs/places.ts';
import { Outbox } from '../../../../../host/services/station/outputs/queue/outbox.ts';
import { Broker } from '../../../../../host/services/station/outputs/sites/broker.ts';
import { webhookTransport } from '../../../../../host/services/station/outputs/webhook.ts';
import { scratchFolder } from '../../../../support/scratch.ts';
import { makeCertificate, startFtp, startHttp, startMosquitto, startSmtp } from '../../../../support/servers.ts';

const PATIENTLY = { timeout: 60_000 };

function openOutbox(transports, path = join(scratchFolder(), 'outbox.sqlite')) {
  const notices = [];
  const outbox = new Outbox(path, (text) => notices.push(text));
  outbox.setTransports(new Map(Object.entries(transports)));
  onTestFinished(() => outbox.close());
  return { outbox, notices };
}

test('an item that is refused for good holds up no other, and a disk that fails loses none', async () => {
  const hook = await startHttp(({ body }) => [body.includes('bad') ? 400 : 200]);
  const blocked = join(scratchFolder(), 'file');
  writeFileSync(blocked, '');
  const transport = webhookTransport(new URL(`http://127.0.0.1:${hook.port}/`));
  const { outbox, notices } = openOutbox({ hook: transport }, join(blocked, 'outbox.sqlite'));
  for (const word of ['bad', 'good']) outbox.add('hook', { word });
  await expect
    .poll(() => outbox.states, PATIENTLY)
    .toEqual([
      { name: 'hook', waiting: 0, delivered: 1, problem: null },
      { name: 'hook, set aside', waiting: 1, delivered: 0, problem: 'it answers 400' },
    ]);
  expect(notices).toEqual(['hook has refused a delivery, which is set aside: it answers 400']);
  expect(outbox.warnings).toEqual([expect.stringContaining('new deliveries wait in memory')]);
});

test('a wrong password that the server repeats is not shown, and an unknown certificate is refused', async (context) => {
  const { tls } = makeCertificate(context);
  const [ftp, smtp] = await Promise.all([startFtp({ password: 'right', tls }), startSmtp({ password: 'right', tls })]);
  const account = (url) => ({ server: new URL(url), user: 'sky', password: 'hunter2' });
  const viaFtp = (scheme) => {
    const { put, secrets } = ftpPlace(account(`${scheme}://127.0.0.1:${ftp.port}`));
    return { secrets, deliver: () => put([]) };
  };
  const mail = mailTransport({ ...account(`smtp://127.0.0.1:${smtp.port}`), from: 'a@example.org' });
  const { outbox } = openOutbox({ ftp: viaFtp('ftp'), ftps: viaFtp('ftps'), mail });
  for (const name of ['ftp', 'ftps', 'mail']) outbox.add(name, { id: 1, to: ['b@example.org'] });
  await expect
    .poll(() => outbox.states.map(({ problem }) => problem), PATIENTLY)
    .toEqual(['530 … is the wrong password', ...Array(2).fill(expect.stringMatching(/self.signed certificate/))]);
  outbox.discard('ftp');
  expect(outbox.states.map(({ waiting }) => waiting)).toEqual([0, 1, 1]);
});

test('a message that several sites hear is one entry, in whatever order and however often they tell of it', () => {
  const heard = (source, timeMs, more = {}) => ({
    ...{ type: 'message', plugin: 'ft8', text: 'CQ K1ABC FN42', frequencyHz: 14_075_000, snrDb: -3, station: 'K1ABC' },
    ...{ source, timeMs: 1.9e12 + timeMs, fields: { site: source }, synthetic: false, at: 0, file: null, ...more },
  });
  const log = new Log(scratchFolder());
  const reports = [heard('boat', 0), heard('mast', 400), heard('boat', 30_000), heard('hut', -1, { frequencyHz: 7e6 })];
  const merge = () =>
    mergeReports(
      log,
      reports.map((entry) => ({ entry })),
    ).length;
  expect(merge()).toBe(3);
  putOwnMessage(log, heard('rtlsdr', 200, { fields: {} }));
  expect(merge()).toBe(0);
  expect(log.search({}).map(({ source, fields }) => [source, fields.alsoHeard?.map(({ site }) => site)])).toEqual([
    ['boat', undefined],
    ['rtlsdr', ['boat', 'mast']],
    ['hut', undefined],
  ]);
});

test('an MQTT message that could not be kept comes again', async (context) => {
  const { port } = await startMosquitto(context);
  const server = new URL(`mqtt://127.0.0.1:${port}`);
  const tries = [];
  const broker = new Broker(
    { server, topic: 'skywave' },
    {
      ...{ clientId: 'attic', subscriptions: ['boat/events'], will: { topic: 'gone', payload: '' } },
      connected() {},
      receive([{ payload }]) {
        if (tries.push(`${payload}`) === 1) throw new Error('the disk is full');
      },
    },
  );
  onTestFinished(() => broker.close());
  await expect.poll(() => broker.connected, PATIENTLY).toBe(true);
  // Once this is taken, so is the subscription that went before it.
  await broker.publish([{ topic: 'attic/events', payload: '' }]);
  // Another client sends it: one whose line is cut may send its own message twice.
  const boat = await connectAsync(server.href);
  await boat.publishAsync('skywave/boat/events', 'gale', { qos: 1 });
  await boat.endAsync();
  await expect.poll(() => tries, PATIENTLY).toEqual(['gale', 'gale']);
});
