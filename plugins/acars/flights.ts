/** The monitor: what is known of each aircraft that was heard lately. */
import { ExpiringTable } from 'skywave/sdk';
import type { Message } from './joiner.ts';
import type { Oooi } from './oooi.ts';

const FORGET_SECONDS = 1800;
const MAX_FLIGHTS = 200;

export interface Flight extends Oooi {
  registration: string;
  flight?: string;
  messages: number;
  last: Message;
}

export class Flights {
  private readonly byRegistration = new ExpiringTable<string, Flight>({
    keptSeconds: FORGET_SECONDS,
    maxSize: MAX_FLIGHTS,
  });

  get latestFirst(): Flight[] {
    return this.byRegistration.latestFirst;
  }

  /** Only a downlink shows that an aircraft is in range, so any other message gives undefined. */
  add(message: Message, oooi: Oooi): Flight | undefined {
    const { registration, downlink } = message;
    if (!downlink || !registration) return undefined;
    const known = this.byRegistration.get(registration);
    // Under a new flight number, the old airports and times no longer hold.
    const before = message.flight && message.flight !== known?.flight ? undefined : known;
    const flight = { ...before, ...oooi, registration, flight: message.flight ?? before?.flight, last: message };
    const counted = { ...flight, messages: (before?.messages ?? 0) + 1 };
    this.byRegistration.set(registration, counted, message.seconds);
    return counted;
  }

  /** True if any flight was forgotten. */
  expire(nowSeconds: number): boolean {
    return this.byRegistration.expire(nowSeconds);
  }
}
