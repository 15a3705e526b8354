/** Steps older than this many are forgotten. */
const KEPT_STEPS = 1024;

/** A value that changes at given sample counts, so that a late event is stamped with what held at its time. */
export class Timeline {
  private readonly steps: { sample: number; value: number }[];

  constructor(first: number) {
    this.steps = [{ sample: 0, value: first }];
  }

  set(sample: number, value: number): void {
    if (this.steps.push({ sample, value }) > KEPT_STEPS) this.steps.shift();
  }

  at(sample: number): number {
    return (this.steps.findLast((step) => step.sample <= sample) ?? this.steps[0]).value;
  }
}
