/** A running card, in 16-bit frames, which every card takes. Its calls wait on a thread, one at a time. */
import { promisify } from 'node:util';
import { UsageError } from 'skywave/sdk';
import type { Card, Direction } from './cards.ts';
import { portAudio } from './portaudio.ts';

const INT16_FORMAT = 8;
const RESULTS = { invalidRate: -9997, unavailable: -9985, inputOverflowed: -9981, outputUnderflowed: -9980 };
const BLOCK_SECONDS = 0.04;
/**
 * What the driver is asked to hold. Input is read as it comes, so a larger buffer adds no delay and survives a
 * longer stall. Output is late by this much, and a transmission ends with 0.4 s of silence to push it through.
 */
const BUFFER_SECONDS = { Input: 0.5, Output: 0.16 };

export class CardStream {
  readonly channels: number;
  private readonly blockFrames: number;
  private readonly stream: unknown;

  constructor(card: Card, direction: Direction, rateHz: number) {
    const { calls, check } = portAudio();
    this.channels = Math.min(2, card[`max${direction}Channels`]);
    this.blockFrames = Math.round(BLOCK_SECONDS * rateHz);
    const parameters = {
      device: card.id,
      channelCount: this.channels,
      sampleFormat: INT16_FORMAT,
      suggestedLatency: BUFFER_SECONDS[direction],
      hostApiSpecificStreamInfo: null,
    };
    const sides = direction === 'Input' ? [parameters, null] : [null, parameters];
    const opened = [null];
    const result = calls.OpenStream(opened, ...sides, rateHz, this.blockFrames, 0, null, null);
    if (result === RESULTS.invalidRate) {
      throw new UsageError(`it has no rate of ${rateHz}; its usual one is ${card.defaultSampleRate}`);
    }
    if (result === RESULTS.unavailable) throw new Error('another program has it, or it was unplugged');
    check(result);
    [this.stream] = opened;
    check(calls.StartStream(this.stream));
  }

  /** `overflowed` says that frames were lost since the last block. */
  async read(): Promise<{ frames: Int16Array; overflowed: boolean }> {
    // If a read is the first to meet an overrun, ALSA's is reported a block late, and some devices never start again.
    portAudio().calls.GetStreamReadAvailable(this.stream);
    const frames = new Int16Array(this.channels * this.blockFrames);
    return { frames, overflowed: await this.transfer('ReadStream', frames, RESULTS.inputOverflowed) };
  }

  /** Resolves when the driver has taken the frames. A card that ran dry between two sounds has lost nothing. */
  async write(frames: Int16Array): Promise<void> {
    if (frames.length > 0) await this.transfer('WriteStream', frames, RESULTS.outputUnderflowed);
  }

  /** Gives whether the call ended with `warning`, after which the frames have still been moved. */
  private async transfer(call: 'ReadStream' | 'WriteStream', frames: Int16Array, warning: number): Promise<boolean> {
    const { calls, check } = portAudio();
    const result = await promisify<unknown, Int16Array, number, number>(calls[call].async)(
      this.stream,
      frames,
      frames.length / this.channels,
    );
    if (result !== warning) check(result);
    return result === warning;
  }
}
