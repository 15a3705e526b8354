/** Contacts in modes that have a fixed exchange of messages: the plugin chooses each one, and the host sends it. */

/** What the operator has asked for. */
export interface SequenceRequest {
  /** The station to call; left out for a CQ. */
  readonly call?: string;
  /** Which of several channels is meant: the one nearest to this. */
  readonly dialHz?: number;
}

/** Text for the plugin's own encoder, and when it is due. */
export interface SlotMessage<Settings> {
  text: string;
  /** Changes to the instance's settings, for this transmission. */
  settings?: Partial<Settings>;
  /** When the encoder's first sample is due, in milliseconds since 1970 UTC. */
  startMs: number;
  /** It may begin this much later, without what was due before then. After that it is not sent. */
  lateSeconds: number;
  /** The dial that the other station is heard on. A rig that is elsewhere is not keyed. */
  dialHz: number;
}

/** A contact for the log. Its times are in milliseconds since 1970 UTC. */
export interface MadeContact {
  call: string;
  startMs: number;
  endMs: number;
  /** ADIF's names. */
  mode: string;
  submode?: string;
  frequencyHz?: number;
  locator?: string;
  reportSent?: string;
  reportReceived?: string;
  comment?: string;
}

/** The operator's permission to make one contact. The transmitter keeps all its guards, and may end it at any time. */
export interface Sequence<Settings> extends SequenceRequest {
  readonly ownCall: string;
  /** Empty if the operator has given none. */
  readonly ownLocator: string;
  /** True once either side has ended it. Its methods then do nothing. */
  readonly ended: boolean;
  /** Call it a second or two ahead. It takes the place of an earlier message for the same moment. */
  send(message: SlotMessage<Settings>): void;
  /** Tells the operator what it is doing, and with whom. */
  show(status: string, call?: string): void;
  /** Asks the operator to log this. It takes the place of an earlier offer with the same call and start. */
  offer(contact: MadeContact): void;
  /** A message that is on the air goes on to its end, and one that waits is dropped. */
  end(reason: string): void;
}
