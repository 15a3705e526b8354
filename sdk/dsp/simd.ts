/**
 * This thread's WebAssembly memory, shared by PFFFT and our kernels so that samples pass between them uncopied.
 *
 * The memory grows, which detaches views of it: hold addresses, and take `floats(…)` afresh after any allocation.
 */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import loadPffft from '@echogarden/pffft-wasm/simd';

interface Kernels {
  convertU8(to: number, from: number, count: number): void;
  convertS8(to: number, from: number, count: number): void;
  convertS16(to: number, from: number, count: number): void;
  multiply(to: number, a: number, b: number, count: number): void;
  rotate(data: number, count: number, startRe: number, startIm: number, stepRe: number, stepIm: number): void;
  addWindowedPower(power: number, bins: number, count: number): void;
  discriminate(to: number, from: number, count: number, scale: number): void;
  viterbi(soft: number, steps: number, to: number, work: number, terminated: boolean): void;
  softViterbi(soft: number, steps: number, to: number, work: number, tailCost: number): void;
  poolPeaks(to: number, count: number, from: number, first: number, step: number): void;
  decimate(to: number, count: number, from: number, complex: boolean, table: number, taps: number, step: number): void;
  resample(
    to: number,
    count: number,
    from: number,
    complex: boolean,
    table: number,
    taps: number,
    phases: number,
    first: number,
    step: number,
    dropped: number,
  ): void;
}

const { resolve } = createRequire(import.meta.url);
const instantiate = (code: Uint8Array, imports: WebAssembly.Imports): WebAssembly.Instance =>
  new WebAssembly.Instance(new WebAssembly.Module(code as BufferSource), imports);

let memory: WebAssembly.Memory | undefined;

const pffft = await loadPffft({
  instantiateWasm(imports, done) {
    const instance = instantiate(
      readFileSync(resolve('@echogarden/pffft-wasm/simd').replace(/\.js$/, '.wasm')),
      imports,
    );
    memory = Object.values(instance.exports).find((item) => item instanceof WebAssembly.Memory);
    return done(instance);
  },
});
if (!memory) throw new Error('PFFFT exports no memory');

/** The exports of a module that imports `env.memory` and keeps no data of its own there. */
export const loadKernels = <Exports>(code: Uint8Array): Exports =>
  instantiate(code, { env: { memory: memory as WebAssembly.Memory } }).exports as Exports;

export const kernels = loadKernels<Kernels>(readFileSync(resolve('#dist/kernels.wasm')));

/** Kernels work in whole vectors, so every allocation has this much to spare. */
const SLACK_BYTES = 64;
const owners = new FinalizationRegistry<number>((address) => pffft._pffft_aligned_free(address));

function allocateBytes(count: number): number {
  const address = pffft._pffft_aligned_malloc(count + SLACK_BYTES);
  if (!address) throw new RangeError(`no room for ${count} bytes of DSP memory`);
  return address;
}

/** The address of `count` zeroed floats, freed once `owner` is collected. */
export function allocateFloats(owner: object, count: number): number {
  const address = allocateBytes(count * 4);
  floats(address, count).fill(0);
  owners.register(owner, address);
  return address;
}

let scratchAddress = 0;
let scratchFloats = 0;

/** The address of working space that anyone may overwrite after the caller returns. */
export function scratch(count: number): number {
  if (count > scratchFloats) {
    if (scratchAddress) pffft._pffft_aligned_free(scratchAddress);
    scratchFloats = Math.ceil(count * 1.5);
    scratchAddress = allocateBytes(scratchFloats * 4);
  }
  return scratchAddress;
}

export function floats(address: number, count: number): Float32Array {
  return pffft.HEAPF32.subarray(address / 4, address / 4 + count);
}

export function writeBytes(address: number, data: ArrayBufferView): void {
  pffft.HEAPU8.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), address);
}

const plans = new Map<number, { setup: number; work: number }>();

/** An unscaled complex FFT between two addresses, which may be the same. */
export function transform(size: number, from: number, to: number, direction: 'forward' | 'inverse'): void {
  let plan = plans.get(size);
  if (!plan) {
    plan = { setup: pffft._pffft_new_setup(size, 1), work: allocateBytes(size * 8) };
    plans.set(size, plan);
  }
  pffft._pffft_transform_ordered(plan.setup, from, to, plan.work, direction === 'forward' ? 0 : 1);
}
