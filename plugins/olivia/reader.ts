import { type MultitoneReader, type MultitoneStation, Squelch, toneProbabilities } from 'skywave/sdk';
import { Printer } from './alphabet.ts';
import { type Block, BlockCode } from './block-code.ts';
import type { Lock } from './sync.ts';

/** In units of a block's evidence. */
const SQUELCH = { openAt: 10, closeAt: 24 };
/** A block with less evidence is wrong in most of its characters. */
const MIN_PRINTED_EVIDENCE = -4;
/** A block counts for the signal by what it has above a share of the usual evidence, which noise beside it seldom reaches. */
const BAR = { share: 0.2, most: 7 };
const GONE_SECONDS = 50;
const QUALITY_WEIGHT = 0.3;

/** Reads one signal block by block, and prints those that the squelch lets through. */
export class BlockReader implements MultitoneReader {
  readTo = 0;
  /** From 0 to 1: how much of a clean signal's evidence the last blocks had. */
  quality = 0;
  private readonly code: BlockCode;
  private readonly squelch: Squelch<Block & { from: number; to: number }>;
  private readonly startedAt: number;

  constructor(private readonly station: MultitoneStation<Lock>) {
    const { variant } = station.lock;
    const printer = new Printer(variant.family);
    this.code = new BlockCode(variant);
    this.startedAt = station.demodulator.tape.end;
    this.squelch = new Squelch({
      ...SQUELCH,
      release: ({ characters, evidence, from, to }) => {
        this.readTo = to;
        if (evidence < MIN_PRINTED_EVIDENCE) return;
        station.print(characters.map((character) => printer.push(character)).join(''), from);
      },
    });
  }

  get copying(): boolean {
    return this.squelch.isOpen;
  }

  advance(): boolean {
    const { demodulator } = this.station;
    while (demodulator.available >= this.code.symbols) this.readBlock();
    return demodulator.position < Math.max(this.startedAt, this.readTo) + GONE_SECONDS * demodulator.rateHz;
  }

  finish(): void {
    if (this.station.demodulator.available >= this.code.symbols / 2) this.readBlock();
  }

  private readBlock(): void {
    const { code } = this;
    const { demodulator } = this.station;
    const { keying, position: from } = demodulator;
    const symbols = demodulator.read(code.symbols);
    const block = code.decode(toneProbabilities(symbols.bins, keying));
    demodulator.position += code.symbols * demodulator.symbolSamples;
    if (block.evidence > 0) symbols.follow(block.tones);
    const share = Math.max(0, block.evidence) / (code.characters * (code.symbols - 6) * Math.LN2);
    this.quality += QUALITY_WEIGHT * (Math.min(1, share) - this.quality);
    const bar = Math.min(BAR.most, BAR.share * this.station.lock.blockEvidence);
    this.squelch.push({ ...block, from, to: demodulator.position }, block.evidence - bar);
  }
}
