import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { noise } from '../../../../sdk/testing/index.ts';
import { skywave } from '../../../support/cli.ts';
import { needPeer } from '../../../support/needs.ts';
import { writePlugin } from '../../../support/plugins.ts';
import { wavBytes } from '../../../support/recordings.ts';
import { showcase } from '../../../support/showcase.ts';
import { commandLine, openTerminal } from '../../../support/tmux.ts';

beforeEach((context) => needPeer(context, 'tmux'));

const TUI = ['listen', 'demo', '--tui', '--headless'];

test('in 80 × 24: tune to a signal, load a decoder, read, unload, and resize', async () => {
  const terminal = openTerminal();
  terminal.enter(commandLine(...TUI, '--load', 'navtex'));
  await terminal.shows(/navtex 518 kHz/);
  terminal.keys('u');
  await terminal.shows(/No decoder is running/);
  terminal.keys('f', '5', '0', '4', 'Enter', 'Right', 'Right');
  await terminal.shows(/Skywave +508 kHz/);
  terminal.keys('l');
  await terminal.shows(/Decode 508 kHz as.*› /s);
  const ids = (await skywave(['plugins', '--json'])).events.map(({ id }) => id);
  terminal.keys(...Array(ids.indexOf('rtty')).fill('Down'), 'Enter');
  await terminal.shows(/rtty 50[78][.\d]* kHz.*Shift 4[45]\d Hz.*WEATHER|SEA 1.5 M/s);
  const lines = terminal.screen().split('\n');
  expect([lines[0], lines[23]]).toEqual([expect.stringContaining('Skywave'), expect.stringContaining('q quit')]);
  expect(terminal.screen()).toMatch(/╵500 .*\n▀{80}\n/);

  terminal.tmux('resize-window', '-x', '120', '-y', '40');
  await terminal.shows(/\n▀{120}\n/);
  expect(terminal.screen().split('\n')[39]).toContain('q quit');
  terminal.tmux('resize-window', '-x', '20', '-y', '5');
  await terminal.shows(/Too small/);
});

test("a stranger's plugin gets a working panel, and its text stays text", async () => {
  const terminal = openTerminal(132, 40);
  terminal.enter(commandLine(...TUI, ...showcase()));
  await terminal.shows(/Sounding 12.0 m +Tank ━+ 75 % +Beacon ● +\[Ping\].*Ark calm +40.*Buoy +54.20°N 7.90°E/s);
  expect(terminal.screen()).toMatch(/▾sonar.*Echo ─.*[⠁-⣿]/s);

  terminal.keys('s', 'Enter', 'Down', 'Down', 'Enter', '5', '0', '0', 'Enter');
  await terminal.shows(/depthM takes 1 to 99 m, not "500"/);
  terminal.keys('BSpace', 'Enter', 'Down', 'Enter', 'Down', 'Enter');
  await terminal.shows(/Depth +50\n.*Light +off\n.*Sea +rough/);
  terminal.keys('Escape');
  await terminal.shows(/Sounding 50.0 m.*Beacon ○.*Ark rough/s);

  await terminal.shows(/\{red-bg\}\{\/\}.*␛\[41m␛\]0;hacked␇/s);
  const coloured = terminal.screen('-e');
  expect(coloured).not.toContain('\x1b[41m');
  expect(terminal.ask('#{pane_title}')).not.toBe('hacked');
  // The picture is red above blue.
  expect(coloured.indexOf('38;5;196m')).toSatisfy((at) => at > 0 && at < coloured.indexOf('48;5;21m'));

  terminal.keys('w');
  await terminal.shows(/Hum ─.*Ring ─.*█.*widgets 2\/2/s);
  terminal.keys('s', 'Down', 'Enter', 'Escape');
  await terminal.shows(/Restarted after: Error: sunk/);
});

test.for(['q', 'C-c', 'SIGTERM', 'a crash', 'its duration'])('the terminal is restored after %s', async (ending) => {
  const terminal = openTerminal();
  const preload = join(terminal.home, 'preload.cjs');
  const pidFile = join(terminal.home, 'pid');
  writeFileSync(
    preload,
    `require('fs').writeFileSync(${JSON.stringify(pidFile)}, String(process.pid)); process.on('SIGUSR2', () => { throw new Error('last words'); });`,
  );
  const duration = ending === 'its duration' ? ['--duration', '2'] : [];
  terminal.enter(
    `before=$(stty -g); NODE_OPTIONS='-r ${preload}' ${commandLine(...TUI, '--load', 'rtty', ...duration)}; echo "exit $? $([ $before = $(stty -g) ] && echo same)"`,
  );
  await terminal.shows(/q quit/);
  expect(terminal.ask('#{alternate_on} #{cursor_flag}')).toBe('1 0');
  const signal = { SIGTERM: 'SIGTERM', 'a crash': 'SIGUSR2' }[ending];
  if (signal) process.kill(Number(readFileSync(pidFile, 'utf8')), signal);
  else if (duration.length === 0) terminal.keys(ending);
  await terminal.shows(ending === 'a crash' ? /last words.*exit [1-9] same/s : /exit 0 same/);
  expect(terminal.ask('#{alternate_on} #{cursor_flag}')).toBe('0 1');
});

test('keys work while samples come through standard input', async () => {
  const terminal = openTerminal();
  writeFileSync(join(terminal.home, 'a.wav'), wavBytes(noise({ kind: 'audio', rateHz: 8000 }, 2, 1)));
  terminal.enter(`cat a.wav | ${commandLine('listen', '-', '--tui', '--headless')}; echo "exit $?"`);
  await terminal.shows(/Standard input \(ended\)/);
  terminal.keys('q');
  await terminal.shows(/exit 0/);
});

test('decode shows a progress bar on a long file, and leaves only the text', async () => {
  const terminal = openTerminal();
  writeFileSync(join(terminal.home, 'a.wav'), wavBytes(noise({ kind: 'audio', rateHz: 8000 }, 60, 1)));
  const slow =
    "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5); if (++blocks % 200 === 0) emit.text('LINE\\n');";
  writePlugin(terminal.home, 'slow', `let blocks = 0; return { process() { ${slow} } };`);
  terminal.enter(`clear; ${commandLine('decode', 'a.wav', '--mode', 'slow', '--plugins', '.')}; echo done`);
  await terminal.shows(/█+░+ \d+ % +0:\d\d read, 0:\d\d to go/);
  await vi.waitFor(() => expect(terminal.screen().trim()).toMatch(/^LINE\nLINE\nLINE\ndone\n[$#]$/), 30_000);
});

test("a rule's alert rings the bell, and stays until a key is pressed", async () => {
  const terminal = openTerminal();
  const start = "let blocks = 0; return { process() { if (++blocks === 10) emit.message('gale eight', {}); } };";
  writePlugin(terminal.home, 'herald', start);
  writeFileSync(join(terminal.home, 'station.yaml'), 'version: 1\nalerts: [{ name: Wind, text: gale, sound: on }]\n');
  terminal.enter(commandLine(...TUI, '--plugins', '.', '--load', 'herald@510k'));
  await terminal.shows(/Wind: .*gale eight/);
  await expect.poll(() => terminal.ask('#{window_bell_flag}')).toBe('1');
  terminal.keys('Right');
  await expect.poll(terminal.screen, { timeout: 30_000 }).not.toContain('Wind:');
});
