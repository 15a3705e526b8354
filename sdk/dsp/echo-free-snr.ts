import type { IqHistory } from './history.ts';
import { fromDb, quantile, SNR_BANDWIDTH_HZ, toDb } from './math.ts';
import { PowerSpectrum } from './power-spectrum.ts';

const SECONDS = 3;
const BIN_HZ = 10;
/** From the edge of the signal: where a receiver's narrow filter still passes noise, and where keying has died away. */
const NEAR_HZ = [0, 60];
const FAR_HZ = [160, 460];
/** If the noise within the signal seems this much stronger than right beside it, it is the signal's own echo. */
const ECHO_RATIO = 1.6;
/** Above `STRONG_DB` a demodulator's own errors show, and make its figure up to `MAX_SHORTFALL_DB` too low. */
const STRONG_DB = 22;
const MAX_SHORTFALL_DB = 6;
const MAX_DB = 60;

/**
 * A demodulator takes a signal's own echoes, fading and distortion for noise, so a strong signal can read as a weak one.
 * Where the spectrum shows that to be so, this gives the SNR against the noise beside the signal.
 */
export class EchoFreeSnr {
  private readonly spectrum: PowerSpectrum;
  private period = -1;

  /** `at` reads from `history`, which overwrites the result of any earlier `history.read`. */
  constructor(
    private readonly history: IqHistory,
    private readonly rateHz: number,
  ) {
    this.spectrum = new PowerSpectrum({ rateHz, binHz: BIN_HZ });
  }

  /** `measuredDb` is the demodulator's figure at `sample`, for a signal of this centre and width. Both are in 2500 Hz. */
  at(sample: number, centerHz: number, widthHz: number, measuredDb: number): number {
    this.look(Math.round(sample));
    const { power, startHz, binHz } = this.spectrum;
    const binOf = (hz: number): number => Math.max(0, Math.round((centerHz + hz - startHz) / binHz));
    const between = (fromHz: number, toHz: number): Float32Array => power.subarray(binOf(fromHz), binOf(toHz));
    // The louder side counts, since the other may lie outside the recording.
    const [near, far] = [NEAR_HZ, FAR_HZ].map((zone) => {
      const [fromHz, toHz] = zone.map((hz) => widthHz / 2 + hz);
      const sides = [between(-toHz, -fromHz), between(fromHz, toHz)].filter(({ length }) => length > 0);
      return (Math.max(...sides.map((bins) => quantile(bins, 0.5))) * SNR_BANDWIDTH_HZ) / binHz;
    });
    const signal = between(-widthHz / 2, widthHz / 2).reduce((sum, bin) => sum + bin, 0);
    const besideDb = Math.min(MAX_DB, toDb(signal / far));
    if (!(besideDb > measuredDb)) return measuredDb;
    if (signal > near && signal / fromDb(measuredDb) > ECHO_RATIO * near) return besideDb;
    return measuredDb > STRONG_DB ? Math.min(besideDb, measuredDb + MAX_SHORTFALL_DB) : measuredDb;
  }

  private look(sample: number): void {
    const { history, rateHz, spectrum } = this;
    const period = Math.floor(sample / rateHz / SECONDS);
    if (period === this.period) return;
    const to = Math.min(history.end, Math.max(history.start, sample) + SECONDS * rateHz);
    const from = Math.max(history.start, Math.min(sample, to - rateHz));
    if (to - from < rateHz) return;
    this.period = period;
    spectrum.reset();
    spectrum.push(history.read(from, to));
  }
}
