/** Every way in which one channel may hold a call: HF's tones, VHF's tones as a receiver puts them out, or VHF's FM. */
import {
  asComplex,
  Blanker,
  BlockBuffer,
  Discriminator,
  type Iq,
  type IqInput,
  Mixer,
  OutputBuffer,
  Resampler,
} from 'skywave/sdk';
import { AUDIO_CENTER_HZ, HF, type Modem, VHF } from './bands.ts';
import { ReadCalls } from './read-calls.ts';
import { DscReceiver, type Reception } from './receiver.ts';

const FRAME_SECONDS = 0.05;
const TONE_RATE_HZ = 9600;
/** The tones and their keying pass; the steady voltage of a mistuned carrier does not. */
const TONE_BAND = { passHz: 1250, stopHz: AUDIO_CENTER_HZ };
const KEPT_FRAMES = 32;
/** Every VHF call lasts this many frames. */
const CALL_FRAMES = 8;

type OnReception = (reception: Reception) => void;

interface Stage {
  push(frame: Iq): void;
  flush(): void;
}

class FmReceiver implements Stage {
  private readonly discriminator: Discriminator;
  private readonly mixer: Mixer;
  private readonly resampler: Resampler;
  private readonly receiver: DscReceiver;
  private readonly audio: Iq;
  private readonly carriersHz = new Float32Array(KEPT_FRAMES);
  private frames = 0;

  constructor(rateHz: number, readCalls: ReadCalls, onReception: OnReception) {
    this.discriminator = new Discriminator(rateHz);
    this.mixer = new Mixer(rateHz, -AUDIO_CENTER_HZ);
    this.audio = new Float32Array(2 * FRAME_SECONDS * rateHz);
    this.resampler = new Resampler({ kind: 'iq', inputRateHz: rateHz, outputRateHz: TONE_RATE_HZ, ...TONE_BAND });
    this.receiver = new DscReceiver(VHF, TONE_RATE_HZ, 0, readCalls, (reception) =>
      onReception({ ...reception, offsetHz: this.carrierHzFrom(reception.seconds) }),
    );
  }

  push(frame: Iq): void {
    const hertz = this.discriminator.process(frame);
    let sum = 0;
    for (let n = 0; n < hertz.length; n++) sum += hertz[n];
    this.carriersHz[this.frames++ % KEPT_FRAMES] = sum / Math.max(1, hertz.length);
    const audio = asComplex(hertz, this.audio.subarray(0, frame.length));
    this.receiver.push(this.resampler.process(this.mixer.process(audio)));
  }

  flush(): void {
    this.receiver.push(this.resampler.flush());
    this.receiver.flush();
  }

  private carrierHzFrom(seconds: number): number {
    const first = Math.max(0, Math.ceil(seconds / FRAME_SECONDS));
    let sum = 0;
    for (let frame = first; frame < first + CALL_FRAMES; frame++) sum += this.carriersHz[frame % KEPT_FRAMES];
    return sum / CALL_FRAMES;
  }
}

function frameLate(stage: Stage): Stage {
  const store = new OutputBuffer();
  let held = store.take(0);
  return {
    push(frame) {
      stage.push(held);
      held = store.take(frame.length);
      held.set(frame);
    },
    flush() {
      stage.push(held);
      stage.flush();
    },
  };
}

function hfReceiver(rateHz: number, reachHz: number, onReception: OnReception): Stage {
  const blanker = new Blanker(rateHz);
  const receiver = new DscReceiver(HF, rateHz, reachHz, new ReadCalls(HF), onReception);
  return {
    push(frame) {
      blanker.clean(frame);
      receiver.push(frame);
    },
    flush: () => receiver.flush(),
  };
}

export class Channel {
  private readonly stages: Stage[] = [];
  private readonly blockBuffer: BlockBuffer;

  constructor({ rateHz, bandwidthHz }: Required<IqInput>, modems: readonly Modem[], onReception: OnReception) {
    const reachHz = bandwidthHz / 2;
    // FM gets a head start, as its sidebands can be read as tones too. HF is last, as its blanker changes the frame.
    if (modems.includes(VHF)) {
      const readCalls = new ReadCalls(VHF);
      const tones = new DscReceiver(VHF, rateHz, reachHz, readCalls, onReception);
      this.stages.push(new FmReceiver(rateHz, readCalls, onReception), frameLate(tones));
    }
    if (modems.includes(HF)) this.stages.push(hfReceiver(rateHz, reachHz, onReception));
    this.blockBuffer = new BlockBuffer(2 * FRAME_SECONDS * rateHz, (frame) => this.take(frame));
  }

  push(block: Iq): void {
    this.blockBuffer.push(block);
  }

  /** Reads what is pending. No samples may be pushed after this. */
  flush(): void {
    if (this.blockBuffer.partial.length > 0) this.take(this.blockBuffer.partial);
    for (const stage of this.stages) stage.flush();
  }

  private take(frame: Iq): void {
    for (const stage of this.stages) stage.push(frame);
  }
}
