/** What is known of one aircraft, and the checks on frames that may be garbled. */
import type { TrackFields, TrackSymbol } from 'skywave/sdk';
import { idOf } from './frame.ts';
import { PositionSolver } from './position-solver.ts';
import { registrationOf } from './registration.ts';
import type { Readings } from './report.ts';

const METRES_PER_FOOT = 0.3048;
/** How far an altitude may differ from the aircraft's last one. */
const CLIMB = { slackFeet: 500, feetPerSecond: 200 };
/** Older transponders do not say that an emergency is over: they only stop saying that there is one. */
const EMERGENCY_SECONDS = 60;

const SQUAWK_ALERTS: Record<string, string | undefined> = {
  7500: 'squawk 7500: unlawful interference',
  7600: 'squawk 7600: radio failure',
  7700: 'squawk 7700: emergency',
};
const EMERGENCY_ALERTS: Record<string, string | undefined> = {
  general: 'emergency',
  lifeguard: 'medical emergency',
  minfuel: 'minimum fuel',
  nordo: 'radio failure',
  unlawful: 'unlawful interference',
  downed: 'aircraft down',
};
const SYMBOLS: Record<string, TrackSymbol | undefined> = {
  A7: 'helicopter',
  B2: 'balloon',
  B3: 'parachute',
  C1: 'vehicle',
  C2: 'vehicle',
  C3: 'tower',
  C4: 'tower',
  C5: 'tower',
};

const NAMES = ['callSign', 'squawk', 'emergency'] as const;

const alertOf = (squawk = '', emergency = ''): string | undefined =>
  SQUAWK_ALERTS[squawk] ?? EMERGENCY_ALERTS[emergency];

export class Aircraft {
  readonly id: string;
  readonly registration: string | undefined;
  readonly positions = new PositionSolver();
  /** The latest value of each reading. */
  readonly readings: Readings = {};
  frames = 0;
  heardSeconds = 0;
  levelDb = 0;
  private altitudeSeconds = 0;
  private emergencySeconds = 0;
  private readonly unconfirmed: Readings = {};

  constructor(sender: number) {
    this.id = idOf(sender);
    this.registration = registrationOf(sender);
  }

  get alert(): string | undefined {
    return alertOf(this.readings.squawk, this.readings.emergency);
  }

  /** A garbled reply now and then leaves the address of some other aircraft, whose altitude it will hardly have. */
  canBeAt({ altitudeFeet }: Readings, seconds: number): boolean {
    const last = this.readings.altitudeFeet;
    if (altitudeFeet === undefined || last === undefined) return true;
    return Math.abs(altitudeFeet - last) <= CLIMB.slackFeet + CLIMB.feetPerSecond * (seconds - this.altitudeSeconds);
  }

  /** For a frame that may be wrong: removes a changed call sign, squawk or emergency until it is heard twice. */
  withholdUnconfirmed(heard: Readings): void {
    for (const key of NAMES) {
      const [value, known] = [heard[key], this.readings[key]];
      if (value === undefined) continue;
      const isHarmless = known === undefined ? key === 'callSign' || !alertOf(value, value) : value === known;
      if (!isHarmless && value !== this.unconfirmed[key]) heard[key] = undefined;
      this.unconfirmed[key] = value;
    }
  }

  /** Takes in what a frame has said, and gives the track's fields that have changed. */
  update(heard: Readings, seconds: number): TrackFields {
    const { readings } = this;
    const changes: Readings & { -readonly [Key in keyof TrackFields]: TrackFields[Key] } = {};
    if (heard.altitudeFeet !== undefined) this.altitudeSeconds = seconds;
    if (heard.emergency !== undefined) this.emergencySeconds = seconds;
    else if (readings.emergency && seconds > this.emergencySeconds + EMERGENCY_SECONDS)
      readings.emergency = changes.emergency = 'none';
    for (const name in heard) {
      const key = name as keyof Readings;
      if (heard[key] === undefined || heard[key] === readings[key]) continue;
      changes[name] = (readings as Record<string, unknown>)[key] = heard[key];
    }
    if (this.frames++ === 0 || changes.callSign) {
      changes.name = readings.callSign;
      changes.registration = this.registration;
      changes.aliases = [readings.callSign, this.registration?.replace('-', '')].filter((alias) => alias !== undefined);
    }
    if (changes.category) changes.symbol = SYMBOLS[changes.category] ?? 'aircraft';
    if (changes.squawk || changes.emergency) changes.alert = this.alert ?? null;
    const feet = readings.altitudeFeet ?? readings.satelliteAltitudeFeet;
    if (feet !== undefined && (changes.altitudeFeet ?? changes.satelliteAltitudeFeet ?? changes.onGround) !== undefined)
      changes.altitudeMetres = readings.onGround ? null : Math.round(METRES_PER_FOOT * feet);
    return changes;
  }
}
