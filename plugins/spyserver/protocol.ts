/** SpyServer's commands and messages. Every field is 32 bits, little-endian. */
import type { Connection, RawSamples } from 'skywave/sdk';

const VERSION = 0x020006a4;
const HEADER_BYTES = 20;
const MAX_BODY_BYTES = 1 << 20;
const SETTINGS = { streamMode: 0, streaming: 1, gain: 2, format: 100, center: 101, decimation: 102, digitalGain: 103 };

export const DEVICE_INFO = 0;
export const CLIENT_SYNC = 1;
/** A block of IQ has this type, plus its format less one. */
const FIRST_IQ = 100;
export const FORMAT_S16 = 2;

export interface Message {
  type: number;
  /** What the server has amplified these samples by. */
  gainDb: number;
  sequence: number;
  body: Buffer;
}

const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values, Math.round).buffer);

export function sayHello(server: Connection): void {
  const name = Buffer.from('Skywave');
  server.write(Buffer.concat([words(0, 4 + name.length, VERSION), name]));
}

export function set(server: Connection, name: keyof typeof SETTINGS, value: number): void {
  server.write(words(2, 8, SETTINGS[name], value));
}

export async function readMessage(server: Connection): Promise<Message> {
  const header = await server.read(HEADER_BYTES);
  const length = header.readUInt32LE(16);
  // Only the major version has to agree.
  if (header[3] !== VERSION >> 24 || length > MAX_BODY_BYTES) throw new Error('what answers there is no SpyServer 2');
  const [type, gainDb, sequence] = [header.readUInt16LE(4), header.readInt16LE(6), header.readUInt32LE(12)];
  return { type, gainDb, sequence, body: await server.read(length) };
}

function fieldsOf(body: Buffer, count: number): number[] {
  if (body.length < 4 * count) throw new Error("the server's description of itself is cut short");
  return Array.from({ length: count }, (_, at) => body.readUInt32LE(4 * at));
}

export interface DeviceInfo {
  type: number;
  /** The rates, by the exponent of their decimation. */
  rates: Map<number, number>;
  /** How much of any rate its filters pass, where it says so. */
  passedShare?: number;
  maxGain: number;
  lowHz: number;
  highHz: number;
  forcedFormat: number;
}

export function readDeviceInfo(body: Buffer): DeviceInfo {
  const [type, , fullRateHz, passedHz, stages, , maxGain, lowHz, highHz, , minStage, forcedFormat] = fieldsOf(body, 12);
  const exponents = Array.from({ length: Math.min(stages, 16) + 1 }, (_, n) => n).filter((n) => n >= minStage);
  if (type === 0 || !fullRateHz || exponents.length === 0 || lowHz > highHz) throw new Error('the server has no radio');
  const rates = new Map(exponents.map((exponent) => [exponent, fullRateHz / 2 ** exponent]));
  const passedShare = passedHz > 0 && passedHz <= fullRateHz ? passedHz / fullRateHz : undefined;
  return { type, rates, passedShare, maxGain, lowHz, highHz, forcedFormat };
}

export interface ClientSync {
  /** False where the owner or another client has the radio: this one can only move within its band. */
  inControl: boolean;
  gain: number;
  deviceCenterHz: number;
  lowHz: number;
  highHz: number;
}

export function readClientSync(body: Buffer): ClientSync {
  const [inControl, gain, deviceCenterHz, , , lowHz, highHz] = fieldsOf(body, 7);
  return { inControl: inControl !== 0, gain, deviceCenterHz, lowHz, highHz };
}

const READERS: { bytes: number; read(body: Buffer, at: number): number }[] = [
  { bytes: 1, read: (body, at) => (body[at] - 128) / 2 ** 7 },
  { bytes: 2, read: (body, at) => body.readInt16LE(at) / 2 ** 15 },
  { bytes: 3, read: (body, at) => body.readIntLE(at, 3) / 2 ** 23 },
  { bytes: 4, read: (body, at) => body.readFloatLE(at) },
];

/** Undefined if the message is no IQ. The server's gain, which changes as it likes, is undone. */
export function samplesOf({ type, gainDb, body }: Message): RawSamples | undefined {
  const reader = READERS[type - FIRST_IQ];
  if (!reader) return undefined;
  const { bytes, read } = reader;
  const scale = 10 ** (-gainDb / 20);
  const samples = new Float32Array(2 * Math.floor(body.length / bytes / 2));
  for (let n = 0; n < samples.length; n++) samples[n] = scale * read(body, n * bytes);
  return samples;
}
