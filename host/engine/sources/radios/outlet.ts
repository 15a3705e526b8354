import type { Socket } from 'node:net';
import { floatsPerSample } from '../../../../sdk/dsp/samples.ts';
import type { RawSamples, Sink, Tuning } from '../../../../sdk/front-end.ts';
import { DeclarationError } from '../../../../sdk/harness/demand.ts';
import { allSane } from '../../../files/formats/sane.ts';
import { toThrown } from '../../plugins/thrown.ts';
import { encodeFrame, FORMATS, MAX_BODY_BYTES, type Message } from './protocol.ts';

/** What may wait for a host that is busy: 28 s of 2.4 MS/s in 8 bits. Beyond it, samples are dropped and counted. */
const MAX_BACKLOG_BYTES = 1 << 27;
const EARLY_BACKLOG_BYTES = 1 << 20;
/** No radio gains this much on the clock. */
const EARLY_SECONDS = 2;
const EARLY_SHARE = 0.01;
const MAX_NOTE_LENGTH = 1000;

/** A front end's end of the pipe to the host. */
export class Outlet implements Sink {
  private sampling: Pick<Tuning, 'kind' | 'rateHz'> = { kind: 'iq', rateHz: 1 };
  private firstMs: number | undefined;
  private seconds = 0;
  private droppedSamples = 0;
  private readonly waiting: (() => void)[] = [];
  /** Samples that came before `start` had answered. */
  private held: Buffer[] | undefined = [];

  constructor(private readonly pipe: Socket) {
    const goOn = (): void => {
      for (const resolve of this.waiting.splice(0)) resolve();
    };
    pipe.on('drain', goOn).on('close', goOn);
  }

  send(message: Message): void {
    const frame = encodeFrame(Buffer.from(JSON.stringify(message)));
    if (this.held?.length && ['lost', 'failure'].includes(message.type)) this.held.push(frame);
    else this.pipe.write(frame);
  }

  expect(sampling: Pick<Tuning, 'kind' | 'rateHz'>): void {
    this.sampling = sampling;
  }

  release(): void {
    for (const frame of this.held ?? []) this.pipe.write(frame);
    this.held = undefined;
  }

  readonly push = (samples: RawSamples, timeMs = Number.NaN): Promise<void> | undefined => {
    const { kind, rateHz } = this.sampling;
    const width = floatsPerSample(kind);
    const format = FORMATS.findIndex((Samples) => samples instanceof Samples) + 1;
    if (!format || samples.length % width || (kind === 'audio' && !(samples instanceof Float32Array)))
      throw new DeclarationError('push() takes whole pairs of I and Q in a typed array, or audio in a Float32Array');
    this.firstMs ??= performance.now();
    const early = this.seconds > EARLY_SECONDS + ((1 + EARLY_SHARE) * (performance.now() - this.firstMs)) / 1000;
    this.seconds += samples.length / width / rateHz;
    if (this.pipe.writableLength > MAX_BACKLOG_BYTES / (this.droppedSamples > 0 ? 2 : 1)) {
      this.droppedSamples += samples.length / width;
      return undefined;
    }
    if (this.droppedSamples > 0) this.lost(this.droppedSamples);
    this.droppedSamples = 0;

    const { buffer, byteOffset, byteLength } = samples instanceof Float32Array ? allSane(samples) : samples;
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    const msPerByte = 1000 / rateHz / width / samples.BYTES_PER_ELEMENT;
    for (let at = 0; at < bytes.length; at += MAX_BODY_BYTES) {
      const body = bytes.subarray(at, at + MAX_BODY_BYTES);
      const arrivalMs = Date.now() - msPerByte * (bytes.length - at - body.length);
      const frame = encodeFrame(body, format, early, arrivalMs, timeMs + msPerByte * at);
      if (this.held) this.held.push(frame);
      else this.pipe.write(frame);
    }
    // A loop that never has to wait must still let commands in.
    if (this.held || this.pipe.destroyed) return new Promise((resolve) => setImmediate(resolve));
    if (!early || this.pipe.writableLength < EARLY_BACKLOG_BYTES) return undefined;
    return new Promise((resolve) => this.waiting.push(resolve));
  };

  readonly lost = (samples?: number): void =>
    this.send({
      type: 'lost',
      samples: Number.isSafeInteger(samples) && (samples as number) >= 0 ? samples : undefined,
    });

  readonly fail = (error: unknown): void => this.send({ type: 'failure', thrown: toThrown(error) });

  readonly note = (text: string): void => this.send({ type: 'note', text: `${text}`.slice(0, MAX_NOTE_LENGTH) });
}
