/** For a plugin's own WebAssembly kernels, which work in the memory that the SDK's FFT works in. */
import { allocateFloats, floats, loadKernels, scratch, transform } from './dsp/simd.ts';

/** Addresses are in bytes. The memory grows, which detaches views: take `floats(…)` afresh after any allocation. */
export const simd = { loadKernels, allocateFloats, scratch, floats, transform };
