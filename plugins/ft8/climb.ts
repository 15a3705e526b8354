import { peakOffset } from 'skywave/sdk';

export const MAX_STEPS = 4;

/** Goes uphill from 0, whose height is `first`, in whole steps, and then to the vertex through the last three. */
export function climb(first: number, heightAt: (steps: number) => number): { steps: number; gain: number } {
  let [steps, before, here, after] = [0, heightAt(-1), first, heightAt(1)];
  while (Math.abs(steps) < MAX_STEPS && here < Math.max(before, after)) {
    if (after > before) [before, here, after] = [here, after, heightAt(++steps + 1)];
    else [before, here, after] = [heightAt(--steps - 1), before, here];
  }
  return { steps: steps + peakOffset(before, here, after), gain: here - first };
}
