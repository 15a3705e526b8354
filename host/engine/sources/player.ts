import { EventEmitter, once } from 'node:events';
import { floatsPerSample } from '../../../sdk/dsp/samples.ts';
import { isBreak } from '../../common/sample-stream.ts';
import type { Chunk, Source } from '../../common/source.ts';
import type { PlayerState } from '../../common/view/state.ts';
import { inRealTime } from './real-time.ts';
import type { Recording } from './recording.ts';

/** A file that goes by as it did on the air, and can pause, seek and loop. */
export class Player {
  readonly source: Source;
  private paused = false;
  private loop = false;
  private positionSeconds = 0;
  /** The position that the player has been asked to seek. */
  private wantedSeconds: number | undefined;
  private closed = false;
  private readonly commands = new EventEmitter();

  constructor(private recording: Recording) {
    this.source = {
      ...recording,
      chunks: this.play(),
      progress: () => this.recording.progress?.() ?? 0,
      close: () => {
        this.closed = true;
        this.commands.emit('command');
        return this.recording.close();
      },
    };
  }

  get state(): PlayerState {
    const { paused, loop } = this;
    const positionSeconds = this.wantedSeconds ?? this.positionSeconds;
    return { paused, loop, positionSeconds, lengthSeconds: this.recording.lengthSeconds() ?? 0 };
  }

  set({ paused = this.paused, loop = this.loop, positionSeconds }: Partial<PlayerState>): void {
    this.paused = paused;
    this.loop = loop;
    this.wantedSeconds = positionSeconds ?? this.wantedSeconds;
    this.commands.emit('command');
  }

  private async *play(): AsyncGenerator<Chunk> {
    const { kind, rateHz, startMs } = this.recording;
    const hold = (): Promise<unknown> | undefined =>
      this.paused && !this.closed ? once(this.commands, 'command') : undefined;
    for (;;) {
      for await (const chunk of inRealTime(this.recording, this.recording.chunks, hold)) {
        if (this.wantedSeconds !== undefined) break;
        if (!isBreak(chunk)) this.positionSeconds += chunk[0].length / floatsPerSample(kind) / rateHz;
        yield chunk;
      }
      // A file with no samples would loop without ever waiting.
      const seconds = this.wantedSeconds ?? (this.loop && this.positionSeconds > 0 ? 0 : undefined);
      if (seconds === undefined || this.closed) return;
      this.wantedSeconds = undefined;
      this.positionSeconds = seconds;
      const next = await this.recording.from(seconds);
      if (this.closed) return next.close();
      await this.recording.close();
      this.recording = next;
      yield { afresh: true, timeMs: startMs && startMs + 1000 * seconds };
    }
  }
}
