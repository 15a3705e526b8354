import { characterOf } from './tables.ts';

const END_OF_TEXT = 0x0d;
/** So many lost groups may hide a whole round of a name. */
const MAX_LOST_GROUPS = 3;

/**
 * A text that is sent over and over, two characters to a word, and may change at any time. So that two texts are never
 * spliced, it counts as whole only if it came in one piece from its start, or every word of it came twice.
 */
export class SegmentedText {
  private words: { word: number; times: number }[] = [];
  /** How many words have come in order, from the first. */
  private inOrder = 0;
  private lastIndex = -1;
  private lostGroups = 0;
  /** Where the station was seen to start over, which is all the end that some texts have. */
  private restartsAt = Infinity;

  constructor(private readonly maxWords: number) {}

  /** With its padding. Undefined while it is not whole. */
  get whole(): string | undefined {
    const { words } = this;
    const bytes = this.bytes;
    const end = bytes.indexOf(END_OF_TEXT);
    const count = end < 0 ? Math.min(this.maxWords, this.restartsAt) : (end >> 1) + 1;
    const cameTwice = words.slice(0, count).filter(({ times }) => times > 1).length === count;
    const isEndSure = end >= 0 || count === this.maxWords;
    return cameTwice || (isEndSure && this.inOrder >= count) ? this.partial : undefined;
  }

  /** With spaces for what has not come. */
  get partial(): string {
    const { bytes } = this;
    const end = bytes.indexOf(END_OF_TEXT);
    return (end < 0 ? bytes : bytes.slice(0, end)).map(characterOf).join('');
  }

  add(index: number, word: number | undefined): void {
    if (word !== undefined && word !== (this.words[index]?.word ?? word)) this.clear();
    const { words, lastIndex } = this;
    if (index === 0 && this.lostGroups === 0 && lastIndex > 0 && lastIndex === words.length - 1)
      this.restartsAt = words.length;
    if (index >= this.restartsAt) this.restartsAt = Infinity;
    const follows = index === 0 || (index === this.inOrder && this.lostGroups <= MAX_LOST_GROUPS);
    this.inOrder = follows && word !== undefined ? index + 1 : 0;
    this.lastIndex = index;
    this.lostGroups = 0;
    if (word !== undefined) words[index] = { word, times: (words[index]?.times ?? 0) + 1 };
    // A text that came in one piece stays whole through its next round.
    if (this.inOrder > 0 && this.whole !== undefined) for (const one of words.slice(0, this.inOrder)) one.times++;
  }

  /** Groups of unknown type have gone by, which may have been its own. */
  lose(groups: number): void {
    this.lostGroups += groups;
  }

  clear(): void {
    this.words = [];
    this.inOrder = 0;
    this.lastIndex = -1;
    this.restartsAt = Infinity;
  }

  private get bytes(): number[] {
    return Array.from(this.words, (one) => one?.word ?? 0).flatMap((word) => [word >> 8, word & 0xff]);
  }
}
