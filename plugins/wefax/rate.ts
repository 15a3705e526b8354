/** The length of a line, from how like each is to the next. */
import { asComplex, clamp, Fft, fftSize, peakOffset, quantile, type Tape } from 'skywave/sdk';
import { periodOf, RATE_HZ } from './format.ts';
import { cellsOf, keepDetail } from './video.ts';

const CELL = 4;
const CELLS_PER_SECOND = RATE_HZ / CELL;
/** Other modes' shorter and longer rhythms are looked at too, so as not to take a multiple for a fax's. */
const [SHORTEST, LONGEST] = [0.04, 1.45].map((seconds) => Math.round(seconds * CELLS_PER_SECOND));
const COMMON_LPM = [60, 90, 100, 120, 180, 240];
const ALL_LPM = [...COMMON_LPM, 48, 75, 80, 96, 144, 150, 160, 200, 288, 300, 360, 480];
const MAX_CLOCK_ERROR = 0.008;
const MIN_LIKENESS = 0.12;
/** What repeats must swing the frequency at least this much, as the unevenness of AM or of a carrier does not. */
const MIN_SWING_HZ = 12;

export interface Rate {
  /** The lines a minute that the station means to send. */
  lpm: number;
  /** In samples, as it is heard. */
  period: number;
}

function autocorrelation(values: Float32Array): Float32Array {
  const fft = new Fft(fftSize(values.length + 2 * LONGEST + 16));
  const bins = fft.forward(asComplex(values, new Float32Array(2 * fft.size)));
  for (let at = 0; at < bins.length; at += 2) {
    bins[at] = bins[at] ** 2 + bins[at + 1] ** 2;
    bins[at + 1] = 0;
  }
  fft.inverse(bins);
  const lags = Math.min(2 * LONGEST + 16, Math.floor(0.7 * values.length));
  return new Float32Array(lags).map((_, lag) => bins[2 * lag] / fft.size / (values.length - lag));
}

function peakBetween(values: Float32Array, from: number, to: number): { lag: number; value: number } {
  let best = Math.floor(from);
  for (let lag = best; lag <= Math.ceil(to); lag++) if (values[lag] > values[best]) best = lag;
  return { lag: best + peakOffset(values[best - 1], values[best], values[best + 1]), value: values[best] ?? 0 };
}

/**
 * Looks for `wanted`, or else a common rate; after a start signal, which vouches for a fax, for any rate at all.
 */
export function findRate(
  video: Tape,
  from: number,
  to: number,
  wanted: number | 'auto',
  announced: boolean,
): Rate | undefined {
  const cells = cellsOf(video, from, to, CELL);
  const middle = quantile(
    cells.filter((_, at) => at % 16 === 0),
    0.5,
  );
  for (let at = 0; at < cells.length; at++) cells[at] = clamp(cells[at], middle - 900, middle + 900);
  const products = autocorrelation(keepDetail(cells, 30));
  const near = (lag: number, reach: number) => peakBetween(products, lag - reach, lag + reach);

  const top = peakBetween(products, SHORTEST, LONGEST);
  const parts = [12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2].map((count) => near(top.lag / count, 1));
  const asked = periodOf(Number(wanted)) / CELL;
  const line =
    wanted === 'auto'
      ? (parts.find(({ lag, value }) => lag >= SHORTEST && value > 0.6 * top.value) ?? top)
      : near(asked, MAX_CLOCK_ERROR * asked);
  const second = near(2 * line.lag, 1.5);
  // A steady beat repeats everywhere; lines repeat at their length alone.
  const between = quantile(products.slice(Math.round(0.2 * line.lag), Math.round(0.8 * line.lag)).map(Math.abs), 0.9);
  const likeness = line.value / products[0];
  const stands = likeness > MIN_LIKENESS && line.value > Math.max(MIN_SWING_HZ ** 2, 4 * between, 0.5 * top.value);
  if (!stands || second.value < 0.35 * line.value) return undefined;

  const period = line.lag * CELL;
  const heardLpm = periodOf(1) / period;
  const rates = wanted !== 'auto' ? [wanted] : announced ? ALL_LPM : COMMON_LPM;
  const lpm = rates.find((rate) => Math.abs(heardLpm / rate - 1) < MAX_CLOCK_ERROR + 0.001);
  if (lpm === undefined && !(announced && heardLpm >= 48 && heardLpm <= 480)) return undefined;
  return { lpm: lpm ?? Math.round(heardLpm), period };
}
