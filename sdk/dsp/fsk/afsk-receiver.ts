import { FirFilter } from '../fir.ts';
import { Mixer } from '../mixer.ts';
import { Resampler } from '../resampler.ts';
import { asComplex, OutputBuffer } from '../samples.ts';
import { SymbolSync } from '../symbol-sync.ts';

export interface AfskOptions {
  rateHz: number;
  baud: number;
  /** The tone of a one. */
  markHz: number;
  spaceHz: number;
}

const SAMPLES_PER_BIT = 8;
/** Short enough to lock within a packet's opening flags. */
const TIMING_BITS = 80;
const LEVEL_BITS = 64;

/**
 * From two audio tones to soft bits, with a matched filter for each. It needs no steady phase, and it allows for one
 * tone being louder, as a radio's emphasis makes it.
 *
 *   new AfskReceiver({ rateHz: 12_000, baud: 1200, markHz: 1200, spaceHz: 2200 }).process(sound)
 */
export class AfskReceiver {
  private readonly mixer: Mixer;
  private readonly resampler: Resampler;
  private readonly tones: { mixer: Mixer; filter: FirFilter }[];
  private readonly sync = new SymbolSync({
    kind: 'audio',
    samplesPerSymbol: SAMPLES_PER_BIT,
    memorySymbols: TIMING_BITS,
  });
  private readonly buffer = new OutputBuffer();
  /** The difference of the tones' amplitudes during a one, and during a zero. */
  private high = 0;
  private low = 0;

  constructor({ rateHz, baud, markHz, spaceHz }: AfskOptions) {
    const [centerHz, outputRateHz] = [(markHz + spaceHz) / 2, SAMPLES_PER_BIT * baud];
    this.mixer = new Mixer(rateHz, -centerHz);
    this.resampler = new Resampler({ kind: 'iq', inputRateHz: rateHz, outputRateHz });
    this.tones = [markHz, spaceHz].map((hz) => ({
      mixer: new Mixer(outputRateHz, centerHz - hz),
      filter: new FirFilter('iq', Array(SAMPLES_PER_BIT).fill(1 / SAMPLES_PER_BIT)),
    }));
  }

  process(sound: Float32Array): Float32Array {
    const iq = this.resampler.process(this.mixer.process(asComplex(sound, this.buffer.take(2 * sound.length))));
    const [mark, space] = this.tones.map(({ mixer, filter }) => filter.process(mixer.process(iq)));
    const soft = this.buffer.take(iq.length / 2);
    const follow = 1 / (LEVEL_BITS * SAMPLES_PER_BIT);
    for (let n = 0, at = 0; n < soft.length; n++, at += 2) {
      const difference = Math.sqrt(mark[at] ** 2 + mark[at + 1] ** 2) - Math.sqrt(space[at] ** 2 + space[at + 1] ** 2);
      if (difference > 0) this.high += follow * (difference - this.high);
      else this.low += follow * (difference - this.low);
      soft[n] = difference - (this.high + this.low) / 2;
    }
    return this.sync.process(soft);
  }

  reset(): void {
    for (const block of [this.mixer, this.resampler, this.sync, ...this.tones.flatMap(Object.values)]) block.reset();
    this.high = this.low = 0;
  }
}
