/** What a KiwiSDR sends: `MSG` with named values, and `SND` with samples. */
import { unescape as decode } from 'node:querystring';

const TAG_BYTES = 3;
/** After the tag come the flags, the sequence number, the S-meter and the GPS time. */
const AT = { sequence: 4, fixAge: 10, seconds: 12, nanoseconds: 16, samples: 20 };

/** GPS time as the receiver gives it, with no week. */
export interface GpsStamp {
  /** Seconds since the last fix, which stop at 252; 255 if there has been none. */
  fixAgeSeconds: number;
  secondsOfWeek: number;
}

export interface Frame {
  sequence: number;
  stamp: GpsStamp;
  /** Interleaved I and Q. */
  samples: Int16Array;
}

const tagOf = (message: Buffer): string => message.toString('latin1', 0, TAG_BYTES);

/** Empty for any other message than `MSG`. */
export function valuesOf(message: Buffer): Map<string, string> {
  const pairs = tagOf(message) === 'MSG' ? message.toString('utf8', TAG_BYTES + 1).split(' ') : [];
  return new Map(pairs.map((pair) => [pair.split('=', 1)[0], decode(pair.replace(/^[^=]*=?/, ''))]));
}

/** Undefined for any other message than `SND`. */
export function frameOf(message: Buffer): Frame | undefined {
  if (tagOf(message) !== 'SND') return undefined;
  const bytes = message.length - AT.samples;
  if (bytes <= 0 || bytes % 4) throw new Error('the receiver sends something other than IQ');
  return {
    sequence: message.readUInt32LE(AT.sequence),
    stamp: {
      fixAgeSeconds: message[AT.fixAge],
      secondsOfWeek: message.readUInt32LE(AT.seconds) + message.readUInt32LE(AT.nanoseconds) / 1e9,
    },
    samples: new Int16Array(bytes / 2).map((_, n) => message.readInt16BE(AT.samples + 2 * n)),
  };
}
