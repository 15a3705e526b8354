/** Who may talk to the console: a page of another site, even in the user's own browser, may not. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';

export interface Access {
  /** What `--host` named. With it comes a token. */
  host?: string;
  token?: string;
}

export interface Refusal {
  status: 401 | 403;
  error: string;
}

const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];

/** Cookies are shared between ports, and one machine may run several consoles. */
export const cookieName = (request: IncomingMessage): string => `skywave_${request.socket.localPort}`;

/** A name that another party could point at this machine is refused: that is DNS rebinding. An address cannot be. */
function isOwnHost(header: string, { host }: Access): boolean {
  const name = /^(\[[\da-f:.]+\]|[\w.-]+)(:\d+)?$/.exec(header)?.[1] ?? '';
  if (LOOPBACK_NAMES.includes(name)) return true;
  if (host === undefined) return false;
  const ownNames = [host, hostname(), `${hostname()}.local`].map((own) => own.toLowerCase());
  return ownNames.includes(name) || isIP(name.replace(/^\[|\]$/g, '')) !== 0;
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

function hasToken(request: IncomingMessage, token: string): boolean {
  const { authorization = '', cookie = '' } = request.headers;
  const offered = [
    /^Bearer (.+)$/i.exec(authorization)?.[1],
    new RegExp(`(?:^|; *)${cookieName(request)}=([^;]*)`).exec(cookie)?.[1],
    new URLSearchParams(request.url?.split('?')[1]).get('token'),
  ];
  return offered.some((candidate) => candidate && timingSafeEqual(digest(candidate), digest(token)));
}

export function refusalOf(request: IncomingMessage, access: Access): Refusal | undefined {
  const { origin, 'sec-fetch-site': site, 'sec-fetch-mode': mode } = request.headers;
  const host = request.headers.host?.toLowerCase() ?? '';
  if (!isOwnHost(host, access)) return { status: 403, error: 'this is not a name of the machine that Skywave runs on' };
  const foreignOrigin = origin !== undefined && origin.toLowerCase().replace(/^https?:\/\//, '') !== host;
  // Images and scripts carry no Origin. A link to the page may be followed from anywhere.
  const isLink = mode === 'navigate' && request.method === 'GET' && !/^\/api/i.test(request.url ?? '');
  const embedded = (site === 'cross-site' || site === 'same-site') && !isLink;
  if (foreignOrigin || embedded) return { status: 403, error: 'requests from other sites are refused' };
  if (access.token !== undefined && !hasToken(request, access.token))
    return { status: 401, error: 'this needs the token: open the link that Skywave printed when it started' };
  return undefined;
}
