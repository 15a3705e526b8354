/** Starting the page's server from the command line. */
import { randomBytes } from 'node:crypto';
import { UsageError } from '../../../sdk/errors.ts';
import type { ConsoleServer } from '../web/server.ts';

export interface ConsoleFlags {
  port?: number;
  host?: string;
  token?: string;
  open?: boolean;
}

export async function takePort({ port, host, token }: ConsoleFlags): Promise<ConsoleServer> {
  if (token !== undefined && !/^[\w.~-]{12,200}$/.test(token))
    throw new UsageError('the token must be 12 to 200 letters, digits or - _ . ~');
  if (host?.trim() === '') throw new UsageError('--host takes an address, such as 0.0.0.0');
  const access = { host, token: token ?? (host === undefined ? undefined : randomBytes(18).toString('base64url')) };
  return (await import('../web/server.ts')).openConsole(access, port);
}

/** Without a desktop, a text browser would take over the terminal. */
export async function openOnDesktop(url: string): Promise<void> {
  const { DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION, CI } = process.env;
  const desktop = ['darwin', 'win32'].includes(process.platform) || DISPLAY || WAYLAND_DISPLAY;
  if (!desktop || SSH_CONNECTION || CI) return;
  // The address has been printed, so a failure here costs one click.
  const browser = await (await import('open')).default(url).catch(() => undefined);
  browser?.on('error', () => {});
}
