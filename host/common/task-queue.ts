/** Runs asynchronous tasks one at a time, in the order given. One that fails does not hold up the next. */
export class TaskQueue {
  /** Resolves when the tasks given so far have ended. It never rejects. */
  idle: Promise<unknown> = Promise.resolve();

  run<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const done = this.idle.then(task);
    this.idle = done.catch(() => {});
    return done;
  }
}
