// AssemblyScript. The kernels share PFFFT's memory and allocator, so they keep no data of their own:
// every `usize` is a byte address there, and complex samples are interleaved 32-bit floats.
export { convertS8, convertS16, convertU8 } from './convert';
export { discriminate } from './discriminate';
export { decimate, resample } from './resample';
export { addWindowedPower, poolPeaks } from './spectrum';
export { multiply, rotate } from './vector';
export { softViterbi, viterbi } from './viterbi';
