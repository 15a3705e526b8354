import type { Update } from '../../common/view/state.ts';

/** Something that works beside a session for as long as that listens. It is made before the first source is opened. */
export interface Service {
  /** Troubles that still hold. */
  readonly warnings: readonly string[];
  /** True if the service will load plugins itself, so the user need name none. */
  readonly hasWork?: boolean;
  /** The first source is open. */
  start(): void | Promise<void>;
  /** The updates that bring a new view to the present. */
  snapshot(): Update[];
  /** Called before the source is stopped. */
  stop(): void | Promise<void>;
  /** Called after the plugins' last events. */
  close(): void | Promise<void>;
}
