/** 1200 Bd: two tones, read with and without their phase, for three tilts of the sound. */
import { DcBlocker, FirFilter, Resampler } from 'skywave/sdk';
import { type Modem, RATE_HZ, STEP_SAMPLES } from './modem.ts';
import { BitSampler, GROUP_BITS } from './timing.ts';
import { BAUD, SAMPLES_PER_BIT, size, TONE_RATE_HZ, type Tones, toneFilters } from './tones.ts';
import { Trellis } from './trellis.ts';

/** Emphasis at one end of the link but not at the other makes one tone about 5 dB louder. */
const LIFTS_DB = [0, -5.5, 5.5];
const TIMING = { samplesPerBit: SAMPLES_PER_BIT, memoryBits: 32 };
const TONE_SAMPLES = (STEP_SAMPLES * TONE_RATE_HZ) / RATE_HZ;
const GROUP_SAMPLES = GROUP_BITS * SAMPLES_PER_BIT;
const THRESHOLD_GROUPS = 4;

/** For a sender whose tones are true: it decodes at every timing, and takes the one that scores best. */
class CoherentSlicer {
  private readonly trellises = Array.from({ length: SAMPLES_PER_BIT }, () => new Trellis());
  private readonly sampler = new BitSampler({ ...TIMING, tolerance: 0.01 });
  private readonly levels = new Float32Array(TONE_SAMPLES);
  private readonly gains = new Float32Array(TONE_SAMPLES);

  process(tones: Tones): Float32Array {
    const { trellises, levels, gains } = this;
    for (let first = 0; first < SAMPLES_PER_BIT; first++) trellises[first].run(tones, first, levels, gains);
    return this.sampler.process(levels, gains);
  }
}

/** For any other sender: the difference of the tones' amplitudes, about a threshold of its own. */
class EnvelopeSlicer {
  private readonly smoothing = new FirFilter('audio', Array(SAMPLES_PER_BIT / 2).fill(1));
  // Some real senders' clocks are 3 % off.
  private readonly sampler = new BitSampler({ ...TIMING, tolerance: 0.04 });
  private readonly differences = new Float32Array(TONE_SAMPLES);
  private threshold = 0;

  process([markI, markQ, spaceI, spaceQ]: Tones): Float32Array {
    const { differences } = this;
    for (let at = 0; at < TONE_SAMPLES; at++)
      differences[at] = size(markI[at], markQ[at]) - size(spaceI[at], spaceQ[at]);
    const levels = this.smoothing.process(differences);
    // Bit stuffing puts both tones into every group of bits.
    for (let first = 0; first < TONE_SAMPLES; first += GROUP_SAMPLES) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = first; at < first + GROUP_SAMPLES; at++) {
        low = Math.min(low, levels[at]);
        high = Math.max(high, levels[at]);
      }
      this.threshold += ((low + high) / 2 - this.threshold) / THRESHOLD_GROUPS;
      for (let at = first; at < first + GROUP_SAMPLES; at++) levels[at] -= this.threshold;
    }
    return this.sampler.process(levels, levels);
  }
}

export class AfskModem implements Modem {
  readonly baud = BAUD;
  readonly delayBits = TIMING.memoryBits + 8;
  private readonly resampler = new Resampler({
    kind: 'audio',
    inputRateHz: RATE_HZ,
    outputRateHz: TONE_RATE_HZ,
    passHz: 2000,
    stopHz: 5000,
  });
  private readonly slow = new Float32Array(TONE_SAMPLES);
  private readonly highPass = new DcBlocker(TONE_RATE_HZ, 200);
  private readonly tilts = LIFTS_DB.map((liftDb) => ({
    filters: toneFilters(liftDb),
    slicers: [new CoherentSlicer(), new EnvelopeSlicer()],
  }));

  process(sound: Float32Array): Float32Array[] {
    const resampled = this.resampler.process(sound);
    // The first step comes out short, by the filter's delay.
    this.slow.set(resampled, TONE_SAMPLES - resampled.length);
    const centred = this.highPass.process(this.slow);
    return this.tilts.flatMap(({ filters, slicers }) => {
      const tones = filters.map((filter) => filter.process(centred));
      return slicers.map((slicer) => slicer.process(tones));
    });
  }
}
