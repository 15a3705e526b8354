/** A picture has no sync of its own, so its place and its length come from the symbols around it. */
import { type MultitoneStation, toneProbabilities } from 'skywave/sdk';
import { flushOf, ToneEncoder } from './code.ts';
import { measurePhasing } from './phase.ts';
import type { Lock } from './sync.ts';

/** Random phases stay under this. */
const MIN_COHERENCE = 0.55;
/** The flush is looked for in these parts of a symbol. */
const PARTS = 4;
/** The least evidence for each symbol of the flush. A clean symbol has 2.8. */
const MIN_FLUSH_EVIDENCE = 1;

/** The symbols of a flush that hold its first bit. Only zeros follow. */
export const flushSymbolsOf = ({ lock }: MultitoneStation<Lock>): number => lock.variant.keying.spread + 8;

/** By how many samples these symbols are later than `from`, and by how many tone steps higher than they were tuned. */
export function timingAt(
  { demodulator, lock }: MultitoneStation<Lock>,
  from: number,
  symbols: number,
): { lateness: number; shift: number } | undefined {
  const { bins, position } = demodulator.read(symbols, from);
  const { delay, shift, coherence } = measurePhasing(bins, lock.variant.keying);
  if (coherence < MIN_COHERENCE) return undefined;
  return { lateness: position - from + delay * demodulator.symbolSamples, shift };
}

/** By how many samples the flush after a picture is later than `due`, if it is heard within `reach` symbols of there. */
export function flushLateness(station: MultitoneStation<Lock>, due: number, reach: number): number | undefined {
  const { demodulator } = station;
  const { variant } = station.lock;
  const { keying } = variant;
  const tones = [...new ToneEncoder(variant).push(flushOf(keying))].slice(0, flushSymbolsOf(station));
  let best = { evidence: MIN_FLUSH_EVIDENCE * tones.length, lateness: Number.NaN };
  for (let part = 0; part < PARTS; part++) {
    const earliest = (part / PARTS - reach) * demodulator.symbolSamples;
    const probabilities = toneProbabilities(demodulator.read(2 * reach + tones.length, due + earliest).bins, keying);
    for (let first = 0; first < 2 * reach; first++) {
      const evidence = tones.reduce(
        (sum, tone, at) => sum + Math.log(keying.tones * probabilities[(first + at) * keying.tones + tone]),
        0,
      );
      if (evidence > best.evidence) best = { evidence, lateness: earliest + first * demodulator.symbolSamples };
    }
  }
  if (Number.isNaN(best.lateness)) return undefined;
  const timing = timingAt(station, due + best.lateness, tones.length);
  return timing && best.lateness + timing.lateness;
}
