/** From samples to frames. While none are coming, every block is searched afresh, so a fade costs no more than itself. */
import { BlockBuffer, type Iq } from 'skywave/sdk';
import { BLOCK_SAMPLES, CarrierSearch } from './acquire.ts';
import { Demodulator, symbolSnrOf } from './demodulator.ts';
import { nameOf, RATE_HZ } from './format.ts';
import { Framer } from './frames.ts';
import { Deinterleaver } from './interleaving.ts';

/** The carrier's loop pulls in from this far by itself. */
const PULL_IN_HZ = 20;
/** Blocks with no trace of the signal, after which the demodulator is stopped. */
const TIMEOUT_BLOCKS = 12;

export class LrptReceiver {
  demodulator: Demodulator | undefined;
  /** The last block's soft values. */
  values: Float32Array = new Float32Array(0);
  /** The end of the last block, lost samples included. */
  sample = 0;
  private readonly blocks = new BlockBuffer(2 * BLOCK_SAMPLES, (block) => this.take(block));
  private readonly search = new CarrierSearch();
  private readonly framer: Framer;
  private readonly deinterleavedFramer: Framer;
  private readonly deinterleaver = new Deinterleaver((values) => this.deinterleavedFramer.push(values));
  private clockError = 0;
  private emptyBlocks = 0;

  constructor(
    onFrame: (frame: Uint8Array) => void,
    private readonly onBlock: () => void = () => {},
  ) {
    this.framer = new Framer(onFrame);
    this.deinterleavedFramer = new Framer(onFrame);
  }

  /** Whether frames, or the interleaver's markers, are coming. */
  get synced(): boolean {
    return this.framer.synced || this.deinterleaver.synced;
  }

  /** Es/N0 in the last block, as a ratio. */
  get symbolSnr(): number {
    return symbolSnrOf(this.values);
  }

  push(samples: Iq): void {
    this.blocks.push(samples);
  }

  gap(lostSamples: number): void {
    const end = this.sample + this.blocks.partial.length / 2;
    this.blocks.push(new Float32Array(2 * BLOCK_SAMPLES - this.blocks.partial.length));
    this.follow(undefined);
    this.sample = end + lostSamples;
  }

  /** Reads all that is still held. */
  flush(): void {
    this.gap(0);
    this.deinterleaver.drain();
    this.deinterleavedFramer.interrupt();
  }

  private take(block: Iq): void {
    this.sample += BLOCK_SAMPLES;
    if (this.synced) [this.clockError, this.emptyBlocks] = [this.demodulator?.clockError ?? 0, 0];
    else this.acquire(block);
    const { demodulator } = this;
    if (demodulator) {
      this.values = demodulator.process(block);
      if (demodulator.carrier.baud === 72_000) this.framer.push(this.values);
      else
        this.deinterleaver.push(this.values, this.sample + demodulator.nextSymbolAt, demodulator.samplesPerSymbol / 2);
    }
    this.deinterleaver.drain(this.sample - RATE_HZ);
    this.onBlock();
  }

  private acquire(block: Iq): void {
    const { demodulator } = this;
    const found = this.search.find(block);
    this.emptyBlocks = found ? 0 : this.emptyBlocks + 1;
    if (demodulator && this.emptyBlocks > TIMEOUT_BLOCKS) this.follow(undefined);
    if (!found) return;
    const isFollowed =
      demodulator &&
      nameOf(demodulator.carrier) === nameOf(found) &&
      Math.abs(demodulator.offsetHz - found.offsetHz) < PULL_IN_HZ;
    if (!isFollowed) this.follow(new Demodulator(found, this.clockError));
  }

  private follow(demodulator: Demodulator | undefined): void {
    this.framer.interrupt();
    this.deinterleaver.interrupt();
    this.demodulator = demodulator;
  }
}
