/** The order and the signs of I and Q. A locked demodulator cannot know them, so the sync words decide. */
export interface Arms {
  /** Q comes first in each pair of values. */
  swapped: boolean;
  signI: number;
  signQ: number;
}

/** Writes pairs of values as I and then Q, above zero for a one. */
export function putInOrder(values: Float32Array, { swapped, signI, signQ }: Arms, to: Float32Array, start = 0): void {
  const [i, q] = swapped ? [1, 0] : [0, 1];
  for (let at = 0; at < values.length; at += 2) {
    to[start + at] = signI * values[at + i];
    to[start + at + 1] = signQ * values[at + q];
  }
}

/** Soft values that wait to be read. It allocates nothing once it has grown. */
export class ValueQueue {
  private store = new Float32Array(0);
  values = this.store;

  push(more: Float32Array): void {
    const length = this.values.length + more.length;
    if (length > this.store.length) this.store = new Float32Array(2 * length);
    this.store.set(this.values);
    this.store.set(more, this.values.length);
    this.values = this.store.subarray(0, length);
  }

  drop(count: number): void {
    this.values = this.values.subarray(count);
  }
}
