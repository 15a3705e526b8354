import { BlockBuffer, type Decoder, SNR_BANDWIDTH_HZ, toDb } from 'skywave/sdk';
import type { SameContext, Settings } from './declarations.ts';
import { describe, type Header, isUrgent, isWanted, parseHeader } from './header.ts';
import { type Heard, SameReceiver } from './receiver.ts';
import { BIT_SAMPLES, RATE_HZ } from './tones.ts';
import { Voice } from './voice.ts';

const FRAME_SAMPLES = 750;
const LAMP_SAMPLES = RATE_HZ / 2;
const DOUBTFUL = 0.02;

export class SameDecoder implements Decoder<Settings> {
  private settings: Settings;
  private readonly receiver: SameReceiver;
  private readonly blockBuffer = new BlockBuffer(FRAME_SAMPLES, (frame) => this.take(frame));
  private samples = 0;
  private burstSample = -Infinity;
  private voice: Voice | undefined;
  /** The last header was filtered out, and so is its end. */
  private isUnwanted = false;

  constructor(private readonly context: SameContext) {
    this.settings = context.settings;
    this.receiver = new SameReceiver({
      burst: () => {
        this.burstSample = this.samples;
      },
      header: (heard) => this.begin(heard),
      end: (sample) => this.end(sample),
    });
  }

  process(block: Float32Array): void {
    this.blockBuffer.push(block);
  }

  configure(settings: Settings): void {
    this.settings = settings;
  }

  retuned(): void {
    this.stop();
  }

  stop(): void {
    this.take(this.blockBuffer.partial);
    this.blockBuffer.reset();
    this.receiver.interrupt();
    this.endVoice(this.samples);
  }

  private take(frame: Float32Array): void {
    this.samples += frame.length;
    if (this.voice && !this.voice.push(frame)) this.endVoice(this.samples);
    this.receiver.push(frame);
    this.context.panel.burst.set(this.samples < this.burstSample + LAMP_SAMPLES);
  }

  private begin({ header, doubt, bursts, sample, snr }: Heard): void {
    const { emit, panel } = this.context;
    const parts = parseHeader(header) as Header;
    this.endVoice(sample);
    this.isUnwanted = !isWanted(parts, this.settings.events, this.settings.areas);
    if (this.isUnwanted) return;
    const snrDb = toDb((snr * RATE_HZ) / BIT_SAMPLES / SNR_BANDWIDTH_HZ);
    const doubtful = doubt > DOUBTFUL;
    const text = `${describe(parts)}${doubtful ? ' (received with doubt)' : ''}\n${header}`;
    emit.message(
      text,
      { kind: 'header', header, ...parts, alert: isUrgent(parts), bursts, doubtful },
      { sample, snrDb },
    );
    panel.text.append(`${text}\n`);
    panel.snr.set(snrDb);
    panel.message.set(true);
    if (this.settings.keepSound) this.voice = new Voice(emit, this.samples);
  }

  private end(sample: number): void {
    const { emit, panel } = this.context;
    this.endVoice(sample);
    if (!this.isUnwanted) {
      emit.message('NNNN', { kind: 'end' }, { sample });
      panel.text.append('NNNN\n');
    }
    this.isUnwanted = false;
  }

  private endVoice(sample: number): void {
    this.voice?.end(sample);
    this.voice = undefined;
    this.context.panel.message.set(false);
  }
}
