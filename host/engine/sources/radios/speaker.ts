import { Resampler } from '../../../../sdk/dsp/resampler.ts';
import { joinBlocks } from '../../../../sdk/dsp/samples.ts';
import { UsageError } from '../../../../sdk/errors.ts';
import { about, causeOf } from '../../../common/errors.ts';
import type { Sound } from '../../../common/view/frames.ts';
import type { Catalog } from '../../plugins/catalog.ts';
import type { InstalledFrontEnd } from '../../plugins/installed.ts';
import { FrontEndProcess } from './process.ts';

/** Sound comes in bursts, so each run of it starts this late. */
const LEAD_SECONDS = 0.2;
/** The card's clock is not the radio's: what has gathered beyond this is dropped. */
const MAX_WAITING_SECONDS = 1.5;
const RETRY_MS = 2000;

/** `typed` is like `SOURCE`, or only the name of a card, or empty. `name` is what to call it in a refusal. */
export function findSpeaker(
  typed: string,
  catalog: Catalog,
  name: string,
): { frontEnd: InstalledFrontEnd; address: string } {
  const usual = [...catalog.frontEnds.values()].find(({ manifest }) => manifest.plays);
  const { frontEnd = usual, address = typed } = catalog.frontEndFor(typed) ?? {};
  if (!frontEnd?.manifest.plays) throw new UsageError(`${name}: that plays no sound`);
  return { frontEnd, address };
}

/** Plays the receiver's sound on this machine, through a front end. A card that goes is tried again. */
export class Loudspeaker {
  /** Why it is silent. */
  problem: string | undefined;
  private process: FrontEndProcess | undefined;
  private rateHz = 0;
  private resampling: { fromHz: number; resampler: Resampler } | undefined;
  private waiting: Float32Array[] = [];
  private playing = false;
  /** When the card will have played all that it was given. */
  private endMs = 0;
  private retry: NodeJS.Timeout | undefined;
  private closed = false;

  private constructor(
    private readonly frontEnd: InstalledFrontEnd,
    private readonly address: string,
  ) {}

  static async open(typed: string, catalog: Catalog): Promise<Loudspeaker> {
    const { frontEnd, address } = findSpeaker(typed, catalog, `--speaker ${typed}`);
    const speaker = new Loudspeaker(frontEnd, address);
    await speaker.connect().catch((error) => {
      throw about('--speaker', error);
    });
    return speaker;
  }

  play({ rateHz, channels, samples }: Sound): void {
    if (!this.process || this.problem) return;
    if (this.resampling?.fromHz !== rateHz) {
      // Left and right are filtered as I and Q are.
      const resampler = new Resampler({ kind: 'iq', inputRateHz: rateHz, outputRateHz: this.rateHz });
      this.resampling = { fromHz: rateHz, resampler };
    }
    const stereo = channels === 2 ? samples : new Float32Array(2 * samples.length).map((_, at) => samples[at >> 1]);
    const nowMs = performance.now();
    if (this.endMs - nowMs > 1000 * MAX_WAITING_SECONDS) return;
    if (this.endMs < nowMs) {
      this.endMs = nowMs;
      this.queue(new Float32Array(2 * Math.round(LEAD_SECONDS * this.rateHz)));
    }
    this.queue(this.resampling.resampler.process(stereo).slice());
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    await this.process?.close();
  }

  private async connect(): Promise<void> {
    const process = new FrontEndProcess(this.frontEnd);
    this.process = process;
    this.rateHz = await process.ask('openSpeaker', this.address).catch(async (error) => {
      await process.close();
      throw error;
    });
    this.resampling = undefined;
    this.problem = undefined;
  }

  private queue(samples: Float32Array): void {
    const waitingSamples = this.waiting.reduce((sum, { length }) => sum + length / 2, 0);
    if (waitingSamples > MAX_WAITING_SECONDS * this.rateHz) return;
    this.endMs += (1000 * samples.length) / 2 / this.rateHz;
    this.waiting.push(samples);
    if (!this.playing) this.drain();
  }

  private async drain(): Promise<void> {
    this.playing = true;
    try {
      while (this.waiting.length > 0) await this.process?.ask('playStereo', joinBlocks(this.waiting.splice(0)));
    } catch (error) {
      this.waiting = [];
      await this.process?.close();
      this.lose(error);
    }
    this.playing = false;
  }

  private lose(error: unknown): void {
    this.problem = `the speaker is lost: ${causeOf(error)}`;
    if (!this.closed) this.retry = setTimeout(() => this.connect().catch((next) => this.lose(next)), RETRY_MS);
  }
}
