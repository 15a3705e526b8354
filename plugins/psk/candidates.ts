/** Where in a spectrum there is power of about a PSK signal's width. */
import { clamp, quantile, type Spectrum } from 'skywave/sdk';

/** In bauds: idling is two tones half a baud to each side, and text lies between them. */
const HALF_WIDTH = 0.75;
const MIN_RATIO = 1.8;
/** This far under the strongest signal lie its own harmonics and intermodulation. */
const DYNAMIC_RANGE = 1e-5;
const FLOOR_HZ = 125;
/** At each end of the spectrum the channel's filter takes the noise away. */
const SKIRT_SHARE = 0.11;

export interface Candidate {
  centerHz: number;
  power: number;
  /** The noise's power in one hertz. */
  density: number;
}

/** The noise under each bin. */
export function floorOf({ power, binHz }: Spectrum): (bin: number) => number {
  const step = Math.round(FLOOR_HZ / binHz);
  const least = DYNAMIC_RANGE * power.reduce((most, value) => Math.max(most, value), 1e-24);
  const edge = Math.ceil(SKIRT_SHARE * power.length);
  const floors = Array.from({ length: Math.ceil(power.length / step) }, (_, at) => {
    const first = clamp((at - 1) * step, edge, power.length - edge - 3 * step);
    return Math.max(least, quantile(power.subarray(first, first + 3 * step), 0.25));
  });
  return (bin) => floors[Math.floor(bin / step)];
}

/** Strongest first. */
export function findCandidates(
  spectrum: Spectrum,
  floorAt: (bin: number) => number,
  baud: number,
  reachHz: number,
): Candidate[] {
  const { power, startHz, binHz } = spectrum;
  const half = (HALF_WIDTH * baud) / binHz;
  const limit = Math.min(reachHz + baud / 2, -startHz - 2 * baud) / binHz;
  const found: Candidate[] = [];
  for (let start = -limit; start <= limit; start += half / 2) {
    // Mean shift: the window slides to the middle of the power in it.
    let center = power.length / 2 + start;
    let excess = 0;
    const floor = floorAt(Math.round(center));
    for (let round = 0; round < 6 && Math.abs(center - power.length / 2 - start) < half; round++) {
      let moment = 0;
      excess = 0;
      for (let bin = Math.floor(center - half); bin <= center + half + 1; bin++) {
        const weighted = Math.max(0, Math.min(1, half + 0.5 - Math.abs(bin - center))) * ((power[bin] ?? 0) - floor);
        excess += weighted;
        moment += weighted * (bin - center);
      }
      if (excess < (MIN_RATIO - 1) * 2 * half * floor) break;
      center += moment / excess;
    }
    const centerHz = startHz + center * binHz;
    const stayed = Math.abs(center - power.length / 2 - start) < half / 2;
    if (stayed && excess >= (MIN_RATIO - 1) * 2 * half * floor)
      found.push({ centerHz, power: excess, density: floor / binHz });
  }
  found.sort((a, b) => b.power - a.power);
  return found.filter(
    ({ centerHz }, at) => found.findIndex((other) => Math.abs(other.centerHz - centerHz) < baud / 4) === at,
  );
}
