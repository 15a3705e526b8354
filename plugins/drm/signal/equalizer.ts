/** Estimates the channel under a frame, with Wiener filters along time and then along frequency, and divides it out. */
import { joinBlocks } from 'skywave/sdk';
import { type CellMap, type Cells, emptyCells } from '../cells.ts';
import { Doppler } from './doppler.ts';
import { Echoes } from './echoes.ts';
import { NoiseMap } from './noise.ts';

const PILOT_POWER = 2;
/** What a new frame counts for in the channel's statistics. */
const MIN_WEIGHT = 0.15;
/** No filter is designed for less noise than this share of the signal. */
const MIN_NOISE = 1e-4;

export function equalize(cells: Float32Array, channel: Float32Array, noises: Float32Array): Cells {
  const { values, weights } = emptyCells(cells.length / 2);
  for (let cell = 0, at = 0; at < cells.length; cell++, at += 2) {
    const power = channel[at] ** 2 + channel[at + 1] ** 2;
    if (!(power > 1e-30)) continue;
    values[at] = (cells[at] * channel[at] + cells[at + 1] * channel[at + 1]) / power;
    values[at + 1] = (cells[at + 1] * channel[at] - cells[at] * channel[at + 1]) / power;
    weights[cell] = Math.min(1 / MIN_NOISE, power / noises[cell]);
  }
  return { values, weights };
}

export class Equalizer {
  readonly doppler: Doppler;
  readonly echoes: Echoes;
  /** How many values an axis of the MSC's constellation has. */
  levels = 8;
  /** The SNR of a data cell, in the last frame. */
  snr = 10;
  private readonly noise: NoiseMap;
  private frames = 0;

  constructor(private readonly map: CellMap) {
    this.doppler = new Doppler(map);
    this.echoes = new Echoes(map);
    this.noise = new NoiseMap(map);
  }

  /**
   * `sounded` is the soundings of this frame, at `place`, and of the neighbours that there are. Nothing is learnt
   * from a frame that is not `present`.
   */
  process(cells: Float32Array, sounded: Float32Array[], place: number, present: boolean): Cells {
    const joined = joinBlocks(sounded);
    // The filters and the noise each depend on the other, so the first frame is gone over until they agree.
    for (let round = 0; present && this.frames === 0 && round < 2; round++) this.estimate(cells, joined, place, 1);
    const weight = present ? Math.max(MIN_WEIGHT, 1 / ++this.frames) : 0;
    return this.estimate(cells, joined, place, weight);
  }

  private estimate(cells: Float32Array, sounded: Float32Array, place: number, weight: number): Cells {
    const { map, noise, doppler, echoes } = this;
    const { x } = map.mode.gain;
    const cellNoise = Math.min(3, Math.max(MIN_NOISE, 1 / this.snr));
    const pilotNoise = cellNoise / PILOT_POWER;
    // Mode D's carrier zero is on the pilots' grid, and empty.
    const trust = Float32Array.from(map.firstPilotSymbols, (_, column) =>
      map.lowest + column * x === 0 ? 1e-9 : 1 / noise.carriers[column * x],
    );
    if (weight > 0) doppler.learn(sounded, trust, pilotNoise, Math.min(1, 2 * weight));
    const columns = doppler.interpolate(sounded, place * map.mode.symbols, pilotNoise);
    if (weight > 0) echoes.learn(columns, cellNoise, weight);
    const channel = echoes.interpolate(
      columns,
      trust.map((share) => (pilotNoise * doppler.noiseGain) / share),
    );
    this.followGain(cells, channel);
    const noises = noise.measure(cells, channel, this.levels, weight > 0);
    this.snr = noise.power / noise.level;
    return equalize(cells, channel, noises);
  }

  /** A radio's AGC and phase noise, and the edges of a dropout, change all carriers faster than the filter follows. */
  private followGain(cells: Float32Array, channel: Float32Array): void {
    const { width, pilots } = this.map;
    for (let start = 0; start < cells.length; start += 2 * width) {
      let [re, im, expected, received, count] = [0, 0, 1e-30, 0, 0];
      for (let column = 0, at = start; column < width; column++, at += 2) {
        if (pilots[at] === 0 && pilots[at + 1] === 0) continue;
        const trust = 1 / this.noise.carriers[column];
        const eRe = channel[at] * pilots[at] - channel[at + 1] * pilots[at + 1];
        const eIm = channel[at] * pilots[at + 1] + channel[at + 1] * pilots[at];
        re += trust * (cells[at] * eRe + cells[at + 1] * eIm);
        im += trust * (cells[at + 1] * eRe - cells[at] * eIm);
        expected += trust * (eRe * eRe + eIm * eIm);
        received += trust * (cells[at] ** 2 + cells[at + 1] ** 2);
        count++;
      }
      const [changeRe, changeIm] = [re / expected - 1, im / expected];
      const variance = (received - (re * re + im * im) / expected) / (count - 1) / expected;
      // Only a change that noise does not explain is believed.
      const belief = Math.max(0, 1 - (2 * variance) / (changeRe ** 2 + changeIm ** 2 + 1e-30));
      const [gainRe, gainIm] = [1 + belief * changeRe, belief * changeIm];
      for (let at = start; belief > 0 && at < start + 2 * width; at += 2) {
        const hRe = channel[at];
        channel[at] = hRe * gainRe - channel[at + 1] * gainIm;
        channel[at + 1] = hRe * gainIm + channel[at + 1] * gainRe;
      }
    }
  }
}
