/**
 * Keeps away from a receiver that has sent us away. Each try is a fresh process, so this is kept in a file: its text
 * is the cause, and its date is when we may return.
 */
import { existsSync, mkdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import envPaths from 'env-paths';

const fileOf = (host: string): string =>
  join(process.env.SKYWAVE_HOME || envPaths('skywave', { suffix: '' }).cache, 'kiwisdr', encodeURIComponent(host));

const describe = (cause: string, until: Date): string =>
  `${cause}; it is left alone until ${until.toISOString().slice(0, 16).replace('T', ' ')} UTC`;

/** Notes how long to stay away, and returns the message for the user. */
export function stayAway(host: string, cause: string, minutes: number): string {
  const file = fileOf(host);
  const until = new Date(Date.now() + 60_000 * minutes);
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, cause);
    utimesSync(file, until, until);
    return describe(cause, until);
  } catch {
    return `${cause}; choose another radio, or it will be tried again`;
  }
}

export function checkWelcome(host: string): void {
  const file = fileOf(host);
  const until = existsSync(file) ? statSync(file).mtime : undefined;
  if (!until || until.getTime() <= Date.now()) return;
  throw new Error(`${describe(readFileSync(file, 'utf8'), until)}, unless you delete ${file}`);
}
