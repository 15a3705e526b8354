import { BitClock } from './bit-clock.ts';
import { floatsPerSample, OutputBuffer, type SampleKind } from './samples.ts';
import { Tape } from './tape.ts';

export interface SymbolSyncOptions {
  kind: SampleKind;
  /** Two or more, and not necessarily whole. */
  samplesPerSymbol: number;
  /** How many symbols the timing is averaged over: fewer lock sooner, and more jitter less. Default: 200. */
  memorySymbols?: number;
  /** How far the sender's clock may be off, as a share. Default: 0.01. */
  tolerance?: number;
}

/** The first timing is a guess, which counts for as much as this many symbols. */
const START_SYMBOLS = 16;

/**
 * Symbol timing: from a matched filter's output to one sample in the middle of each symbol. It is Gardner's detector
 * with cubic interpolation, so neither the level nor the carrier's phase matters.
 */
export class SymbolSync {
  private readonly width: 1 | 2;
  private readonly output = new OutputBuffer();
  private readonly last = [0, 0];
  private tape!: Tape;
  private clock!: BitClock;
  private power = 0;

  constructor(private readonly options: SymbolSyncOptions) {
    this.width = floatsPerSample(options.kind);
    this.reset();
  }

  process(input: Float32Array): Float32Array {
    const { tape, clock, last, width } = this;
    tape.push(input);
    const samples = tape.read(tape.start, tape.end);
    const output = this.output.take(2 * Math.ceil(samples.length / this.options.samplesPerSymbol) + 2);
    let count = 0;
    while (clock.position + 3 < tape.end) {
      const position = clock.position - tape.start;
      let late = 0;
      let power = 0;
      for (let part = 0; part < width; part++) {
        const symbol = this.between(samples, position, part);
        late += this.between(samples, position - clock.samplesPerBit / 2, part) * (symbol - last[part]);
        power += symbol * symbol;
        output[count++] = last[part] = symbol;
      }
      this.power += (power - this.power) / START_SYMBOLS;
      clock.advance(late / (2 * this.power) || 0);
    }
    tape.forget(clock.position - clock.samplesPerBit - 2);
    return output.subarray(0, count);
  }

  reset(): void {
    const { samplesPerSymbol: samplesPerBit, memorySymbols: memoryBits = 200, tolerance = 0.01 } = this.options;
    const position = samplesPerBit + 1;
    this.clock = new BitClock({ position, samplesPerBit, memoryBits, knownBits: START_SYMBOLS, tolerance });
    this.tape = new Tape(this.width);
    this.last.fill(0);
    this.power = 0;
  }

  private between(samples: Float32Array, position: number, part: number): number {
    const { width } = this;
    const at = Math.floor(position) * width + part;
    const t = position % 1;
    const a = samples[at - width];
    const b = samples[at];
    const c = samples[at + width];
    const d = samples[at + 2 * width];
    return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
  }
}
