import { shifted } from '../common/view/bands.ts';
import type { Measurement } from '../engine/plugins/detect-job.ts';
import type { Signal } from './signal.ts';
import { hasCarrier, isBounded, isBroadcast } from './signal-parts.ts';
import type { SignalTracker } from './signal-tracker.ts';
import { isLasting, isOver, LOOK_SECONDS, NEVER, patienceOver, type Turn } from './turns.ts';

/** A shorter signal is measured only if it is strong enough for a mode that sends bursts. */
const MIN_BURST_SNR_DB = -3;
/** A picture may follow speech on the same channel with no pause, so speech is measured again this soon. */
const SPEECH_SECONDS = 8;
const MAX_DIALS = 5;

interface Measured extends Turn {
  /** Since when the measurement may have been out of date. */
  sureSeconds: number;
  dialsHz: number[];
  /** The latest one told nothing. */
  inDoubt?: boolean;
}

/** Which of one track's signals are to be measured: each once, and again when it changes or after a long while. */
export class MeasureScheduler {
  private readonly measured = new WeakMap<Signal, Measured>();

  constructor(private readonly tracker: SignalTracker) {}

  /** Strongest first, so that a station is measured before its parts, and new ones before the rest. */
  due(nowSeconds: number, last: boolean): Signal[] {
    const due = this.tracker.signals.filter((signal) => this.isDue(signal, nowSeconds, last));
    return due.sort((a, b) => +this.measured.has(a) - +this.measured.has(b));
  }

  note(signal: Signal, measurement: Measurement, nowSeconds: number): void {
    const before = this.measured.get(signal);
    const isSame = before && signal.measurement?.analogue === measurement.analogue;
    if (before && isBounded(signal) && !measurement.band) {
      // One measurement that tells nothing may have met a pause or a fade.
      if (measurement.modulations || before.inDoubt) this.tracker.release(signal, before.sureSeconds);
      else this.measured.set(signal, { ...before, times: 1, atSeconds: nowSeconds, inDoubt: true });
      return;
    }
    // One measurement may put a voice's dial a whole pitch off, so the middle one of the latest counts.
    const { band, carrierHz = 0, analogue } = measurement;
    const dialsHz = [...((isSame && before.dialsHz) || []).slice(1 - MAX_DIALS), carrierHz];
    const dialHz = dialsHz.toSorted((a, b) => a - b)[dialsHz.length >> 1];
    const steadied = band &&
      analogue?.endsWith('voice') && { carrierHz: dialHz, band: shifted(band, dialHz - carrierHz) };
    this.tracker.setMeasurement(signal, { ...measurement, ...steadied });
    // What is plainly analogue needs no early second look.
    const times = isSame ? before.times + 1 : measurement.analogue ? Infinity : 1;
    this.measured.set(signal, { times, dialsHz, atSeconds: nowSeconds, sureSeconds: signal.endSeconds - LOOK_SECONDS });
  }

  private isDue(signal: Signal, nowSeconds: number, last: boolean): boolean {
    const turn = this.measured.get(signal) ?? NEVER;
    if (turn.times === 0) {
      const isBurst = signal.snrDb >= MIN_BURST_SNR_DB && (last || isOver(signal, nowSeconds));
      return isBurst || isLasting(signal, last);
    }
    if (signal.endSeconds <= turn.atSeconds) return false;
    if (isBounded(signal) && signal.stirredSeconds > turn.atSeconds) return true;
    const isSpeech = isBounded(signal) && !hasCarrier(signal) && !isBroadcast(signal);
    return patienceOver(turn, nowSeconds, isSpeech ? SPEECH_SECONDS : Infinity);
  }
}
