/** The 80k form: the coded bits are spread over 18 s, and a marker of 8 goes before every 72. */
import { ConvolutionalInterleaver } from 'skywave/sdk';
import { type Arms, putInOrder, ValueQueue } from './arms.ts';
import { RATE_HZ } from './format.ts';

export const INTERLEAVER = { branches: 36, step: 2048 };
export const MARKER = [-1, -1, 1, -1, -1, 1, 1, 1];
export const GROUP_DATA = 72;
const GROUP = MARKER.length + GROUP_DATA;
/** By this many groups every value has come out. */
const DELAY_GROUPS = (INTERLEAVER.branches * (INTERLEAVER.branches - 1) * INTERLEAVER.step) / GROUP_DATA;
export const DELAY_SECONDS = (DELAY_GROUPS * GROUP) / 2 / 80_000;
/** The markers of this many groups are judged together. */
const BATCH = 64;
/** The mean of the marker's values. Noise gives 0.15, and the weakest signal that decodes 0.8. */
const MIN_MATCH = 0.4;
/** Data averages out over a batch. A carrier whose period divides a group's does not, and would pass for markers. */
const MIN_CONTRAST = 2;
const MEMORY_BATCHES = 100;

function findMarker(values: Float32Array): (Arms & { at: number }) | undefined {
  const sums = new Float32Array(GROUP);
  for (let from = 0; from < BATCH * GROUP; from += GROUP)
    for (let at = 0; at < GROUP; at++) sums[at] += values[from + at];
  let [best, bestMatch]: [(Arms & { at: number }) | undefined, number] = [undefined, MIN_MATCH * MARKER.length * BATCH];
  for (let at = 0; at < GROUP; at++) {
    for (let swap = 0; swap < 2; swap++) {
      let [i, q] = [0, 0];
      for (let bit = 0; bit < MARKER.length; bit += 2) {
        i += MARKER[bit] * sums[(at + bit + swap) % GROUP];
        q += MARKER[bit + 1] * sums[(at + bit + 1 - swap) % GROUP];
      }
      const match = Math.abs(i) + Math.abs(q);
      if (match > bestMatch)
        [best, bestMatch] = [{ at, swapped: swap === 1, signI: Math.sign(i), signQ: Math.sign(q) }, match];
    }
  }
  const meanSum = sums.reduce((total, sum) => total + Math.abs(sum), 0) / GROUP;
  return bestMatch / MARKER.length > MIN_CONTRAST * meanSum ? best : undefined;
}

/** Groups that are lost in a fade are counted by the time, and stand as erasures, so that the rest keep their places. */
export class Deinterleaver {
  /** Whether the last batch had markers. */
  synced = false;
  private readonly queue = new ValueQueue();
  private readonly data = new Float32Array(BATCH * GROUP_DATA);
  private branches: ConvolutionalInterleaver | undefined;
  private lastBatchSample = 0;
  private groupSamples = (RATE_HZ * GROUP) / 2 / 80_000;
  private timedBatches = 0;

  constructor(private readonly onValues: (values: Float32Array) => void) {}

  /** `endSample` is where the value after the last would lie. */
  push(more: Float32Array, endSample: number, samplesPerValue: number): void {
    const { queue, data } = this;
    queue.push(more);
    while (queue.values.length >= (BATCH + 1) * GROUP) {
      const marker = findMarker(queue.values);
      this.synced = marker !== undefined;
      if (marker) {
        queue.drop(marker.at);
        this.keepTime(endSample - queue.values.length * samplesPerValue);
        for (let group = 0; group < BATCH; group++) {
          const values = queue.values.subarray(group * GROUP + MARKER.length, (group + 1) * GROUP);
          putInOrder(values, marker, data, group * GROUP_DATA);
        }
        this.branches ??= new ConvolutionalInterleaver({ ...INTERLEAVER, inverse: true });
        this.onValues(this.branches.process(data));
      }
      queue.drop(BATCH * GROUP);
    }
  }

  /** The values that come next do not follow those before. */
  interrupt(): void {
    this.queue.drop(this.queue.values.length);
    this.synced = false;
  }

  /** Gives what is still held, if nothing that comes after `sample` could add to it. */
  drain(sample = Infinity): void {
    if (sample - this.lastBatchSample < DELAY_GROUPS * this.groupSamples) return;
    this.erase(DELAY_GROUPS);
    this.branches = undefined;
  }

  private keepTime(batchSample: number): void {
    const elapsed = batchSample - this.lastBatchSample;
    const lost = Math.round(elapsed / this.groupSamples) - BATCH;
    this.lastBatchSample = batchSample;
    this.erase(Math.min(lost, DELAY_GROUPS));
    // A slip of a symbol says nothing of the clock.
    if (Math.abs(elapsed - BATCH * this.groupSamples) > (this.timedBatches > 0 ? 1 : 3)) return;
    this.groupSamples += (elapsed / BATCH - this.groupSamples) / Math.min(++this.timedBatches, MEMORY_BATCHES);
  }

  private erase(groups: number): void {
    const zeros = new Float32Array(groups > 0 ? BATCH * GROUP_DATA : 0);
    for (let left = groups; left > 0 && this.branches; left -= BATCH)
      this.onValues(this.branches.process(zeros.subarray(0, left * GROUP_DATA)));
  }
}
