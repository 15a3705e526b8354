/** Frames of cells to the streams' logical frames, by way of the FAC and the SDC. */
import { type CellMap, type Cells, copyCell, emptyCells, pickCells } from '../cells.ts';
import { Deinterleaver, LONG_DEPTH } from '../coding/interleaver.ts';
import type { BlockCode } from '../coding/multilevel.ts';
import { SUPER_FRAME } from '../modes.ts';
import { type Configuration, Directory } from './directory.ts';
import type { Channel, Fac } from './fac.ts';
import { mscCode, splitStreams } from './multiplex.ts';
import { SdcCode, splitEntities } from './sdc.ts';

/** With more than this share of its bits in doubt, a frame holds nothing that could be used. */
const MAX_DOUBT = 0.03;

export interface MultiplexFrame {
  configuration: Configuration;
  /** Undefined if the frame is lost. */
  streams: Uint8Array[] | undefined;
  /** How many of its bits are expected to be wrong. */
  doubt: number;
}

const sameChannel = (a: Channel | undefined, b: Channel): boolean => JSON.stringify(a) === JSON.stringify(b);

export class Transport {
  readonly directory = new Directory();
  channel: Channel | undefined;
  /** The last SDC block, if it was good. */
  sdc: Uint8Array | undefined;
  /** The last MSC cells. */
  cells: Cells | undefined;
  /** The frame's place in its super frame. */
  private frame = 0;
  private countdown = 0;
  private unconfirmed: Channel | undefined;
  private deinterleaver: Deinterleaver | undefined;
  private gathered = emptyCells(0);
  /** How the multiplex frames in the deinterleaver were sent. */
  private sentAs: { configuration: Configuration; qam: Channel['mscQam'] }[] = [];
  private readonly codes = new Map<string, unknown>();

  /** Whether a FAC is to be believed: one in 256 of the wrong ones passes its CRC. */
  believes({ channel }: Fac): boolean {
    const isDue = this.countdown === 1 && this.frame === SUPER_FRAME - 1;
    if (!this.channel || isDue || [this.channel, this.unconfirmed].some((known) => sameChannel(known, channel)))
      return true;
    this.unconfirmed = channel;
    return false;
  }

  /** The next frame does not follow the last. */
  interrupt(): void {
    this.deinterleaver = undefined;
  }

  /** Gives the multiplex frames that this frame completes. */
  push(map: CellMap, cells: Cells, fac: Fac | undefined): MultiplexFrame[] {
    this.follow(fac);
    const { channel, frame, directory } = this;
    if (!channel) return [];
    if (frame === 0) {
      const code = this.codeFor(
        ['sdc', map.sdc.length, channel.sdcQam],
        () => new SdcCode(map.sdc.length, channel.sdcQam),
      );
      this.sdc = code.decode(pickCells(cells, map.sdc));
      for (const entity of this.sdc ? splitEntities(this.sdc) : []) directory.take(entity);
    }
    const count = map.muxCells;
    const depth = channel.longInterleaver ? LONG_DEPTH : 1;
    if (this.deinterleaver?.count !== count || this.deinterleaver.depth !== depth) {
      this.deinterleaver = new Deinterleaver(count, depth);
      this.gathered = emptyCells(count);
      this.sentAs = Array(depth - 1).fill({ configuration: directory.configuration, qam: channel.mscQam });
    }
    // A super frame's cells are one run, which is cut in three; one or two are left over.
    const done: MultiplexFrame[] = [];
    let place = map.msc.slice(0, frame).reduce((sum, { length }) => sum + length, 0);
    for (const cell of map.msc[frame]) {
      if (place === SUPER_FRAME * count) break;
      copyCell(cells, cell, this.gathered, place % count);
      if (++place % count > 0) continue;
      this.sentAs.push({ configuration: directory.configuration, qam: channel.mscQam });
      this.cells = this.gathered;
      this.gathered = emptyCells(count);
      done.push(this.decode(this.deinterleaver.push(this.cells)));
    }
    return done;
  }

  private follow(fac: Fac | undefined): void {
    this.frame = (this.frame + 1) % SUPER_FRAME;
    if (this.frame === 0 && this.countdown > 0 && --this.countdown === 0) this.directory.reconfigure();
    if (!fac) return;
    if (fac.frame !== this.frame) this.interrupt();
    this.frame = fac.frame;
    this.countdown = fac.countdown;
    this.channel = fac.channel;
    this.unconfirmed = undefined;
    this.directory.describe(fac.service);
  }

  private decode(cells: Cells): MultiplexFrame {
    const [{ configuration, qam }] = this.sentAs.splice(0, 1);
    const { multiplex } = configuration;
    const count = cells.weights.length;
    const lost = { configuration, streams: undefined, doubt: Infinity };
    if (!multiplex || qam === 0) return lost;
    const code: BlockCode | undefined = this.codeFor([count, qam, multiplex], () => mscCode(count, qam, multiplex));
    // No code reads more than the channel can carry, so there is no need to try.
    let capacity = 0;
    for (let at = 0; at < count; at++) capacity += Math.log2(Math.min(qam, 1 + cells.weights[at]));
    if (!code || capacity < code.bits) return lost;
    const { bits, doubt } = code.decode(cells);
    return doubt > MAX_DOUBT * code.bits ? lost : { configuration, streams: splitStreams(bits, multiplex), doubt };
  }

  private codeFor<Code>(description: unknown[], make: () => Code): Code {
    const key = JSON.stringify(description);
    if (this.codes.size > 8) this.codes.clear();
    if (!this.codes.has(key)) this.codes.set(key, make());
    return this.codes.get(key) as Code;
  }
}
