/** Good inputs, spoiled at random. With `SKYWAVE_FUZZ_SECONDS`, each test goes on for that long, from a fresh seed. */
import fc from 'fast-check';
import { expect } from 'vitest';
import { Failure } from '../../host/common/errors.ts';
import { UsageError } from '../../sdk/errors.ts';

const SECONDS = Number(process.env.SKYWAVE_FUZZ_SECONDS ?? 0);

export const TIMEOUT = { timeout: 1000 * (SECONDS + 120) };
export const runs = (numRuns: number) =>
  SECONDS
    ? { numRuns: 1e9, interruptAfterTimeLimit: 1000 * SECONDS, endOnFailure: true }
    : { seed: 1, numRuns, endOnFailure: true };

/** What a slip of ours says, even where it has been wrapped for the user. */
export const SLIP =
  /Cannot (read|destructure|convert)|is not (a function|iterable)|out of range|outside|Invalid (typed )?array|Invalid time|undefined|\[object/;
export const CRASH = /internal error|stopped:|\n\s+at /;

/** `read` may refuse an input by giving false, or by an error for the user. It must take more than `minShare` of them. */
export async function survives(inputs, read, count = 200, minShare = 0) {
  let [tried, taken] = [0, 0];
  await fc.assert(
    fc.asyncProperty(inputs, async (input) => {
      tried++;
      try {
        if ((await read(input)) !== false) taken++;
      } catch (error) {
        const isMeant = error instanceof UsageError || error instanceof Failure;
        // A library's words on a damaged picture are passed on in brackets.
        if (!isMeant || SLIP.test(error.message.replace(/damaged \(.*/s, ''))) throw error;
      }
    }),
    runs(count),
  );
  expect(taken / tried, 'a parser that refuses nearly everything has not been tried').toBeGreaterThan(minShare);
}

const WORDS = [
  '',
  '0',
  '-1',
  '1e999',
  '99999999999',
  '.5',
  ',',
  ';',
  '"',
  ':',
  '\n',
  '\t',
  '[',
  '{',
  '*a',
  '&a ',
  '__proto__',
  'null',
  '\0',
  'é',
];
const BYTES = ['00', 'ff', '80', '0000', 'ffff', '00000000', 'ffffffff', 'ffffff7f', '01000000', '0000c07f'];

const patch = fc.oneof(
  fc.constantFrom(...WORDS).map((word) => Buffer.from(word)),
  fc.constantFrom(...BYTES).map((hex) => Buffer.from(hex, 'hex')),
  fc.uint8Array({ minLength: 1, maxLength: 3 }),
);

const edit = fc.record({
  // Headers are where the parsing is.
  place: fc.oneof(fc.nat(100), fc.nat()),
  cut: fc.oneof({ arbitrary: fc.constant(-1), weight: 6 }, { arbitrary: fc.nat(12), weight: 5 }, fc.constant(1e9)),
  put: patch,
});

/** One of these, with a few stretches overwritten, cut out or put in. */
export const spoiledBytes = (...samples: (string | Uint8Array)[]) =>
  fc.tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 4 })).map(([sample, edits]) =>
    edits.reduce((bytes, { place, cut, put }) => {
      const at = place % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + (cut < 0 ? put.length : cut))]);
    }, Buffer.from(sample)),
  );

/** One of these at its own length, with a few stretches overwritten anywhere: for frames of fixed fields. */
export const spoiledFields = (...samples: Uint8Array[]) =>
  fc
    .noBias(fc.tuple(fc.constantFrom(...samples), fc.array(fc.tuple(fc.nat(), patch), { minLength: 1, maxLength: 4 })))
    .map(([sample, edits]) => {
      const bytes = Buffer.from(sample);
      for (const [place, put] of edits) Buffer.from(put).copy(bytes, place % bytes.length);
      return bytes;
    });

export const ODD_VALUES = [
  ...[
    null,
    true,
    false,
    [],
    {},
    [[]],
    [null],
    { length: 1e9 },
    JSON.parse('{"__proto__":1,"constructor":1,"toString":1}'),
  ],
  ...[0, -1, 1, 0.5, 1e-300, 50, 7000, 65_536, 1e6, 1e9, -1e12, 1e12, 2 ** 53, 1e308],
  ...[
    '',
    ' ',
    '0',
    'auto',
    'constructor',
    '__proto__',
    '../..',
    '%',
    '\0',
    '\ud800',
    '<b>"\'\\',
    '*',
    'a\nb',
    'é'.repeat(90),
    'x'.repeat(3000),
  ],
];

function* pathsIn(value, above = []) {
  yield above;
  if (value && typeof value === 'object')
    for (const key of Object.keys(value)) yield* pathsIn(value[key], [...above, key]);
}

function withValue(value, [key, ...rest], put) {
  if (key === undefined) return put;
  if (!value || typeof value !== 'object') return value;
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: withValue(value[key], rest, put) });
}

/** The same, with up to two of its values at any depth changed or left out. */
export const spoiledJson = (sample) =>
  fc
    .array(fc.tuple(fc.constantFrom(...pathsIn(sample)), fc.constantFrom(undefined, ...ODD_VALUES)), { maxLength: 2 })
    .map((changes) => changes.reduce((value, [path, put]) => withValue(value, path, put), sample));
