import { Feed } from '../../../../sdk/channel/feed.ts';
import { quantile, toDb } from '../../../../sdk/dsp/math.ts';
import { PowerSpectrum } from '../../../../sdk/dsp/power-spectrum.ts';
import { asComplex } from '../../../../sdk/dsp/samples.ts';
import type { Modulation } from '../../../../sdk/input.ts';
import { BURST } from '../../../common/view/transmit.ts';
import type { Engine, Tap } from '../../../engine/dsp/engine.ts';

/** Where to listen, as an offset from the source's centre. */
export interface Dial {
  offsetHz: number;
  modulation: Modulation;
}

/** What a quarter of a second of the channel held. */
export interface Hearing {
  seconds: number;
  /** How far its strongest 100 Hz stand above its floor. It does not depend on the receiver's gain. */
  levelDb: number;
  /** Most of its power was at the burst's pitch. */
  burst: boolean;
}

const INPUT = { kind: 'audio', rateHz: 8000, bandwidthHz: 3000, deviationHz: 5000 } as const;
const BIN_HZ = 16;
const FRAMES = 8;
/** What any rig's voice filter passes. */
const VOICE_HZ = [400, 2600];
const SMOOTHED_BINS = 6;
/** A picture fills less than half of the channel. */
const FLOOR_SHARE = 0.3;
/** Below what 16 bits can hold. */
const SILENCE = 1e-12;
const BURST_REACH_HZ = 60;
const BURST_SHARE = 0.5;

/** Listens to one voice channel, for whether it is in use and for a repeater's burst. */
export class BusyDetector implements Tap {
  private tuned: (Dial & { feed: Feed }) | undefined;
  private readonly spectrum: PowerSpectrum = new PowerSpectrum({
    rateHz: INPUT.rateHz,
    binHz: BIN_HZ,
    onFrame: () => this.judge(),
  });

  constructor(
    readonly engine: Engine,
    private readonly dial: () => Dial | undefined,
    private readonly onHearing: (hearing: Hearing) => void,
  ) {}

  take(): void {
    if (this.tuned) this.spectrum.push(asComplex(this.tuned.feed.read()));
    const dial = this.dial();
    if (dial?.offsetHz === this.tuned?.offsetHz && dial?.modulation === this.tuned?.modulation) return;
    this.tuned = dial && {
      ...dial,
      feed: new Feed(this.engine.channelizer, { ...INPUT, modulation: dial.modulation }, dial.offsetHz),
    };
  }

  private judge(): void {
    const { spectrum } = this;
    if (spectrum.frames < FRAMES) return;
    spectrum.frames = 0;
    const between = (...edgesHz: number[]): Float32Array =>
      spectrum.power.subarray(...edgesHz.map((hz) => Math.round((hz - spectrum.startHz) / spectrum.binHz)));
    const sum = (powers: Float32Array): number => powers.reduce((total, power) => total + power, SILENCE);
    const voice = between(...VOICE_HZ);
    const smoothed = voice.subarray(SMOOTHED_BINS).map((_, at) => sum(voice.subarray(at, at + SMOOTHED_BINS)));
    this.onHearing({
      seconds: FRAMES / 2 / spectrum.binHz,
      levelDb: toDb(Math.max(...smoothed) / quantile(smoothed, FLOOR_SHARE)),
      burst: sum(between(BURST.hz - BURST_REACH_HZ, BURST.hz + BURST_REACH_HZ)) > BURST_SHARE * sum(voice) + SILENCE,
    });
  }
}
