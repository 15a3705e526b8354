/** Rebuilds a decoded signal as it was received, with its timing, drift and fading, so that it can be taken away. */
import { type Iq, TAU } from 'skywave/sdk';
import { SYMBOLS, TONES } from './protocol.ts';
import { smoothed } from './smoothing.ts';
import { ROWS_PER_SYMBOL } from './spectrogram.ts';
import type { SlotSpectrum, Subband } from './spectrum.ts';
import { climb, cyclesAt, keyedCycles, measureTones, type Trajectory, timeOf } from './trajectory.ts';

/** Fitting needs the tones alone. Their keying reaches further, and is 55 dB down at the edges of the wider band. */
const FIT_SYMBOL_SAMPLES = 16;
const SYMBOL_SAMPLES = 32;
const BLOCK_SAMPLES = SYMBOL_SAMPLES / ROWS_PER_SYMBOL;
const FIT_STEPS: Partial<Trajectory>[] = [
  { start: 0.06, stretch: 0.15, hz: 0.1, driftHz: 0.3, bendHz: 0.3 },
  { start: 0.015, stretch: 0.04, hz: 0.03, driftHz: 0.1, bendHz: 0.1 },
];
/** The gain is smoothed over as many blocks to each side as predicts it best. */
const HALF_WIDTHS = [2, 3, 5, 7, 11, 17, 26, 42, 70];

export interface Replica extends Subband {
  power: number;
}

/** Sets the trajectory so that the sent tones are strongest, and keep their phase best from each symbol to the next. */
function fit(band: Subband, trajectory: Trajectory, tones: Uint8Array): number {
  const measured = new Float32Array(2 * TONES * SYMBOLS);
  const sumOver = (lag: number): number => {
    let sum = 0;
    for (let symbol = lag; symbol < SYMBOLS; symbol++) {
      const a = 2 * (TONES * symbol + tones[symbol]);
      const b = 2 * (TONES * (symbol - lag) + tones[symbol - lag]);
      sum += measured[a] * measured[b] + measured[a + 1] * measured[b + 1];
    }
    return sum;
  };
  for (const steps of FIT_STEPS) {
    climb(trajectory, steps, (tried) => {
      measureTones(measured, band, tried);
      return sumOver(0) + sumOver(1);
    });
  }
  measureTones(measured, band, trajectory);
  return sumOver(0);
}

/** The signal at unit amplitude. */
function waveformOf({ centreHz, samples }: Subband, trajectory: Trajectory, tones: Uint8Array): Iq {
  const waveform = new Float32Array(samples.length);
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
    const from = timeOf(trajectory, symbol);
    const to = timeOf(trajectory, symbol + 1);
    const end = Math.min(samples.length / 2, to * SYMBOL_SAMPLES);
    for (let n = Math.max(0, Math.ceil(from * SYMBOL_SAMPLES)); n < end; n++) {
      const time = n / SYMBOL_SAMPLES;
      const cycles =
        cyclesAt(trajectory, centreHz, time) + keyedCycles(symbol, tones[symbol], (time - from) / (to - from));
      const angle = TAU * (cycles - Math.round(cycles));
      waveform[2 * n] = Math.cos(angle);
      waveform[2 * n + 1] = Math.sin(angle);
    }
  }
  return waveform;
}

/** How badly the neighbours within a half-width predict each block's gain. */
function errorOf(gains: Float32Array[], weights: Float32Array, halfWidth: number): number {
  let error = 0;
  for (const part of gains) {
    const predicted = smoothed(part, weights, halfWidth, 0);
    for (let block = 0; block < part.length; block++) error += weights[block] * (part[block] - predicted[block]) ** 2;
  }
  return error;
}

/** The real and the imaginary part of the path's gain in each block, as smooth as they can be without losing its fading. */
function followGain(gains: Float32Array[], weights: Float32Array): Float32Array[] {
  const errors = HALF_WIDTHS.map((halfWidth) => errorOf(gains, weights, halfWidth));
  // Smoothing flattens the peaks, and smoothing what it has left puts them back, which allows a wider window.
  const halfWidth = Math.round(1.5 * HALF_WIDTHS[errors.indexOf(Math.min(...errors))]);
  return gains.map((part) => {
    const first = smoothed(part, weights, halfWidth);
    const rest = part.map((gain, at) => gain - first[at]);
    return smoothed(rest, weights, halfWidth).map((gain, at) => gain + first[at]);
  });
}

/** The samples over the waveform in each block, and how far each block is to be trusted. */
function measureGain(samples: Iq, waveform: Iq, rowWeights: Float32Array) {
  const [re, im, weights] = [1, 2, 3].map(() => new Float32Array(samples.length / 2 / BLOCK_SAMPLES));
  for (let block = 0; block < weights.length; block++) {
    let count = 1e-9;
    for (let at = 2 * block * BLOCK_SAMPLES; at < 2 * (block + 1) * BLOCK_SAMPLES; at += 2) {
      re[block] += samples[at] * waveform[at] + samples[at + 1] * waveform[at + 1];
      im[block] += samples[at + 1] * waveform[at] - samples[at] * waveform[at + 1];
      count += waveform[at] ** 2 + waveform[at + 1] ** 2;
    }
    re[block] /= count;
    im[block] /= count;
    // The row that begins a block earlier has this one near its middle.
    const row = Math.max(0, block - 1);
    weights[block] = row < rowWeights.length ? (rowWeights[row] * count) / BLOCK_SAMPLES : 0;
  }
  return { gains: [re, im], weights };
}

/** In place, along straight lines between the blocks' middles. */
function applyGain(waveform: Iq, re: Float32Array, im: Float32Array): void {
  for (let n = 0; n < waveform.length / 2; n++) {
    const place = Math.max(0, (n + 0.5) / BLOCK_SAMPLES - 0.5);
    const block = Math.min(re.length - 2, Math.floor(place));
    const gainRe = re[block] + (place - block) * (re[block + 1] - re[block]);
    const gainIm = im[block] + (place - block) * (im[block + 1] - im[block]);
    const i = waveform[2 * n];
    waveform[2 * n] = i * gainRe - waveform[2 * n + 1] * gainIm;
    waveform[2 * n + 1] = i * gainIm + waveform[2 * n + 1] * gainRe;
  }
}

/** Refines the trajectory on the way. `rowWeights` are the spectrogram's. */
export function replicate(
  spectrum: SlotSpectrum,
  rowWeights: Float32Array,
  trajectory: Trajectory,
  tones: Uint8Array,
): Replica {
  const energy = fit(spectrum.cut(trajectory.hz, FIT_SYMBOL_SAMPLES), trajectory, tones);
  const band = spectrum.cut(trajectory.hz, SYMBOL_SAMPLES);
  const waveform = waveformOf(band, trajectory, tones);
  const { gains, weights } = measureGain(band.samples, waveform, rowWeights);
  const [re, im] = followGain(gains, weights);
  applyGain(waveform, re, im);
  const heardSymbols = weights.filter((weight) => weight > 1e-3).length / ROWS_PER_SYMBOL;
  return { ...band, samples: waveform, power: energy / heardSymbols };
}
