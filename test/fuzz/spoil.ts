/** Good inputs, spoiled at random. With `SKYWAVE_FUZZ_SECONDS`, each test goes on for that long, from a fresh seed. */
import fc from 'fast-check';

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

const edit = fc.record({
  // Headers are where the parsing is.
  place: fc.oneof(fc.nat(100), fc.nat()),
  cut: fc.oneof({ arbitrary: fc.constant(-1), weight: 6 }, { arbitrary: fc.nat(12), weight: 5 }, fc.constant(1e9)),
  put: fc.oneof(
    fc.constantFrom(...WORDS).map((word) => Buffer.from(word)),
    fc.constantFrom(...BYTES).map((hex) => Buffer.from(hex, 'hex')),
    fc.uint8Array({ minLength: 1, maxLength: 3 }),
  ),
});

/** One of these, with a few stretches overwritten, cut out or put in. */
export const spoiledBytes = (...samples: (string | Uint8Array)[]) =>
  fc.tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 4 })).map(([sample, edits]) =>
    edits.reduce((bytes, { place, cut, put }) => {
      const at = place % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + (cut < 0 ? put.length : cut))]);
    }, Buffer.from(sample)),
  );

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
