import { setImmediate } from 'node:timers/promises';
import { floatsPerSample } from '../../../sdk/dsp/samples.ts';
import { Engine, type Tap } from './engine.ts';
import type { RewindBuffer } from './rewind-buffer.ts';

/** The present's own samples must get their turn. */
const TURN_MS = 10;

/** What can change engines between two blocks. */
export interface MovableTap extends Tap {
  moveTo(engine: Engine): void;
}

interface PendingTap {
  block: number;
  begin(engine: Engine): MovableTap | undefined;
}

/**
 * An engine that runs through the rewind buffer as fast as its taps allow. Its blocks are cut where the present engine's were,
 * so a tap can change over between two of them, with no sample missed or repeated. Its FFT is most of the cost, so
 * decoders that are loaded together share one.
 */
export class Replay {
  private readonly pending: PendingTap[] = [];

  constructor(
    private readonly rewind: RewindBuffer,
    private readonly track: number,
    private readonly present: Engine,
  ) {}

  /** Call this before `run`. `begin` is called when the engine has come to this moment, or to the oldest that is kept. */
  add(fromSeconds: number, begin: PendingTap['begin']): void {
    this.pending.push({ block: Math.floor(fromSeconds / this.present.channelizer.blockSeconds), begin });
  }

  /** Resolves when the taps have joined the present, have left, or are no longer waited for. */
  async run(isAbandoned: () => boolean): Promise<void> {
    const { present, rewind } = this;
    const waiting = this.pending.sort((a, b) => a.block - b.block);
    const engine = new Engine(present.channelizer, true);
    const { channelizer } = engine;
    const { size, hop, kind } = channelizer;
    const oldest = rewind.first === 0 ? 0 : Math.ceil((rewind.first + size / 8) / hop);
    channelizer.gain = present.channelizer.gain;
    channelizer.startAt(Math.min(present.channelizer.blocks, Math.max(oldest, waiting[0].block)));
    const taps: (MovableTap | undefined)[] = [];
    let turnMs = performance.now();
    while (channelizer.blocks < present.channelizer.blocks && !isAbandoned()) {
      while (waiting[0]?.block <= channelizer.blocks) taps.push(waiting.shift()?.begin(engine));
      if (engine.taps.size + waiting.length === 0) return;
      const { lacking, received } = channelizer;
      // What the rewind buffer has lost meanwhile is passed over in silence.
      const pieces =
        received < rewind.first
          ? [new Float32Array(lacking * floatsPerSample(kind))]
          : rewind.read(this.track, received, Math.min(rewind.end, received + lacking));
      for (const piece of pieces) await engine.push(piece);
      // The source has ended, and the present engine has run on in silence.
      if (received + lacking > rewind.end) return engine.finish();
      if (performance.now() - turnMs < TURN_MS) continue;
      await setImmediate();
      turnMs = performance.now();
    }
    for (const { begin } of waiting) begin(present);
    for (const tap of isAbandoned() ? [] : taps) if (tap && engine.taps.has(tap)) tap.moveTo(present);
  }
}
