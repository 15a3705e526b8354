declare module '@echogarden/pffft-wasm/simd' {
  export interface Pffft {
    HEAPU8: Uint8Array;
    HEAPF32: Float32Array;
    _pffft_aligned_malloc(bytes: number): number;
    _pffft_aligned_free(address: number): void;
    _pffft_new_setup(size: number, complex: 1): number;
    _pffft_transform_ordered(setup: number, from: number, to: number, work: number, backward: 0 | 1): void;
  }

  export default function load(options: {
    instantiateWasm(imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => object): object;
  }): Promise<Pffft>;
}
