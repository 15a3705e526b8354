/** The WebSocket: state, panels and events as JSON, and on request the waterfall, the sound and the map. */
import type { WebSocket } from 'ws';
import { z } from 'zod';
import { isRoutine } from '../../common/view/event.ts';
import { encodeLine, encodeSound, MAX_POINTS, type Sound } from '../../common/view/frames.ts';
import { convertPixels } from '../../common/view/panel.ts';
import { frequencySchema } from '../../common/view/schemas.ts';
import type { Update } from '../../common/view/state.ts';
import type { Viewer } from '../../engine/dsp/waterfall.ts';
import type { Session } from '../../receiver/session/session.ts';
import { endIfSilent } from './pings.ts';

/** With this much unsent, a client gets no lines and no sound, which are worthless late. */
const BEHIND_BYTES = 1 << 18;
/** With this much beyond its snapshot it is cut off, to come back for a fresh one. */
const MAX_UNSENT_BYTES = 1 << 26;
const MAX_MESSAGES_PER_SECOND = 100;
/** A new view may build a channel and an FFT, so a drag is followed at this pace. */
const VIEW_MS = 80;

const messageSchema = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('view'),
    view: z
      .strictObject({ lowHz: frequencySchema, highHz: frequencySchema, points: z.int().min(16).max(MAX_POINTS) })
      .nullable(),
  }),
  z.strictObject({ type: z.literal(['sound', 'tracks', 'routine']), on: z.boolean() }),
]);

const encoded = new WeakMap<Update | Sound, Uint8Array>();

/** Each thing is encoded once, for all clients. */
function encodeOnce(thing: Update | Sound): Uint8Array {
  const base64 = (pixels: Uint8Array): string => Buffer.from(pixels).toString('base64');
  const asJson = (update: Update): Buffer =>
    Buffer.from(
      JSON.stringify(update.type === 'panel' ? { ...update, changes: convertPixels(update.changes, base64) } : update),
    );
  const bytes = encoded.get(thing) ?? ('samples' in thing ? encodeSound(thing) : asJson(thing));
  encoded.set(thing, bytes);
  return bytes;
}

/** Nothing here ever waits for the client. */
export function serveStream(socket: WebSocket, session: Session): void {
  const keepsUp = (): boolean => socket.bufferedAmount < BEHIND_BYTES;
  const send = (update: Update): void => socket.send(encodeOnce(update), { binary: false });
  for (const update of session.snapshot()) send(update);
  const maxBytes = socket.bufferedAmount + MAX_UNSENT_BYTES;

  let wantsRoutine = false;
  let leaveMap: (() => void) | undefined;
  const onUpdate = (update: Update): void => {
    if (update.type === 'event' && !wantsRoutine && isRoutine(update.event)) return;
    if (socket.bufferedAmount > maxBytes) socket.terminate();
    else if (update.type !== 'level' || keepsUp()) send(update);
  };
  const onSound = (sound: Sound): unknown => keepsUp() && socket.send(encodeOnce(sound));
  const viewer: Viewer = (line) => keepsUp() && socket.send(encodeLine(line));

  let view: Extract<z.infer<typeof messageSchema>, { type: 'view' }>['view'] = null;
  let watching = false;
  let viewTimer: NodeJS.Timeout | undefined;
  const applyView = (): void => {
    viewTimer = undefined;
    if (view && !watching) for (const line of session.waterfallPast) socket.send(encodeLine(line));
    watching ||= view !== null;
    session.watch(viewer, view ?? undefined);
  };

  let second = 0;
  let messages = 0;
  socket.on('message', (data) => {
    const now = Math.floor(performance.now() / 1000);
    messages = now === second ? messages + 1 : 1;
    second = now;
    if (messages > MAX_MESSAGES_PER_SECOND) return socket.close(1008, 'too many messages');
    try {
      const message = messageSchema.parse(JSON.parse(data.toString()));
      if (message.type === 'view') {
        view = message.view;
        viewTimer ??= setTimeout(applyView, VIEW_MS);
      } else if (message.type === 'sound') {
        session.off('sound', onSound);
        if (message.on) session.on('sound', onSound);
      } else if (message.type === 'routine') wantsRoutine = message.on;
      else if (message.on) leaveMap ??= session.map.follow(onUpdate);
      else {
        leaveMap?.();
        leaveMap = undefined;
      }
    } catch {
      socket.close(1008, 'expected a view, sound, tracks or routine message');
    }
  });

  endIfSilent(socket);
  session.on('update', onUpdate);
  socket.on('close', () => {
    clearTimeout(viewTimer);
    leaveMap?.();
    session.off('update', onUpdate).off('sound', onSound).watch(viewer, undefined);
  });
}
