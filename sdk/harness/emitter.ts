import type { Emitter, Fields, MessageOrigin, Origin, PictureOrigin, PluginEvent, Stamp } from '../events.ts';
import { isWholePicture, packSignal } from './picture.ts';
import { TrackFilter } from './track-filter.ts';

function checkText(name: string, text: unknown): void {
  if (typeof text !== 'string') throw new TypeError(`${name} must be a string, not ${typeof text}`);
}

/** JSON would give this value back as it is. */
const isPlain = (value: unknown): boolean =>
  typeof value === 'string' || typeof value === 'boolean' || (Number.isFinite(value) && !Object.is(value, -0));

/** A copy that later changes cannot reach, and that is known to print as JSON. */
function snapshot(fields: Fields): Fields {
  // The fields of a busy mode's frames are mostly flat, and JSON is a slow way to copy those.
  const isFlat = fields?.constructor === Object && Object.values(fields).every(isPlain);
  return isFlat ? { ...fields } : JSON.parse(JSON.stringify(fields ?? {}));
}

/** The `emit` of a running plugin. It checks its arguments here, where a mistake is the plugin's own fault. */
export function createEmitter(stamp: (origin?: Origin) => Stamp, send: (event: PluginEvent) => void): Emitter {
  const tracks = new TrackFilter();
  return {
    text(text, origin) {
      checkText('the text of emit.text', text);
      if (text) send({ type: 'text', ...stamp(origin), text });
    },
    message(text, fields, origin?: MessageOrigin) {
      checkText('the text of emit.message', text);
      const marks = {
        ...(origin?.routine && { routine: true as const }),
        ...(origin?.about && { about: `${origin.about}` }),
        ...(origin?.identity && { identity: `${origin.identity}` }),
      };
      send({ type: 'message', ...stamp(origin), text, fields: snapshot(fields), ...marks });
    },
    track(id, kind, fields, origin) {
      const stamped = stamp(origin);
      const { refused, news } = tracks.take(id, kind, fields ?? {}, stamped.at);
      if (news) send({ type: 'track', ...stamped, id, kind, fields: snapshot(news) });
      return !refused;
    },
    status(fields, origin) {
      send({ type: 'status', ...stamp(origin), fields: snapshot(fields) });
    },
    picture({ width, height, channels, pixels }, mode, origin: PictureOrigin | undefined, signal) {
      checkText('the mode of emit.picture', mode);
      if (!isWholePicture({ width, height, channels, pixels })) {
        throw new RangeError(`emit.picture: ${pixels.length} bytes are not ${width} × ${height} × ${channels}`);
      }
      send({
        type: 'picture',
        ...stamp(origin),
        mode,
        picture: { width, height, channels, pixels: new Uint8Array(pixels) },
        ...(origin?.continues && { continues: true as const }),
        ...(signal && { signal: packSignal(signal) }),
      });
    },
    audio(samples, { rateHz, channels = 1, keep = true }, origin) {
      if (!(rateHz >= 1 && rateHz <= 1e7) || ![1, 2].includes(channels) || samples.length % channels !== 0) {
        throw new RangeError('emit.audio needs a rateHz, and whole frames of 1 or 2 channels');
      }
      send({ type: 'audio', ...stamp(origin), samples: new Float32Array(samples), rateHz, channels, keep });
    },
    endAudio() {
      send({ type: 'audio-end', ...stamp() });
    },
  };
}
