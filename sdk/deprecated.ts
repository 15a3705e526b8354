/** Released names that have been replaced by clearer ones. They keep working, and the reference leaves them out. */

export {
  /** @deprecated Use `BlockBuffer`. */
  BlockBuffer as Framer,
} from './dsp/block-buffer.ts';
export {
  /** @deprecated Use `isSweptTone`. */
  isSweptTone as wanders,
} from './dsp/fsk/swept-tone.ts';
export {
  /** @deprecated Use `StationSelector`. */
  StationSelector as Chooser,
} from './dsp/station-selector.ts';
export type {
  /** @deprecated Use `PluginRequest`. */
  PluginRequest as Wish,
} from './harness/run.ts';
