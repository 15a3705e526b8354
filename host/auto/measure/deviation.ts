/** What an FM discriminator hears. */
import { Discriminator } from '../../../sdk/dsp/demodulators.ts';
import { median } from '../../../sdk/dsp/math.ts';
import { asComplex } from '../../../sdk/dsp/samples.ts';
import { type Baseband, ClipSpectrum } from './clip-spectrum.ts';
import { mean } from './envelope.ts';

const PILOT_HZ = 19_000;
/** The multiplex is empty this far to each side of the pilot. */
const PILOT_GUARD_HZ = 2000;
const PILOT_WIDTH_HZ = 10;
const MIN_PILOT_SNR = 10;
const SOUND_HZ = 3000;
const SUBCARRIER = { lowHz: 1000, highHz: 4000, minShare: 0.3 };
const LEVEL_SECONDS = 0.05;
/** Data keeps the deviation above this, and within this ratio of its median, for this share of the time. */
const DATA = { minDeviationHz: 500, ratio: 1.25, share: 0.7 };

export class Deviation {
  /** The carrier, from the baseband's centre. */
  readonly meanHz: number;
  private readonly spectrum: ClipSpectrum;

  constructor({ samples, rateHz }: Baseband) {
    const frequenciesHz = new Discriminator(rateHz).process(samples);
    const meanHz = mean(frequenciesHz);
    this.meanHz = meanHz;
    this.spectrum = new ClipSpectrum({ samples: asComplex(frequenciesHz.map((hz) => hz - meanHz)), rateHz });
  }

  hasStereoPilot(): boolean {
    const around = (reachHz: number) => ({ lowHz: PILOT_HZ - reachHz, highHz: PILOT_HZ + reachHz });
    const { power } = this.spectrum.strongestLine(around(PILOT_WIDTH_HZ), PILOT_WIDTH_HZ);
    const density = (this.spectrum.powerIn(around(PILOT_GUARD_HZ)) - power) / (2 * PILOT_GUARD_HZ);
    return power > MIN_PILOT_SNR * density * PILOT_WIDTH_HZ;
  }

  /** Data has a steady subcarrier or modulates evenly, and speech does neither. */
  isData(): boolean {
    const { spectrum } = this;
    const { power } = spectrum.strongestLine(SUBCARRIER, PILOT_WIDTH_HZ);
    const isTone = power > SUBCARRIER.minShare * spectrum.powerIn({ lowHz: 0, highHz: SUBCARRIER.highHz });
    return (isTone && Math.sqrt(2 * power) > DATA.minDeviationHz) || this.isEven();
  }

  private isEven(): boolean {
    const { samples, rateHz } = this.spectrum.cut(0, SOUND_HZ);
    const squares = samples.map((value) => value * value);
    const length = 2 * Math.floor(LEVEL_SECONDS * rateHz);
    const levelsHz = Array.from({ length: Math.floor(squares.length / length) }, (_, at) =>
      Math.sqrt(2 * mean(squares, at * length, (at + 1) * length)),
    );
    const usualHz = median(levelsHz);
    const even = levelsHz.filter((hz) => hz < DATA.ratio * usualHz && hz > usualHz / DATA.ratio);
    return usualHz > DATA.minDeviationHz && even.length > DATA.share * levelsHz.length;
  }
}
