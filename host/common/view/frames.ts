/** The binary frames of the stream: waterfall lines and sound. Numbers are little-endian. */
import { clamp } from '../../../sdk/dsp/math.ts';

export const LINES_PER_SECOND = 25;
/** A level of 0 is this low, and each step is this much more. */
const FLOOR_DB = -145;
const STEP_DB = 0.6;

export const levelOf = (db: number): number => clamp(Math.round((db - FLOOR_DB) / STEP_DB), 0, 255);
export const dbOf = (level: number): number => FLOOR_DB + STEP_DB * level;

/** The stretch of the band that a view shows, and in how many points. */
export interface View {
  lowHz: number;
  highHz: number;
  points: number;
}

export const MIN_VIEW_HZ = 50;
export const MAX_POINTS = 4096;

export interface Line {
  lowHz: number;
  highHz: number;
  /** True if this is from before the view connected. */
  past: boolean;
  levels: Uint8Array;
}

/** A line for a time with no samples has only the lowest level. */
export const isGap = ({ levels }: Line): boolean => levels.every((level) => level === 0);

export interface Sound {
  rateHz: number;
  channels: number;
  samples: Float32Array;
}

const LINE = 1;
const SOUND = 2;
const LINE_HEADER_BYTES = 18;
const SOUND_HEADER_BYTES = 6;

export function encodeLine({ lowHz, highHz, past, levels }: Line): Uint8Array {
  const frame = new Uint8Array(LINE_HEADER_BYTES + levels.length);
  const header = new DataView(frame.buffer);
  frame.set([LINE, Number(past)]);
  header.setFloat64(2, lowHz, true);
  header.setFloat64(10, highHz, true);
  frame.set(levels, LINE_HEADER_BYTES);
  return frame;
}

export function encodeSound({ rateHz, channels, samples }: Sound): Uint8Array {
  const frame = new DataView(new ArrayBuffer(SOUND_HEADER_BYTES + 2 * samples.length));
  frame.setUint8(0, SOUND);
  frame.setUint8(1, channels);
  frame.setUint32(2, rateHz, true);
  for (let n = 0; n < samples.length; n++)
    frame.setInt16(SOUND_HEADER_BYTES + 2 * n, Math.round(32767 * clamp(samples[n], -1, 1)), true);
  return new Uint8Array(frame.buffer);
}

export function decodeFrame(buffer: ArrayBuffer): Line | Sound {
  const frame = new DataView(buffer);
  if (frame.getUint8(0) === LINE) {
    const [lowHz, highHz] = [2, 10].map((at) => frame.getFloat64(at, true));
    return { lowHz, highHz, past: frame.getUint8(1) === 1, levels: new Uint8Array(buffer, LINE_HEADER_BYTES) };
  }
  const samples = Float32Array.from(new Int16Array(buffer, SOUND_HEADER_BYTES), (value) => value / 32768);
  return { rateHz: frame.getUint32(2, true), channels: frame.getUint8(1), samples };
}
