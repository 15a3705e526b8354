/** Signals too wide to have a floor close by on both sides: FM broadcasts, and blocks of up to nearly the whole band. */
import { quantile, ranked, SNR_BANDWIDTH_HZ, toDb } from '../../sdk/dsp/math.ts';
import type { Spectrum } from '../../sdk/dsp/power-spectrum.ts';
import type { SpectralPeak } from '../engine/dsp/spectral-peaks.ts';

export const MIN_WIDE_HZ = 48_000;
const CELL_HZ = 8000;
/** A cell is this quantile of a few of its bins, so that narrow signals do not count. */
const CELL = { samples: 16, rank: 5 };
/** A radio's filter falls away over the outermost cells. */
const EDGE_SHARE = 0.04;
/** A peak stands this far above the valleys beside it; or further, if it could be the shape of the radio's filter. */
const RISE = { usual: 4, bandFilling: 10 };
const BAND_FILLING_SHARE = 0.5;
const EDGE_POWER_SHARE = 0.005;

/** The lowest cell on the way from `top`, before the next peak rises. */
function valleyFrom(cells: Float32Array, taken: Uint8Array, top: number, direction: number): number {
  let lowest = top;
  for (let at = top; at >= 0 && at < cells.length && !taken[at]; at += direction) {
    if (cells[at] > RISE.usual * cells[lowest]) break;
    if (cells[at] < cells[lowest]) lowest = at;
  }
  return lowest;
}

export function findWidePeaks({ power, startHz, binHz }: Spectrum): SpectralPeak[] {
  const cellBins = Math.round(CELL_HZ / binHz);
  const firstBin = Math.round(EDGE_SHARE * power.length);
  const some = new Float32Array(CELL.samples);
  const cells = new Float32Array(Math.floor((power.length - 2 * firstBin) / cellBins)).map((_, cell) => {
    for (let n = 0; n < some.length; n++) some[n] = power[firstBin + Math.floor((cell + n / some.length) * cellBins)];
    return ranked(some, CELL.rank);
  });
  const taken = new Uint8Array(cells.length);
  const peaks: SpectralPeak[] = [];
  for (const top of [...cells.keys()].sort((a, b) => cells[b] - cells[a])) {
    if (taken[top]) continue;
    const [below, above] = [-1, 1].map((direction) => valleyFrom(cells, taken, top, direction));
    const floor = Math.max(cells[below], cells[above], 1e-20);
    const edge = Math.max(2 * floor, EDGE_POWER_SHARE * cells[top]);
    let [from, to] = [top, top + 1];
    while (from > below && cells[from - 1] > edge) from--;
    while (to < above && cells[to] > edge) to++;
    taken.fill(1, from, to);
    const rise = to - from > BAND_FILLING_SHARE * cells.length ? RISE.bandFilling : RISE.usual;
    if ((to - from) * CELL_HZ < MIN_WIDE_HZ || quantile(cells.subarray(from, to), 0.7) < rise * floor) continue;
    const [first, end] = [from, to].map((cell) => firstBin + cell * cellBins);
    let [excess, moment] = [0, 0];
    for (let bin = first; bin < end; bin++) {
      excess += power[bin] - floor;
      moment += bin * (power[bin] - floor);
    }
    peaks.push({
      lowHz: startHz + first * binHz,
      highHz: startHz + end * binHz,
      peakHz: startHz + (moment / excess) * binHz,
      resolutionHz: CELL_HZ,
      levelDb: toDb(excess),
      floor,
      snrDb: toDb(excess / ((floor * SNR_BANDWIDTH_HZ) / binHz)),
    });
  }
  return peaks;
}
