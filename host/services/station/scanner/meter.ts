import { Feed } from '../../../../sdk/channel/feed.ts';
import type { Band } from '../../../../sdk/detection.ts';
import { toDb } from '../../../../sdk/dsp/math.ts';
import type { Tap } from '../../../engine/dsp/engine.ts';
import type { Pipeline } from '../../../engine/pipeline/pipeline.ts';

const FLAT_SHARE = 0.8;
/** What a radio's sound holds of a voice channel. */
const SOUND: Band = { lowHz: 300, highHz: 2700 };

interface Reading {
  /** Still to be passed over, and then to be measured. */
  skipSeconds: number;
  seconds: number;
  energy: number;
  count: number;
  done(levelDb: number | undefined): void;
}

/** The level in one channel, over a stretch of the source's own time. */
export class Meter implements Tap {
  private feed: { feed: Feed; rateHz: number; bandwidthHz: number } | undefined;
  private reading: Reading | undefined;
  private settleSeconds = 0;
  private closed = false;

  constructor(private readonly pipeline: Pipeline) {
    pipeline.engine.taps.add(this);
  }

  /** Call this after the source has been tuned for the band. */
  aim(band: Band): void {
    const { source, engine } = this.pipeline;
    const { lowHz, highHz } = source.kind === 'audio' ? SOUND : band;
    const offsetHz = (lowHz + highHz) / 2 - (source.kind === 'audio' ? 0 : (source.centerHz ?? 0));
    const bandwidthHz = Math.round(Math.min(highHz - lowHz, source.rateHz / 2));
    const rateHz = 1000 * Math.ceil(bandwidthHz / FLAT_SHARE / 1000);
    if (this.feed?.bandwidthHz === bandwidthHz) this.feed.feed.tune(offsetHz);
    else
      this.feed = {
        feed: new Feed(engine.channelizer, { kind: 'iq', rateHz, bandwidthHz }, offsetHz),
        rateHz,
        bandwidthHz,
      };
    // The channelizer's next block still holds the last frequency.
    this.settleSeconds = engine.channelizer.size / source.rateHz + engine.channelizer.blockSeconds;
  }

  /** The channel's level in dB of full scale; undefined if the measurement is interrupted. */
  measure(seconds: number): Promise<number | undefined> {
    const skipSeconds = this.settleSeconds;
    this.settleSeconds = 0;
    return new Promise((done) => {
      if (this.closed) done(undefined);
      else this.reading = { skipSeconds, seconds, energy: 0, count: 0, done };
    });
  }

  interrupt(): void {
    this.reading?.done(undefined);
    this.reading = undefined;
  }

  close(): void {
    this.closed = true;
    this.pipeline.engine.taps.delete(this);
    this.interrupt();
  }

  take(): void {
    const { reading, feed } = this;
    const iq = feed?.feed.read();
    if (!reading || !feed || !iq) return;
    const seconds = iq.length / 2 / feed.rateHz;
    if (reading.skipSeconds > 0) {
      reading.skipSeconds -= seconds;
      return;
    }
    for (const value of iq) reading.energy += value * value;
    reading.count += iq.length / 2;
    if (reading.count < reading.seconds * feed.rateHz) return;
    this.reading = undefined;
    reading.done(toDb(reading.energy / reading.count));
  }

  skip(seconds: number): void {
    this.feed?.feed.skip(seconds);
  }
}
