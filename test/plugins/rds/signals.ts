/** RDS as a transmitter makes it. The benchmark uses these too. */
import { toRadio } from '../../../sdk/harness/transmit.ts';
import { fromDb, joinBlocks, Resampler, TAU } from '../../../sdk/index.ts';
import { noiseDeviation } from '../../../sdk/testing/impairments.ts';
import { Random, type Recording } from '../../../sdk/testing/index.ts';

export const MULTIPLEX_RATE_HZ = 171_000;
export const GROUP_SECONDS = 104 / 1187.5;
const SAMPLES_PER_BIT = 144;

function bitsOf([a, b, c, d]: number[]): number[] {
  const offsets = [0x0fc, 0x198, b & 0x800 ? 0x350 : 0x168, 0x1b4];
  return [a, b, c, d].flatMap((word, block) => {
    let check = 0;
    for (let bit = 15; bit >= 0; bit--)
      check = ((check << 1) ^ (((check >> 9) ^ (word >> bit)) & 1 ? 0x1b9 : 0)) & 0x3ff;
    return [...((word << 10) | (check ^ offsets[block])).toString(2).padStart(26, '0')].map(Number);
  });
}

/** The standard's filter, cos(π f / 4750 Hz), in time. */
const PULSE = Float32Array.from({ length: 4 * SAMPLES_PER_BIT + 1 }, (_, at) => {
  const bits = at / SAMPLES_PER_BIT - 2 + 1e-6;
  return Math.cos(4 * Math.PI * bits) / (1 - 64 * bits * bits);
});

/** The subcarrier alone, with a power of 1, and a few bits before and after the groups. */
export function subcarrierOf(groups: number[][], carrierHz = 57_000): Float32Array {
  const bits = [0, 0, ...groups.flatMap(bitsOf), 0, 0];
  const samples = new Float32Array(bits.length * SAMPLES_PER_BIT + 2 * PULSE.length);
  let level = 1;
  for (const [index, bit] of bits.entries()) {
    if (bit) level = -level;
    for (let at = 0; at < PULSE.length; at++) {
      samples[index * SAMPLES_PER_BIT + at] += level * PULSE[at];
      samples[(index + 0.5) * SAMPLES_PER_BIT + at] -= level * PULSE[at];
    }
  }
  let energy = 0;
  for (let at = 0; at < samples.length; at++) {
    samples[at] *= Math.cos((TAU * carrierHz * at) / MULTIPLEX_RATE_HZ + 1);
    energy += samples[at] ** 2;
  }
  const gain = Math.sqrt((bits.length * SAMPLES_PER_BIT) / energy);
  return samples.map((value) => gain * value);
}

/** In parts of 75 kHz: peaks of about 3 kHz. */
const RDS_RMS = 0.02;

/** Pilot and RDS, in white noise. */
export function multiplexOf(groups: number[][], { ebN0Db = 60, seed = 1, carrierHz = 57_000 } = {}): Recording {
  const random = new Random(seed);
  const deviation = noiseDeviation(MULTIPLEX_RATE_HZ, (RDS_RMS ** 2 * 2500) / 1187.5 / fromDb(ebN0Db));
  const samples = subcarrierOf(groups, carrierHz).map(
    (value, at) => RDS_RMS * value + 0.09 * Math.sin((TAU * at) / 9) + deviation * random.gaussian(),
  );
  return { kind: 'audio', rateHz: MULTIPLEX_RATE_HZ, samples };
}

/** A stereo broadcast whose programme is loud noise, as IQ at twice the multiplex's rate or a higher multiple. */
export function broadcastOf(groups: number[][], { seed = 1, factor = 2 } = {}): Recording {
  const { samples: data } = multiplexOf(groups);
  const random = new Random(seed);
  const programme = (rms: number): Float32Array =>
    new Resampler({ kind: 'audio', inputRateHz: 16_000, outputRateHz: MULTIPLEX_RATE_HZ }).process(
      new Float32Array(Math.ceil(data.length / 10) + 100).map(() => rms * random.gaussian()),
    );
  const [sum, difference] = [programme(0.28), programme(0.1)];
  const multiplex = data.map((value, at) => value + sum[at] + difference[at] * Math.sin((2 * TAU * at) / 9));
  const rateHz = factor * MULTIPLEX_RATE_HZ;
  const input = { kind: 'audio', modulation: 'fm', rateHz, bandwidthHz: 60_000, deviationHz: 75_000 } as const;
  const sent = { input, rateHz: MULTIPLEX_RATE_HZ, audioCenterHz: 0, blocks: [multiplex] };
  return { kind: 'iq', rateHz, samples: joinBlocks(toRadio(sent, rateHz)) };
}

const wordsOf = (text: string): number[] =>
  (text.match(/../gs) ?? []).map((pair) => (pair.charCodeAt(0) << 8) | pair.charCodeAt(1));

/** Groups 0A. `flags` are added to block B. */
export const nameGroups = (pi: number, name: string, flags = 0): number[][] =>
  wordsOf(name.padEnd(8)).map((word, at) => [pi, flags | at, 0xe0cd, word]);

/** Groups 2A, with the text as it is given: its end is the caller's to mark. */
export function textGroups(pi: number, text: string, flags = 0): number[][] {
  const words = wordsOf(text.padEnd(4 * Math.ceil(text.length / 4)));
  return words.flatMap((word, at) => (at % 2 ? [] : [[pi, 0x2000 | flags | (at / 2), word, words[at + 1]]]));
}

export const repeated = <Item>(times: number, ...parts: Item[][]): Item[] => Array(times).fill(parts.flat()).flat();

/** RDS Spy's hex, with undefined for a lost block. */
export const groupsIn = (hex = ''): number[][] =>
  (hex.match(/^.{19}/gm) ?? []).map((line) =>
    line.split(' ').map((word) => (word === '----' ? undefined : Number.parseInt(word, 16))),
  ) as number[][];

export const isWhole = (group: readonly unknown[]): boolean => !group.includes(undefined);

/** Of the whole groups in the files that `saveGroups` has written, how many were sent and how many were not. */
export function tally(files: Record<string, string>, sent: number[][]): { right: number; wrong: number } {
  const whole = groupsIn(Object.values(files).join('')).filter(isWhole);
  const known = new Set(sent.map(String));
  const right = whole.filter((group) => known.has(String(group))).length;
  return { right, wrong: whole.length - right };
}

/** One PI, and otherwise words that never repeat, so that nothing is gained by remembering them. */
export function randomGroups(count: number, seed: number): number[][] {
  const random = new Random(seed);
  const word = (): number => Math.floor(0x10000 * random.uniform());
  return Array.from({ length: count }, () => [0xd301, word() & ~0x800, word(), word()]);
}
