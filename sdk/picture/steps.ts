/** Work on a picture of any length. It yields often, so that a plugin can `defer` it. */
export type Steps<Result = void> = Generator<void, Result>;

/** For a picture that is known to be small. */
export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** For `defer`: an event that must not overtake a picture which is still being drawn. */
export function* inTurn(action: () => void): Steps {
  action();
  yield;
}
