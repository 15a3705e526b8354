import { once } from 'node:events';
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dbOf } from '../../../../host/common/view/frames.ts';
import rtty from '../../../../plugins/rtty/index.ts';
import { runEncoder } from '../../../../sdk/testing/index.ts';
import { skywave as runToEnd } from '../../../support/cli.ts';
import { PATIENTLY, startConsole } from '../../../support/console.ts';
import { writePlugin } from '../../../support/plugins.ts';
import { wavBytes } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { showcase } from '../../../support/showcase.ts';

const LOAD = ['--load', 'navtex'];
const UPGRADE = {
  connection: 'Upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': 'AAAAAAAAAAAAAAAAAAAAAA==',
};

/** The status of a request whose path and headers go out exactly as given. */
function statusOf(origin: string, path: string, headers = {}, method = 'GET') {
  return new Promise((resolve, reject) => {
    const answered = ({ statusCode, socket }) => {
      socket.destroy();
      resolve(statusCode);
    };
    request(origin, { path, headers, method, agent: false }, answered)
      .on('upgrade', answered)
      .on('error', reject)
      .end();
  });
}

describe('guards', () => {
  const statuses = (origin, headers) =>
    Promise.all([
      statusOf(origin, '/', headers),
      statusOf(origin, '/api/state', headers),
      statusOf(origin, '/api/stream', { ...headers, ...UPGRADE }),
    ]);

  test('it binds to loopback, and refuses a foreign Origin or Host on the page, the API and the stream', async () => {
    const { origin, state } = await startConsole(LOAD);
    const { hostname, port } = new URL(origin);
    expect(hostname).toBe('127.0.0.1');
    if (existsSync('/proc/net/tcp'))
      expect(readFileSync('/proc/net/tcp', 'utf8')).toContain(
        `0100007F:${Number(port).toString(16).toUpperCase()} 00000000:0000 0A`,
      );
    for (const headers of [{}, { origin }, { host: `localhost:${port}` }])
      expect(await statuses(origin, headers)).toEqual([200, 200, 101]);
    for (const headers of [
      { origin: 'http://other.example' },
      { origin: 'null' },
      { origin: 'http://127.0.0.1:1' },
      { host: `other.example:${port}` },
      { host: `localhost.other.example:${port}`, origin: `http://localhost.other.example:${port}` },
      { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' },
    ]) {
      expect(await statuses(origin, headers)).toEqual([403, 403, 403]);
      expect(await statusOf(origin, '/api/instances/1', headers, 'DELETE')).toBe(403);
    }
    expect((await state()).instances).toHaveLength(1);
  });

  test('with --host, nothing is served without the token', async () => {
    const { origin, url } = await startConsole([...LOAD, '--host', '127.0.0.1']);
    const authorization = `Bearer ${new URL(url).searchParams.get('token')}`;
    for (const headers of [{}, { authorization: 'Bearer wrong' }, { authorization: `${authorization}x` }]) {
      expect(await statuses(origin, headers)).toEqual([401, 401, 401]);
    }
    expect(await statuses(origin, { authorization })).toEqual([200, 200, 101]);
    expect(await statuses(origin, { authorization, host: 'other.example' })).toEqual([403, 403, 403]);
    const weak = await runToEnd(['listen', '--host', '127.0.0.1', '--token', 'short']);
    expect([weak.code, weak.stderr]).toEqual([2, expect.stringContaining('12 to 200')]);
  });

  test('no file outside its folders is served, opened or written', async () => {
    const { origin, api, run, state } = await startConsole(LOAD);
    for (const path of [
      '/../skywave.js',
      '/%2e%2e/skywave.js',
      '/..%2f..%2fpackage.json',
      '/api/log/..%2f..%2fsettings.json/file',
    ]) {
      expect(await statusOf(origin, path)).toBe(404);
    }
    const name = encodeURIComponent('../plugins/<b>evil.ts');
    expect((await api('POST', `recordings?name=${name}`, Buffer.from('code'))).body).toEqual({ name: '_b_evil.ts' });
    expect((await api('POST', `recordings?name=${name}`, Buffer.from('code'))).body).toEqual({ name: '_b_evil_2.ts' });
    expect(existsSync(join(run.home, 'plugins'))).toBe(false);

    const outside = join(scratchFolder(), 'outside.wav');
    writeFileSync(outside, wavBytes(runEncoder(rtty, 'SECRET')));
    symlinkSync(outside, join(run.home, 'recordings', 'link.wav'));
    for (const path of [outside, `../..${outside}`, 'link.wav']) {
      expect((await api('PUT', 'source', { id: `recordings/${path}` })).status).toBe(404);
      expect((await api('PUT', 'source', { id: path })).status).toBe(404);
      expect((await api('POST', 'decodes', { recording: path })).status).toBe(404);
      expect((await api('DELETE', `recordings/${encodeURIComponent(path)}`)).status).toBe(404);
    }
    expect((await api('POST', 'instances', { plugin: join(run.home, 'recordings', '_b_evil.ts') })).status).toBe(400);
    expect((await state()).source.id).toBe('demo');
  });

  test('sizes, rates and shapes are limited, each with its reason', async () => {
    const { origin, api, stream } = await startConsole(LOAD);
    expect((await api('POST', 'instances', { plugin: 'x'.repeat(70_000) })).status).toBe(413);
    expect(await statusOf(origin, '/api/recordings?name=a', { 'content-length': 2 ** 33 }, 'POST')).toBe(413);
    expect((await api('POST', 'instances', Buffer.from('{'))).status).toBe(400);
    for (const [method, path, body, reason] of [
      ['POST', 'instances', { plugin: 'rtty', frequencyHz: '500k' }, /^frequencyHz: .*number/],
      ['POST', 'instances', { plugin: 'rtty', frequencyHz: 9e9 }, /holds 404 kHz to 596 kHz/],
      ['PATCH', 'listening', { lowHz: 3000 }, /at least 50 Hz above/],
      ['PATCH', 'instances/9', { frequencyHz: 5e5 }, /no instance 9/],
      ['GET', 'log?from=yesterday', undefined, /^from: .*UTC time/],
      ['GET', 'log?limit=9999', undefined, /^limit/],
    ]) {
      expect((await api(method, path, body)).body.error).toMatch(reason);
    }
    for (const [messages, code] of [
      [[{ type: 'eval' }], 1008],
      [[{ type: 'x'.repeat(5000) }], 1009],
      [Array(300).fill({ type: 'sound', on: false }), 1008],
    ]) {
      expect((await once((await stream(...messages)).socket, 'close'))[0]).toBe(code);
    }
    // In one write, so that the client's own speed plays no part.
    const { host, hostname, port } = new URL(origin);
    const flood = connect(Number(port), hostname).setEncoding('latin1');
    flood.write(`GET /api/none HTTP/1.1\r\nHost: ${host}\r\n\r\n`.repeat(2500));
    let answers = '';
    for await (const text of flood) {
      answers += text;
      if (answers.includes('HTTP/1.1 429')) break;
    }
    expect(answers).toContain('HTTP/1.1 429');
  });
});

test('a client that stops reading is cut off, and neither the radio nor another client waits for it', async () => {
  const folder = scratchFolder();
  const picture = '{ width: 1000, height: 1000, channels: 1, pixels: new Uint8Array(1e6) }';
  writePlugin(
    folder,
    'flood',
    `const picture = ${picture}; return { process() { panel.shot.set(picture); } };`,
    'panel: { shot: widget.picture() },',
  );
  const { stream, state, run } = await startConsole(['--plugins', folder, '--load', 'flood', '--load', 'rtty@500k']);
  const watch = { type: 'view', view: { lowHz: 0, highHz: 1e6, points: 4096 } };
  const [slow, prompt] = [await stream(watch, { type: 'sound', on: true }), await stream(watch)];
  slow.socket.pause();
  const pictures = () => prompt.updates.filter(({ changes }) => changes?.[0]?.key === 'shot').length;
  await run.until(() => pictures() > 90 && run.textOf().includes('THIS IS A SYNTHETIC'));
  const { source, instances } = await state();
  expect(instances.map(({ lostSamples }) => lostSamples)).toEqual([0, 0]);
  expect(prompt.lines.length / source.seconds).toBeGreaterThan(5);
  slow.socket.resume();
  await run.until(() => slow.socket.readyState === slow.socket.CLOSED);
  expect(prompt.socket.readyState).toBe(prompt.socket.OPEN);
});

test('a script uploads a recording, makes it the source, sees its waterfall and gain, and plays it again', async () => {
  const { api, stream, state, run } = await startConsole(['--load', 'rtty@500k']);
  await api('POST', 'recordings?name=cq.wav', wavBytes(runEncoder(rtty, 'CQ DE N0CALL', { centerHz: 2000 })));
  await api('POST', 'recordings?name=bad.wav', Buffer.from('RIFF....WAVE'));
  expect(await api('PUT', 'source', { id: 'recordings/bad.wav' })).toMatchObject({
    status: 422,
    body: { error: expect.stringContaining('header') },
  });
  expect((await state()).source).toMatchObject({ id: 'demo', ended: false });

  const client = await stream({ type: 'view', view: { lowHz: 0, highHz: 4000, points: 400 } });
  const peakDb = async () => {
    await api('PUT', 'source', { id: 'recordings/cq.wav' });
    client.lines.length = 0;
    await expect.poll(async () => (await state()).source.ended, PATIENTLY).toBe(true);
    return dbOf(Math.max(...client.lines.filter(({ highHz }) => highHz < 5000).flatMap(({ levels }) => [...levels])));
  };
  const plainDb = await peakDb();
  expect(run.textOf()).toContain('CQ DE N0CALL');
  await api('PATCH', 'source', { gainDb: -30 });
  expect(Math.abs((await peakDb()) - plainDb + 30)).toBeLessThan(1);
  expect((await api('PUT', 'source', { id: 'demo' })).body).toMatchObject({
    source: { gainDb: 0 },
    instances: [{ frequenciesHz: [500_000] }],
  });
});

test("a plugin's sound is played in place of the dial's, and becomes a file in the log", async () => {
  const { api, stream, run } = await startConsole([...showcase(), '--set', 'ship=Siren']);
  const { sounds } = await stream({ type: 'sound', on: true });
  await run.until(() => sounds.at(-1)?.rateHz === 16_000);
  await api('PATCH', 'listening', { instance: 1 });
  await run.until(() => sounds.at(-1).rateHz === 8000 && Math.abs(sounds.at(-1).samples[0] - 0.25) < 0.001);
  await api('DELETE', 'instances/1');
  const [entry] = (await api('GET', 'log?type=audio')).body;
  expect((await api('GET', `log/${entry.id}/file`)).body).toMatch(/^RIFF/);
  await run.until(() => sounds.at(-1).rateHz === 16_000);
  await api('DELETE', `log/${entry.id}`);
  expect(readdirSync(join(run.home, 'log', 'files'))).toEqual([]);
});

test('a port in use is named', async () => {
  const { origin } = await startConsole(LOAD);
  const second = await runToEnd(['listen', '--port', new URL(origin).port]);
  expect([second.code, second.stderr]).toEqual([
    1,
    expect.stringMatching(/^skywave: .*in use; name another with --port\n$/),
  ]);
});

test.runIf(process.platform === 'linux')('--open starts the browser where there is a desktop', async () => {
  const folder = scratchFolder();
  const browser = join(folder, 'browser');
  writeFileSync(browser, `#!/bin/sh\necho "$1" >> ${folder}/opened\n`);
  chmodSync(browser, 0o755);
  const env = {
    BROWSER: browser,
    CI: '',
    SSH_CONNECTION: '',
    WAYLAND_DISPLAY: '',
    XDG_CURRENT_DESKTOP: 'X-Generic',
    XDG_DATA_DIRS: folder,
    XDG_CONFIG_DIRS: folder,
    HOME: folder,
  };
  await startConsole([...LOAD, '--open'], { env: { ...env, DISPLAY: '' } });
  const { url, run } = await startConsole([...LOAD, '--open'], { env: { ...env, DISPLAY: ':987' } });
  await run.until(() => existsSync(join(folder, 'opened')) && readFileSync(join(folder, 'opened'), 'utf8'));
  expect(readFileSync(join(folder, 'opened'), 'utf8')).toBe(`${url}\n`);
});
