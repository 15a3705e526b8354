/** Joins the blocks of long messages. One that lacks blocks is still delivered, as incomplete. */
import type { Block } from './block.ts';

/** A block, with where and how well it was heard. */
export interface Heard extends Block {
  channel: number;
  frequencyHz: number;
  sample: number;
  seconds: number;
  utcMs?: number;
  flippedBits: number;
  levelDb: number;
  snrDb: number;
}

/** A message has its first block's fields, with the text and the repairs of all. */
export interface Message extends Heard {
  blocks: number;
  complete: boolean;
}

/** Longer than a sender waits before it repeats a block. */
const PATIENCE_SECONDS = 60;
const MAX_PENDING = 200;
const MAX_BLOCKS = 26;
/** Stands in the text for blocks that were not heard. */
const GAP = '[…]';

/** A downlink's number ends in A, B, C… for its blocks. Old avionics number otherwise. */
const isLettered = ({ number = '' }: Block): boolean => /^...[A-Z]$/.test(number);

function keyOf(block: Block): string {
  const { downlink, registration, label, number } = block;
  return JSON.stringify([downlink, registration, label, isLettered(block) && number?.slice(0, -1)]);
}

/** Where the block stands in its message. An uplink has only its id, which goes round the alphabet. */
function placeOf(block: Block, first: Block): number | undefined {
  if (isLettered(block)) return (block.number ?? '').charCodeAt(3) - 65;
  if (block.downlink || !block.blockId || !first.blockId) return undefined;
  return (block.blockId.toUpperCase().charCodeAt(0) - first.blockId.toUpperCase().charCodeAt(0) + 26) % 26;
}

function join(blocks: readonly Heard[]): Message {
  const placed = blocks.map((block, at) => ({ block, place: placeOf(block, blocks[0]) ?? at }));
  placed.sort((a, b) => a.place - b.place);
  const follows = placed.map(({ place }, at) => place === (placed[at - 1]?.place ?? -1) + 1);
  const { more } = placed[placed.length - 1].block;
  const text = placed.map(({ block }, at) => (follows[at] || at === 0 ? '' : GAP) + block.text).join('');
  return {
    ...blocks[0],
    text,
    more,
    flippedBits: blocks.reduce((sum, { flippedBits }) => sum + flippedBits, 0),
    blocks: blocks.length,
    complete: !more && follows.every(Boolean),
  };
}

export class Joiner {
  private readonly pending = new Map<string, Heard[]>();

  constructor(private readonly deliver: (message: Message) => void) {}

  add(block: Heard): void {
    const key = keyOf(block);
    const blocks = this.pending.get(key) ?? [];
    const repeated = blocks.some(({ number, text }) => number === block.number && text === block.text);
    if (!repeated) blocks.push(block);
    this.pending.set(key, blocks);
    if (!block.more || blocks.length === MAX_BLOCKS) this.finish(key);
    else if (this.pending.size > MAX_PENDING) this.finish([...this.pending.keys()][0]);
  }

  /** Gives up on the messages that have waited too long by now. */
  expire(nowSeconds: number): void {
    for (const [key, blocks] of this.pending) {
      if (nowSeconds - blocks[blocks.length - 1].seconds > PATIENCE_SECONDS) this.finish(key);
    }
  }

  private finish(key: string): void {
    const blocks = this.pending.get(key);
    this.pending.delete(key);
    if (blocks) this.deliver(join(blocks));
  }
}
