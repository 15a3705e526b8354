import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PATIENTLY } from '../../../../support/console.ts';
import { scratchFolder } from '../../../../support/scratch.ts';
import { makeCertificate, startFtp, startHttp, startMosquitto, startSmtp } from '../../../../support/servers.ts';
import { greyOf, startSite } from '../site.ts';

test('a message and a picture that waited in queues of version 1 reach every server', async (context) => {
  const password = 'secret';
  const { tls, path } = makeCertificate(context);
  const [broker, smtp, ftp, hook] = await Promise.all([
    startMosquitto(context),
    startSmtp({ password, tls }),
    startFtp({ password }),
    startHttp(),
  ]);
  const login = `user: sky, password: ${password}`;
  const mqtt = `server: "mqtt://127.0.0.1:${broker.port}"`;
  const attic = await startSite(`station: { name: attic }\nmqtt: { ${mqtt}, collect: on }`);
  await expect.poll(async () => (await attic.station()).sites.length, PATIENTLY).toBe(1);

  const home = scratchFolder();
  cpSync(new URL('version-1', import.meta.url), join(home, 'stations/station'), { recursive: true });
  const settings = `
station: { name: boat }
mqtt: { ${mqtt} }
mail: { server: "smtp://127.0.0.1:${smtp.port}", from: boat@example.org, ${login} }
ftp: { server: "ftp://127.0.0.1:${ftp.port}", ${login} }
publish: { email: me@example.org, archive: on }
alerts: [{ name: Gale, text: gale, webhook: "http://127.0.0.1:${hook.port}/" }]`;
  const boat = await startSite(settings, { home, env: { NODE_EXTRA_CA_CERTS: path } });
  await expect
    .poll(async () => (await boat.station()).deliveries.map(({ delivered }) => delivered), PATIENTLY)
    .toEqual([1, 1, 2, 1]);

  expect(smtp.letters.map(({ attachments: [file] }) => greyOf(file.content))).toEqual([7]);
  expect(hook.requests.map(({ body }) => JSON.parse(body).entry.text)).toEqual(['GALE 8']);
  const pictures = readdirSync(ftp.root).filter((name) => name.endsWith('.png'));
  expect(pictures.map((name) => greyOf(readFileSync(join(ftp.root, name))))).toEqual([7, 7]);
  await expect
    .poll(async () => (await attic.logged('source=boat')).map(({ text }) => text), PATIENTLY)
    .toEqual(['GALE 8', 'Grey 7']);
});
