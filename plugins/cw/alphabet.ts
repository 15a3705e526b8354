/** The Morse alphabet, as a table for sending and as a tree of probabilities for reading. */

/**
 * Text, code, and a rough share of amateur traffic in thousandths. The shares are kept flat, so that call signs and
 * code groups lose little to plain language. Prosigns that are no punctuation stand in angle brackets.
 */
const TABLE = `
  A .- 45   B -... 20  C -.-. 28  D -.. 28   E . 60     F ..-. 20  G --. 20   H .... 25  I .. 40
  J .--- 10 K -.- 22   L .-.. 28  M -- 25    N -. 45    O --- 40   P .--. 20  Q --.- 18  R .-. 40
  S ... 40  T - 50     U ..- 28   V ...- 14  W .-- 20   X -..- 12  Y -.-- 16  Z --.. 10
  0 ----- 10  1 .---- 10  2 ..--- 10  3 ...-- 10  4 ....- 9  5 ..... 12  6 -.... 8  7 --... 10  8 ---.. 8  9 ----. 12
  . .-.-.- 4  , --..-- 4  ? ..--.. 5  / -..-. 4  = -...- 6  + .-.-. 3  - -....- 0.6  : ---... 0.2  ; -.-.-. 0.1
  ' .----. 0.3  " .-..-. 0.1  ) -.--.- 0.1  @ .--.-. 0.2  ! -.-.-- 0.2  _ ..--.- 0.05  $ ...-..- 0.05
  <KN> -.--. 2  <SK> ...-.- 2  <AS> .-... 0.6  <BK> -...-.- 1  <KA> -.-.- 0.3  <SN> ...-. 0.3  <CL> -.-..-.. 0.1
  <HH> ........ 0.5  <SOS> ...---... 0.05  Ä .-.- 0.1  Ö ---. 0.1  Ü ..-- 0.1  É ..-.. 0.1  Å .--.- 0.05  Ñ --.-- 0.05`;

const ROWS = Array.from(TABLE.matchAll(/(\S+) (\S+) (\S+)/g), ([, text, code, share]) => ({
  text,
  code,
  share: Number(share),
}));

export const CODES: ReadonlyMap<string, string> = new Map([
  ...ROWS.map(({ text, code }) => [text, code] as const),
  ['(', '-.--.'],
  ['&', '.-...'],
]);

/** What prints for a pattern that is no character. */
const UNKNOWN_TEXT = '*';
const UNKNOWN_SHARE = 0.02;
const ALL_SHARES = ROWS.reduce((sum, { share }) => sum + share, 0);

/** The elements of a character so far. */
export interface Node {
  readonly id: number;
  readonly text: string;
  /** The share of all characters that end here. */
  readonly probability: number;
  /** After a dot, and after a dash. */
  readonly next: Node[];
  /** The log probabilities of a dot and of a dash, given that the character goes on. */
  readonly logNext: number[];
  readonly logGoesOn: number;
  readonly logEnds: number;
}

const unknown: Node = {
  id: 0,
  text: UNKNOWN_TEXT,
  probability: UNKNOWN_SHARE / ALL_SHARES,
  next: [],
  logNext: [-1, -1],
  logGoesOn: -1,
  logEnds: -1,
};
unknown.next.push(unknown, unknown);
const nodes = [unknown];

function grow(prefix: string): [node: Node, share: number] {
  if (!ROWS.some(({ code }) => code.startsWith(prefix))) return [unknown, UNKNOWN_SHARE];
  const { text, share } = ROWS.find(({ code }) => code === prefix) ?? { text: UNKNOWN_TEXT, share: UNKNOWN_SHARE };
  const children = [grow(`${prefix}.`), grow(`${prefix}-`)];
  const onward = children[0][1] + children[1][1];
  const node = {
    id: nodes.length,
    text,
    probability: share / ALL_SHARES,
    next: children.map(([child]) => child),
    logNext: children.map(([, below]) => Math.log(below / onward)),
    logGoesOn: Math.log(onward / (onward + share)),
    logEnds: Math.log(share / (onward + share)),
  };
  nodes.push(node);
  return [node, onward + share];
}

export const [ROOT] = grow('');

/** Where a path is before its first mark, and after a carrier: no character has begun. */
export const NOTHING: Node = { ...ROOT, id: nodes.length, text: '', logGoesOn: -Infinity, logEnds: 0 };

/** Every node, at the index of its `id`. */
export const NODES: readonly Node[] = [...nodes, NOTHING];
