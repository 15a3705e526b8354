/** The wall's part of the API. What never ends goes by WebSocket, since a browser keeps only six requests open. */

import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Router } from 'express';
import type { WebSocket } from 'ws';
import { causeOf, NotFound } from '../../common/errors.ts';
import type { WallMessage } from '../../common/view/wall.ts';
import type { Wall } from '../../services/wall/wall.ts';
import { endIfSilent } from './pings.ts';
import { bytesOf, fileBody } from './requests.ts';

const MAX_M3U_BYTES = 1 << 20;
/** With this much unsent, a viewer misses pictures. */
const BEHIND_BYTES = 1 << 18;
/** Video cannot skip, so with this much it ends. */
const MAX_UNSENT_BYTES = 16 << 20;

export function wallRoutes(wall: Wall): Router {
  const routes = Router();
  routes.post('/streams.m3u', fileBody(MAX_M3U_BYTES), async (request, response) =>
    response.json(await wall.import(bytesOf(request))),
  );
  routes.get('/streams/:name/stills/:timeMs', ({ params }, response) => {
    const still = wall.feedOf(params.name).stills.find(({ timeMs }) => `${timeMs}` === params.timeMs);
    if (!still) throw new NotFound('that picture is no longer kept');
    response.type(still.type).send(still.bytes);
  });
  routes.get('/streams/:name/parts/:id', async ({ params, headers }, response) => {
    const left = new AbortController();
    response.on('close', () => left.abort());
    const part = await wall.feedOf(params.name).parts.fetch(params.id, left.signal, headers.range);
    if (typeof part === 'string') return void response.type('application/vnd.apple.mpegurl').send(part);
    // Under another server's own type, its page or script would run as ours.
    const type = /^(video|audio)\/[\w.-]+$/.exec(part.headers.get('content-type') ?? '')?.[0];
    response.status(part.status).type(type ?? 'application/octet-stream');
    for (const name of part.headers.has('content-encoding') ? [] : ['content-length', 'content-range', 'accept-ranges'])
      if (part.headers.has(name)) response.set(name, part.headers.get(name) as string);
    await pipeline(Readable.from(part.body), response);
  });
  return routes;
}

function tell(socket: WebSocket, message: WallMessage): void {
  socket.send(JSON.stringify(message));
  if (message.type === 'ended') socket.close();
}

function watch(socket: WebSocket, wall: Wall, name: string): void {
  let maySkip = false;
  const leave = wall.feedOf(decodeURIComponent(name)).watch((message) => {
    if (!Buffer.isBuffer(message)) {
      maySkip = message.type === 'jpegs';
      tell(socket, message);
    } else if (socket.bufferedAmount < (maySkip ? BEHIND_BYTES : MAX_UNSENT_BYTES)) socket.send(message);
    else if (!maySkip) socket.terminate();
  });
  socket.on('close', leave);
}

async function goLive(socket: WebSocket, wall: Wall): Promise<void> {
  const live = new AbortController();
  socket.on('close', () => live.abort()).pause();
  const { stdin, opened, ended } = await wall.goLive(live).finally(() => socket.resume());
  socket.on('message', (data) => {
    if (stdin.writableLength < MAX_UNSENT_BYTES) stdin.write(data);
    else tell(socket, { type: 'ended', cause: 'the server or this machine does not keep up' });
  });
  await opened;
  tell(socket, { type: 'live' });
  await ended;
}

/** What serves a socket at this path, if it is the wall's. */
export function wallSockets(wall: Wall, path: string): ((socket: WebSocket) => void) | undefined {
  const [known, name] = /^\/api\/wall\/(?:live|streams\/([^/]+))$/.exec(path) ?? [];
  if (!known) return undefined;
  return async (socket) => {
    endIfSilent(socket);
    try {
      await (name ? watch(socket, wall, name) : goLive(socket, wall));
    } catch (error) {
      tell(socket, { type: 'ended', cause: causeOf(error) });
    }
  };
}
