import { setImmediate } from 'node:timers/promises';
import { floatsPerSample } from '../../sdk/dsp/samples.ts';
import { Engine } from '../engine/engine.ts';
import type { Tape } from './tape.ts';

/** The present's own samples must get their turn. */
const TURN_MS = 10;

/** What can change engines between two blocks. */
export interface Latecomer {
  moveTo(engine: Engine): void;
}

/**
 * An engine that runs through the tape as fast as its tap allows. Its blocks are cut where the present engine's were,
 * so the tap can change over between two of them, with no sample missed or repeated.
 */
export class Replay {
  readonly engine: Engine;

  constructor(
    private readonly tape: Tape,
    private readonly track: number,
    private readonly present: Engine,
    fromSeconds: number,
  ) {
    const { size, hop, blockSeconds, blocks, gain } = present.channelizer;
    const oldest = tape.first === 0 ? 0 : Math.ceil((tape.first + size / 8) / hop);
    this.engine = new Engine(present.channelizer, true);
    this.engine.channelizer.gain = gain;
    this.engine.channelizer.startAt(Math.min(blocks, Math.max(oldest, Math.floor(fromSeconds / blockSeconds))));
  }

  /** Resolves when the latecomer has joined the present, or has left. */
  async run(latecomer: Latecomer): Promise<void> {
    const { engine, present, tape } = this;
    let turnMs = performance.now();
    while (engine.taps.size > 0 && engine.channelizer.blocks < present.channelizer.blocks) {
      const { lacking, kind, received } = engine.channelizer;
      // What the tape has lost meanwhile is passed over in silence.
      const pieces =
        received < tape.first
          ? [new Float32Array(lacking * floatsPerSample(kind))]
          : tape.read(this.track, received, received + lacking);
      for (const piece of pieces) await engine.push(piece);
      if (performance.now() - turnMs < TURN_MS) continue;
      await setImmediate();
      turnMs = performance.now();
    }
    if (engine.taps.size > 0) latecomer.moveTo(present);
  }
}
