import { ExpiringTable } from 'skywave/sdk';

const CODE = {
  lastVhf: 204,
  listOfNone: 224,
  longestList: 249,
  lowBandFollows: 250,
  lastLongWave: 15,
  lastMediumWave: 135,
};
const MAX_LISTS = 32;
/** Half of the narrowest channel spacing. */
const TUNED_HZ = 50_000;

const vhfHz = (code: number): number[] => (code >= 1 && code <= CODE.lastVhf ? [87_500_000 + 100_000 * code] : []);

function lowBandHz(code: number): number[] {
  if (code < 1 || code > CODE.lastMediumWave) return [];
  return [code <= CODE.lastLongWave ? 144_000 + 9000 * code : 522_000 + 9000 * (code - CODE.lastLongWave)];
}

interface FrequencyList {
  /** In method B, the transmitter that the list is for. */
  forHz?: number;
  sameHz: number[];
  regionalHz: number[];
}

/** Nothing flags method B but its shape: every pair holds the first frequency, and falls for a regional variant. */
function listOf(frequenciesHz: number[]): FrequencyList {
  const [forHz, ...rest] = frequenciesHz;
  const pairs = rest.flatMap((hz, at) => (at % 2 ? [] : [[hz, rest[at + 1]]]));
  if (rest.length % 2 || rest.length === 0 || !pairs.every((pair) => pair.includes(forHz)))
    return { sameHz: frequenciesHz, regionalHz: [] };
  const others = (rises: boolean): number[] =>
    pairs.flatMap(([one, other]) => (one < other === rises ? [one === forHz ? other : one] : []));
  return { forHz, sameHz: others(true), regionalHz: others(false) };
}

/** A station's alternative frequencies, from block C of its groups 0A. */
export class FrequencyLists {
  private readonly lists = new ExpiringTable<number, FrequencyList>({ maxSize: MAX_LISTS });
  private coming: { count: number; frequenciesHz: number[] } | undefined;

  /** A lost word, given as undefined, spoils the list that it was in. */
  add(word: number | undefined): void {
    if (word === undefined) {
      this.coming = undefined;
      return;
    }
    const [first, second] = [word >> 8, word & 0xff];
    if (first > CODE.listOfNone && first <= CODE.longestList)
      this.coming = { count: first - CODE.listOfNone, frequenciesHz: [] };
    if (!this.coming) return;
    const { count, frequenciesHz } = this.coming;
    frequenciesHz.push(...(first === CODE.lowBandFollows ? lowBandHz(second) : [first, second].flatMap(vhfHz)));
    if (frequenciesHz.length < count) return;
    this.lists.set(frequenciesHz[0], listOf(frequenciesHz));
    this.coming = undefined;
  }

  /** Those of the transmitter that is tuned, if it has a list of its own, and else all. */
  at(tunedHz: number): Record<'sameHz' | 'regionalHz', number[]> {
    const all = this.lists.latestFirst;
    const own = all.filter(({ forHz = Infinity }) => Math.abs(forHz - tunedHz) < TUNED_HZ);
    const merged = (key: 'sameHz' | 'regionalHz'): number[] =>
      [...new Set((own.length > 0 ? own : all).flatMap((list) => list[key]))].sort((a, b) => a - b);
    return { sameHz: merged('sameHz'), regionalHz: merged('regionalHz') };
  }
}
