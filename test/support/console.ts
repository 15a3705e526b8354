/** A running console, as a script and as a browser see it. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { decodeFrame } from '../../host/common/view/frames.ts';
import { startSkywave } from './cli.ts';

export async function startConsole(args: string[] = [], options = {}) {
  const run = startSkywave(['listen', '--port', '0', ...(options.json === false ? [] : ['--json']), ...args], options);
  options.onStart?.(run);
  const [url] = await run.until(() => /http:\S+(?=\n)/.exec(run.stderr));
  const { origin } = new URL(url);

  async function api(method: string, path: string, body?) {
    const response = await fetch(`${origin}/api/${path}`, {
      method,
      body: body instanceof Uint8Array ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return {
      status: response.status,
      body: response.headers.get('content-type')?.startsWith('application/json;') ? JSON.parse(text) : text,
    };
  }

  async function stream(...messages: object[]) {
    const socket = new WebSocket(`${origin.replace('http', 'ws')}/api/stream`);
    const got = { socket, updates: [], lines: [], sounds: [] };
    socket.binaryType = 'arraybuffer';
    socket.on('message', (data, binary) => {
      const item = binary ? decodeFrame(data) : JSON.parse(data.toString());
      got[binary ? ('levels' in item ? 'lines' : 'sounds') : 'updates'].push(item);
    });
    onTestFinished(() => socket.terminate());
    await once(socket, 'open');
    for (const message of messages) socket.send(JSON.stringify(message));
    return got;
  }

  async function stop() {
    run.child.kill('SIGTERM');
    await run.ended;
  }

  const state = async () => (await api('GET', 'state')).body;

  /** Waits for this much of the source's own time, which also passes in a gap. */
  async function sourceRunsOn(seconds: number) {
    const until = (await state()).source.seconds + seconds;
    await expect.poll(async () => (await state()).source.seconds, PATIENTLY).toBeGreaterThan(until);
  }

  /** Waits for several of the receiver's regular updates, in which time a source that plays would have moved on. */
  async function refreshed() {
    const { updates } = await stream();
    await run.until(() => updates.filter(({ type }) => type === 'level').length > 3);
  }
  return { run, url, origin, api, stream, stop, state, sourceRunsOn, refreshed };
}

const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];

const browsers = new Map();

/** Each test's page has a profile of its own, but one browser serves them all until the worker ends. */
async function browserWith(args: string[]) {
  const running = browsers.get(`${args}`);
  if (running?.isConnected()) return running;
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  // Without a GPU, imitating one costs more than drawing directly.
  const browser = await chromium.launch({ executablePath, args: [...QUIET, '--disable-gpu', ...args] });
  browsers.set(`${args}`, browser);
  return browser;
}

/** A page that fails the test if a script throws, or if it asks anything of another host. */
export async function openPage(url: string, { args = [], ...options } = {}) {
  const browser = await browserWith(args);
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.stack));
  page.on(
    'request',
    (request) => new URL(request.url().replace(/^blob:/, '')).hostname === '127.0.0.1' || troubles.push(request.url()),
  );
  page.setDefaultTimeout(120_000);
  onTestFinished(async () => {
    await page.context().close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** For `expect.poll`, on a machine that may be busy. */
export const PATIENTLY = { timeout: 120_000, interval: 100 };
