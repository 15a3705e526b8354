/** A shell in a tmux server of the test's own. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { BIN } from './cli.ts';
import { scratchFolder } from './scratch.ts';

const quoted = (word: string) => `'${word.replaceAll("'", `'\\''`)}'`;

export const commandLine = (...args: string[]) => [process.execPath, BIN, ...args].map(quoted).join(' ');

export function openTerminal(columns = 80, rows = 24) {
  const home = scratchFolder();
  const env = { ...process.env, SKYWAVE_HOME: home, LC_ALL: 'C.UTF-8', TMUX: undefined };
  const tmux = (...args: string[]) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', join(home, 'tmux'), ...args], { env, encoding: 'utf8' });
  tmux('new-session', '-d', '-x', `${columns}`, '-y', `${rows}`, '-c', home, 'sh');
  onTestFinished(() => void tmux('kill-server'));
  const screen = (...options: string[]) => tmux('capture-pane', '-p', ...options);
  return {
    home,
    tmux,
    screen,
    keys: (...keys: string[]) => tmux('send-keys', ...keys),
    enter(line: string) {
      tmux('send-keys', '-l', '--', line);
      tmux('send-keys', 'Enter');
    },
    ask: (format: string) => tmux('display-message', '-p', format).trim(),
    shows: (pattern: RegExp) =>
      vi
        .waitUntil(() => pattern.exec(screen()), { timeout: 60_000, interval: 50 })
        .catch(() => {
          throw new Error(`the screen does not show ${pattern}:\n${screen()}`);
        }),
  };
}
