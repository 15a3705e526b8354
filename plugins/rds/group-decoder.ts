/** From soft levels to groups: it finds where they begin, and then goes back for those that came before. */
import { ExpiringTable, Tape } from 'skywave/sdk';
import { BLOCK_BITS, decodeBlock, GROUP_BITS, OFFSETS, syndromeOf, VERSION_B_OFFSET } from './block-code.ts';

/** The words of blocks A to D; undefined for one that was lost. */
export type Group = readonly (number | undefined)[];

/** Each flawless block scores 1 for the place where its group would begin, and each group keeps this share of that. */
const SCORE = { kept: 0.88, toLock: 3.3, toHold: 0.7 };
const KEPT_BITS = 16 * GROUP_BITS;
/** A word above `toAccept` is used. One above `toRemember` is kept, so that its next repeat can confirm it. */
const MIN_CHANCE = { toAccept: 0.99, toRemember: 0.9 };
/** How many words are remembered for each block. Those for C and D are kept apart by the B before them. */
const MAX_KNOWN = [2, 64, 6, 6];

const isVersionB = (b: number | undefined): boolean => b !== undefined && (b & 0x800) !== 0;

export class GroupDecoder {
  private readonly levels = new Tape();
  private readonly scores = new Float32Array(GROUP_BITS);
  private readonly known = new ExpiringTable<string, number[]>({ maxSize: 512 });
  private lastBits = 0;
  private wasHigh = false;
  /** The level at which the next group begins, while there is sync. */
  private next: number | undefined;
  /** The end of the last group of which most was read. A new sync goes back no further. */
  private readUpTo = 0;

  constructor(private readonly onGroup: (group: Group) => void) {}

  get hasSync(): boolean {
    return this.next !== undefined;
  }

  push(levels: Float32Array): void {
    const first = this.levels.end;
    this.levels.forget(first - KEPT_BITS);
    this.levels.push(levels);
    for (let at = 0; at < levels.length; at++) {
      const isHigh = levels[at] > 0;
      this.lastBits = ((this.lastBits << 1) | +(isHigh !== this.wasHigh)) & 0x3ffffff;
      this.wasHigh = isHigh;
      this.followSync(first + at);
      for (; this.next !== undefined && this.next + GROUP_BITS <= first + at; this.next += GROUP_BITS)
        this.read(this.next);
    }
  }

  private followSync(position: number): void {
    const { scores, next } = this;
    scores[position % GROUP_BITS] *= SCORE.kept;
    const held = next === undefined ? 0 : scores[(next + GROUP_BITS) % GROUP_BITS];
    if (held < SCORE.toHold) this.next = undefined;
    const syndrome = syndromeOf(this.lastBits);
    const block = syndrome === VERSION_B_OFFSET ? 2 : OFFSETS.indexOf(syndrome);
    if (block < 0) return;
    const start = position - BLOCK_BITS * (block + 1);
    const place = (start + GROUP_BITS) % GROUP_BITS;
    const isHeld = this.next !== undefined && (start - this.next) % GROUP_BITS === 0;
    if (++scores[place] < Math.max(SCORE.toLock, held) || isHeld) return;
    const earliest = Math.max(this.readUpTo, position - KEPT_BITS) - GROUP_BITS / 2;
    this.next = start - GROUP_BITS * Math.floor((start - earliest) / GROUP_BITS);
  }

  private read(start: number): void {
    const group: (number | undefined)[] = [];
    for (let block = 0; block < 4; block++) {
      const b = group[1];
      const repeatsA = block === 2 && isVersionB(b);
      const from = start + block * BLOCK_BITS;
      const levels = this.levels.read(from, from + BLOCK_BITS + 1);
      group.push(this.wordIn(levels, repeatsA ? VERSION_B_OFFSET : OFFSETS[block], repeatsA ? 0 : block, b));
    }
    if (group.filter((word) => word !== undefined).length > 2) this.readUpTo = start + GROUP_BITS;
    this.onGroup(group);
  }

  private wordIn(levels: Float32Array, offset: number, block: number, b: number | undefined): number | undefined {
    const key = block < 2 ? `${block}` : `${block} ${b}`;
    const known = this.known.get(key) ?? [];
    const { word, chance, unaidedChance } = decodeBlock(levels, offset, known);
    if (unaidedChance > MIN_CHANCE.toRemember)
      this.known.set(key, [word, ...known.filter((other) => other !== word)].slice(0, MAX_KNOWN[block]));
    return chance > MIN_CHANCE.toAccept ? word : undefined;
  }
}
