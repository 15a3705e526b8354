/** What keeps any encoder's signal in its own channel: soft ends, and a filter around its band. */
import { Mixer } from '../dsp/mixer.ts';
import { Resampler, type ResamplerOptions } from '../dsp/resampler.ts';
import { asComplex, floatsPerSample, realPart, type SampleKind } from '../dsp/samples.ts';
import type { SentSignal } from '../encoder.ts';

type Blocks = Iterable<Float32Array>;

const EDGE_SECONDS = 0.005;
/** Beyond the band, the filter is flat for this far, which keeps a picture sharp, and closed from this far. */
const [FLAT_HZ, CLOSED_HZ] = [700, 1000];
/** Long blocks are resampled in pieces of this many samples, to keep the working memory small. */
const PIECE_SAMPLES = 4096;

export function* resample(blocks: Blocks, options: ResamplerOptions): Generator<Float32Array> {
  const resampler = new Resampler(options);
  const piece = PIECE_SAMPLES * floatsPerSample(options.kind);
  for (const block of blocks) {
    for (let at = 0; at < block.length; at += piece) yield resampler.process(block.subarray(at, at + piece));
  }
  yield resampler.flush();
}

/** Raises the start and lowers the end along half a cosine. */
export function* withSoftEnds(blocks: Blocks, kind: SampleKind, rateHz: number): Generator<Float32Array> {
  const width = floatsPerSample(kind);
  const edge = width * Math.ceil(EDGE_SECONDS * rateHz);
  const gainAt = (floats: number): number => Math.sin((Math.PI * width * Math.floor(floats / width)) / edge / 2) ** 2;
  let held = new Float32Array(0);
  let risen = 0;
  for (const block of blocks) {
    const joined = new Float32Array(held.length + block.length);
    joined.set(held);
    joined.set(block, held.length);
    for (let at = held.length; risen < edge && at < joined.length; at++) joined[at] *= gainAt(risen++);
    held = joined.slice(-edge);
    yield joined.subarray(0, joined.length - held.length);
  }
  yield held.map((value, at) => value * gainAt(held.length - 1 - at));
}

/** Silence at the end would only keep a transmitter keyed. */
export function* withoutLastSilence(blocks: Blocks, kind: SampleKind): Generator<Float32Array> {
  const width = floatsPerSample(kind);
  let silent = 0;
  for (const block of blocks) {
    const length = width * Math.ceil((block.findLastIndex((value) => value !== 0) + 1) / width);
    if (length > 0) yield new Float32Array(silent);
    // An empty block still shows that the encoder has not stalled.
    yield block.subarray(0, length);
    silent = (length > 0 ? 0 : silent) + block.length - length;
  }
}

/** The same signal at the same rate, with nothing left outside its band's margins. */
export function* withinBand(
  blocks: Blocks,
  kind: SampleKind,
  rateHz: number,
  band: SentSignal,
): Generator<Float32Array> {
  // Audio that is kept from zero hertz is filtered as IQ; any other needs only a low-pass.
  const shifted = kind === 'iq' || band.lowHz >= CLOSED_HZ;
  const middleHz = shifted ? (band.lowHz + band.highHz) / 2 : 0;
  const reachHz = band.highHz - middleHz;
  const filter = { inputRateHz: rateHz, passHz: reachHz + FLAT_HZ, stopHz: reachHz + CLOSED_HZ };
  if (filter.stopHz > rateHz / 2) return yield* blocks;
  if (!shifted) return yield* resample(blocks, { kind, ...filter });
  const [down, up] = [new Mixer(rateHz, -middleHz), new Mixer(rateHz, middleHz)];
  function* centred(): Generator<Float32Array> {
    for (const block of blocks) yield down.process(kind === 'iq' ? block : asComplex(block));
  }
  for (const block of resample(centred(), { kind: 'iq', ...filter })) {
    yield kind === 'iq' ? up.process(block) : realPart(up.process(block)).map((value) => 2 * value);
  }
}
