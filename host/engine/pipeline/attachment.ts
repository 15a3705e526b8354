import type { PluginEvent } from '../../../sdk/events.ts';
import type { LoadedDecoder } from './loaded-decoder.ts';

/** Something that follows a pipeline's samples, and may load plugins for what it finds in them. */
export interface Attachment {
  /** True if the attachment may load a plugin although all that are loaded have failed. */
  readonly loadsPlugins: boolean;
  /** More samples have come. A source that can wait does so for the promise. */
  advance(): Promise<void> | undefined;
  /** The samples end, or go on somewhere else. Without `lastLook` nobody wants to wait for work on them. */
  finish(lastLook: boolean): Promise<void>;
  /** The source has moved or jumped. */
  reset(): void;
  /** No more samples come. It may be called twice. */
  close(): void;
  /** Sees each event first, and may hold it back. */
  admits(event: PluginEvent, decoder: LoadedDecoder): boolean;
}
