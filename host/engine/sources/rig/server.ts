/** The part of rigctld's protocol that gpredict and Hamlib's own network client use. */
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { parseAddress } from '../../../../sdk/connection.ts';
import { causeOf, Failure } from '../../../common/errors.ts';
import { LISTENING_MODES, type Listening, passband } from '../../../common/view/listening.ts';
import { RIGCTL_PORT } from './link.ts';
import { findMode } from './modes.ts';

/** What a client can read and do. */
export interface Remote {
  listening(): Listening;
  tune(frequencyHz: number): Promise<void>;
  setMode(mode: Listening['mode']): Promise<void>;
  /** A satellite has risen, or set. */
  pass(begins: boolean): void;
}

const MAX_CLIENTS = 8;
const MAX_LINE_LENGTH = 1000;
const OK = 'RPRT 0';
const BAD_VALUE = 'RPRT -1';
const NOT_IMPLEMENTED = 'RPRT -4';
const REJECTED = 'RPRT -9';

const LONG_NAMES = new Map(
  Object.entries({ F: 'freq', M: 'mode', T: 'ptt', V: 'vfo', S: 'split_vfo' }).flatMap(([letter, name]) => [
    [`\\set_${name}`, letter],
    [`\\get_${name}`, letter.toLowerCase()],
  ]),
);

/** AM, CW, USB, LSB and FM. */
const MODE_BITS = '0x2f';
const END_OF_RANGES = '0 0 0 0 0 0 0';
/** Protocol, model and region; what it receives, sends, steps by and filters; then twelve things that it has not. */
const STATE = [
  ...['0', '2', '1', `0 100000000000 ${MODE_BITS} -1 -1 0x1 0x0`, END_OF_RANGES, END_OF_RANGES],
  ...[`${MODE_BITS} 1`, '0 0', `${MODE_BITS} 2700`, '0 0', ...Array(12).fill('0')],
];

async function answer(remote: Remote, [word, value = '']: string[]): Promise<(string | number)[]> {
  const done = (work: Promise<void>): Promise<string[]> =>
    work.then(
      () => [OK],
      () => [REJECTED],
    );
  switch (LONG_NAMES.get(word) ?? word) {
    case 'f':
      return [Math.round(remote.listening().frequencyHz)];
    case 'F':
      return /^\d{1,12}([.,]\d*)?$/.test(value)
        ? done(remote.tune(Math.round(Number(value.replace(',', '.')))))
        : [BAD_VALUE];
    case 'm': {
      const { lowHz, highHz } = passband(remote.listening());
      return [remote.listening().mode.toUpperCase(), Math.round(highHz - lowHz)];
    }
    case 'M': {
      if (value === '?') return [LISTENING_MODES.join(' ').toUpperCase()];
      const mode = findMode(value);
      return mode ? done(remote.setMode(mode.listening)) : [BAD_VALUE];
    }
    case 'AOS':
    case 'LOS':
      return done((async () => remote.pass(word === 'AOS'))());
    case 'v':
      return ['VFOA'];
    case 'V':
      return [OK];
    case 's':
      return [0, 'VFOA'];
    // It only receives.
    case 'S':
    case 'T':
      return [value === '0' ? OK : REJECTED];
    case 't':
    case '\\chk_vfo':
    case '\\get_lock_mode':
      return [0];
    case '\\get_powerstat':
      return [1];
    case '\\dump_state':
      return STATE;
    default:
      return [NOT_IMPLEMENTED];
  }
}

async function serve(socket: Socket, ready: Promise<Remote>): Promise<void> {
  let rest = '';
  for await (const text of socket.setEncoding('latin1').iterator({ destroyOnReturn: false })) {
    const lines = (rest + text).split('\n');
    rest = lines.pop() as string;
    for (const line of lines.map((typed) => typed.trim()).filter(Boolean)) {
      // A web page can make a browser send a request here, with commands as its body.
      if (/^q$| HTTP\/\d/i.test(line)) return;
      if (!socket.write(`${(await answer(await ready, line.split(/\s+/))).join('\n')}\n`)) await once(socket, 'drain');
    }
    if (rest.length > MAX_LINE_LENGTH) return;
  }
}

export interface RigServer {
  address: string;
  /** Until this is called, commands wait. */
  serve(remote: Remote): void;
  close(): void;
}

/** `typed` is empty, a port, or an address and a port. */
export async function openRigServer(typed: string): Promise<RigServer> {
  const anyPort = typed === '0';
  const { host, port } = parseAddress(anyPort ? '' : typed.replace(/^\d+$/, ':$&'), RIGCTL_PORT);
  let give = (_: Remote): void => {};
  const ready = new Promise<Remote>((resolve) => {
    give = resolve;
  });
  const sockets = new Set<Socket>();
  // A client may stop sending and still wait for its answers.
  const server = createServer({ allowHalfOpen: true, noDelay: true }, async (socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    await serve(socket, ready).catch(() => {});
    socket.destroySoon();
  });
  server.maxConnections = MAX_CLIENTS;
  await once(server.listen(anyPort ? 0 : port, host), 'listening').catch((error) => {
    const cause = error.code === 'EADDRINUSE' ? 'the port is in use; name another' : causeOf(error);
    throw new Failure(`cannot serve rigctl on ${host}:${port}: ${cause}`);
  });
  return {
    address: `${host}:${(server.address() as AddressInfo).port}`,
    serve: give,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
