/** The running plugin: it searches overlapping windows, and reports each burst once. */
import { BlockBuffer, type Decoder, type Iq } from 'skywave/sdk';
import { LONGEST_SECONDS, STEP_HZ } from './codes.ts';
import type { RsidContext, Settings } from './declarations.ts';
import { type Burst, findBursts, rateFor, WAIT_SYMBOLS } from './search.ts';

const HOP_SECONDS = 2;
const OVERLAP_SECONDS = LONGEST_SECONDS + (WAIT_SYMBOLS + 1) / STEP_HZ;
const MAX_ROWS = 50;

export class RsidReceiver implements Decoder<Settings> {
  private readonly rateHz: number;
  private readonly windows: BlockBuffer;
  /** Where the present window begins. */
  private firstSample = 0;
  /** The latest first. Their `endSample` counts from the start of the run. */
  private reported: Burst[] = [];

  constructor(private readonly context: RsidContext) {
    this.rateHz = rateFor(context.settings.widthHz);
    const [hop, overlap] = [HOP_SECONDS, OVERLAP_SECONDS].map((seconds) => Math.round(seconds * this.rateHz));
    const take = (window: Iq): void => {
      this.search(window, false);
      this.firstSample += hop;
    };
    this.windows = new BlockBuffer(2 * (overlap + hop), take, 2 * hop);
  }

  process(block: Iq): void {
    this.windows.push(block);
  }

  stop(): void {
    this.search(this.windows.partial, true);
  }

  private search(window: Iq, isLast: boolean): void {
    const { rateHz, firstSample } = this;
    for (const burst of findBursts(window, rateHz, this.context.settings.widthHz, isLast)) {
      const endSample = firstSample + burst.endSample;
      const isSame = (one: Burst): boolean =>
        Math.abs(one.endSample - endSample) < rateHz / 2 && Math.abs(one.offsetHz - burst.offsetHz) < 2 * STEP_HZ;
      const wasSearched = firstSample > 0 && burst.endSample < (LONGEST_SECONDS - 1 / STEP_HZ) * rateHz;
      if (!wasSearched && !this.reported.some(isSame))
        this.report({ ...burst, endSample }, firstSample + burst.startSample);
    }
  }

  private report(burst: Burst, sample: number): void {
    const { emit, panel, frequenciesHz } = this.context;
    const { name, code, mirrored, offsetHz, snrDb } = burst;
    this.reported = [burst, ...this.reported].slice(0, MAX_ROWS);
    emit.message(name, { announces: name, code, mirrored: mirrored || undefined }, { sample, offsetHz, snrDb });
    panel.heard.set(
      this.reported.map((one) => ({
        mode: one.name,
        kHz: ((frequenciesHz[0] + one.offsetHz) / 1000).toFixed(3),
        snrDb: Math.round(one.snrDb),
      })),
    );
  }
}
