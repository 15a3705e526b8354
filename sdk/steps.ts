/** Work of any length. It yields often, so that a plugin can `defer` it. */
export type Steps<Result = void> = Generator<void, Result>;

/** For work that is known to be short. */
export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** For `defer`: an event that must not overtake work which is still being done. */
export function* inTurn(action: () => void): Steps {
  action();
  yield;
}
