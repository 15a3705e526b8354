import { fromDb } from 'skywave/sdk';
import { BIN_HZ, CELL_BINS, noiseAround, type Spectra } from './spectra.ts';

const AVERAGE_FRAMES = 8;
/** A tone must be the highest point this far to each side. */
const ALONE_BINS = Math.round(25 / BIN_HZ);
/** How far a tone must stand over the noise in about 8 Hz. In 4 kHz, noise alone does that about once an hour. */
const MIN_RATIO = fromDb(6.3);

/** The edge of a receiver's passband, or of a wide signal, is as high on one side as at its peak. */
const OVER_SHOULDERS = 2.5;
const NEAREST_SHOULDER_BINS = 3;

export interface Tone {
  offsetHz: number;
  power: number;
}

/** Finds narrow peaks in the spectrum of the last second or two. Whether they are Morse is for a station to say. */
export class Finder {
  private readonly power: Float32Array;
  private readonly cells: Float32Array;

  constructor(private readonly spectra: Spectra) {
    this.power = new Float32Array(spectra.size);
    this.cells = new Float32Array(spectra.size / CELL_BINS);
  }

  /** Takes in the latest frame. */
  update(): void {
    const { power, cells, spectra } = this;
    const latest = spectra.at(spectra.count - 1);
    const weight = 1 / Math.min(spectra.count, AVERAGE_FRAMES);
    for (let bin = 0; bin < power.length; bin++) power[bin] += weight * (latest.power[bin] - power[bin]);
    for (let cell = 0; cell < cells.length; cell++) cells[cell] += weight * (latest.cells[cell] - cells[cell]);
  }

  /** Strongest first. */
  find(reachHz: number): Tone[] {
    const { power, cells, spectra } = this;
    const cellPower = (cell: number): number => cells[cell];
    const tones: Tone[] = [];
    for (let bin = spectra.binOf(-reachHz), last = spectra.binOf(reachHz); bin <= last; bin++) {
      if (power[bin] < 1.3 * cells[Math.floor(bin / CELL_BINS)] || !this.isHighest(bin)) continue;
      const peak = (power[bin - 1] + 2 * power[bin] + power[bin + 1]) / 4;
      if (peak < OVER_SHOULDERS * this.shoulder(bin)) continue;
      if (peak > MIN_RATIO * noiseAround(cellPower, bin)) tones.push({ offsetHz: spectra.offsetOf(bin), power: peak });
    }
    return tones.sort((a, b) => b.power - a.power);
  }

  /** The mean power beside a peak, on its higher side. */
  private shoulder(bin: number): number {
    let [below, above] = [0, 0];
    for (let away = NEAREST_SHOULDER_BINS; away <= ALONE_BINS; away++) {
      below += this.power[bin - away];
      above += this.power[bin + away];
    }
    return Math.max(below, above) / (ALONE_BINS - NEAREST_SHOULDER_BINS + 1);
  }

  private isHighest(bin: number): boolean {
    const { power } = this;
    for (let away = 1; away <= ALONE_BINS; away++) {
      if (power[bin - away] >= power[bin] || power[bin + away] > power[bin]) return false;
    }
    return true;
  }
}
