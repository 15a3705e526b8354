import type { Pipeline } from '../../engine/pipeline/pipeline.ts';

/** Takes the dial's sound through every plugin that filters it, in the order in which they were loaded. */
export class SoundFilters {
  private queue: Promise<void> | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly onSound: (samples: Float32Array) => void,
  ) {}

  /** The samples are valid only during the call, here and in `onSound`. */
  push(samples: Float32Array): void {
    const filters = [...this.pipeline.decoders].filter(({ track, instance }) => track === 0 && instance.filtersSound);
    if (filters.length === 0 && !this.queue) {
      this.onSound(samples);
      return;
    }
    const filtered = filters.reduce<Promise<Float32Array>>(
      (sound, { instance }) => sound.then((block) => instance.filterSound(block)),
      Promise.resolve(samples.slice()),
    );
    const queued = Promise.all([filtered, this.queue]).then(([block]) => {
      if (this.queue === queued) this.queue = undefined;
      this.onSound(block);
    });
    this.queue = queued;
  }
}
