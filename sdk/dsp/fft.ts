import type { Iq } from './samples.ts';
import { floats, scratch, transform } from './simd.ts';

/** The smallest size that `Fft` takes, not below `least`: 16 times a product of 2s, 3s and 5s. */
export function fftSize(least: number): number {
  for (let sixteens = Math.max(2, Math.ceil(least / 16 - 1e-9)); ; sixteens++) {
    let rest = sixteens;
    for (const factor of [2, 3, 5]) while (rest % factor === 0) rest /= factor;
    if (rest === 1) return sixteens * 16;
  }
}

/** Complex FFT, in place, on WebAssembly SIMD. Neither direction scales: forward then inverse gives size · x. */
export class Fft {
  constructor(readonly size: number) {
    if (!Number.isFinite(size) || fftSize(size) !== size) {
      throw new RangeError(`no FFT of size ${size}: take the size from fftSize()`);
    }
  }

  forward(data: Iq): Iq {
    return this.run(data, 'forward');
  }

  inverse(data: Iq): Iq {
    return this.run(data, 'inverse');
  }

  private run(data: Iq, direction: 'forward' | 'inverse'): Iq {
    if (data.length !== 2 * this.size) throw new RangeError(`an FFT of ${this.size} needs ${2 * this.size} floats`);
    const address = scratch(data.length);
    floats(address, data.length).set(data);
    transform(this.size, address, address, direction);
    data.set(floats(address, data.length));
    return data;
  }
}
