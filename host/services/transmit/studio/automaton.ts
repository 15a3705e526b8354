/** What the beacon and the repeater have in common. */

import type { StationEvent } from '../../../common/view/event.ts';
import type { Session } from '../../../receiver/session/session.ts';
import type { Transmitter } from '../transmitter/transmitter.ts';
import type { Hearing } from './busy-detector.ts';
import type { Studio } from './studio.ts';

export interface ChannelActivity extends Hearing {
  /** A decoder says that it is in the middle of a picture. */
  receiving: boolean;
  /** How long it has held no signal. */
  quietSeconds: number;
  /** How long it has held no signal, no picture and no exchange of our own. */
  clearSeconds: number;
}

/** Something that transmits by itself. Its time is the source's, so one that hears nothing sends nothing. */
export interface Automaton {
  readonly status: string;
  /** True in the middle of an exchange. */
  readonly engaged: boolean;
  hear(channel: ChannelActivity): void;
  take?(event: StationEvent): void;
  forget?(): void;
}

export interface AutomatonContext {
  session: Session;
  transmitter: Transmitter;
  studio: Studio;
  complain(who: string, error: unknown): void;
}
