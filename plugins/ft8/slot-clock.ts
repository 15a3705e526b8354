/** Where the slots begin: by the source's clock at first, and then by the stations, which most often know better. */
import { type Mode, NOMINAL_START_SECONDS } from './modes.ts';

/** One station's clock may be anywhere; this many that agree are believed. */
const QUORUM = 3;
/** No more stations than this are seconds away from all the others. */
const MAX_STRAGGLERS = 8;
/** A station's timing counts for this many slots. */
const REMEMBERED_SLOTS = 12;
/** As shares of the search's reach: stations that agree, and how far off the source's clock may be and still serve. */
const AGREEMENT = 0.5;
const TOLERANCE = 0.7;
/** A smaller step of the source's clock is only rounding. */
const MIN_STEP_SECONDS = 1e-4;

export interface Arrival {
  station: string;
  /** The time of the first sync symbol, on the tape. */
  seconds: number;
}

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export class SlotClock {
  /** How long after the clock says so the slots begin. It follows a drift beyond a whole slot. */
  offsetSeconds = 0;
  /** Whether stations have shown where the slots are. */
  settled = false;
  /** Whether that is too far from the clock to measure DT against the clock. */
  overruled = false;
  private readonly votes = new Map<string, { slot: number; lateSeconds: number }>();

  /** Where on the tape the source's clock puts the beginning of slot 0. */
  private originSeconds: number;

  constructor(
    private readonly mode: Mode,
    /** What the source's clock makes of the tape's beginning. */
    public epochSeconds: number,
    /** A place on the tape that is to lie in slot 0. */
    nowSeconds: number,
    /** False if the clock is no more than the beginning of a recording. */
    private readonly trusted: boolean,
  ) {
    this.originSeconds = nowSeconds - ((epochSeconds + nowSeconds) % mode.slotSeconds);
  }

  /** The source's clock may be set at any time. Slots that stations have shown stay where they are on the tape. */
  set(epochSeconds: number): void {
    const stepSeconds = epochSeconds - this.epochSeconds;
    if (Math.abs(stepSeconds) < MIN_STEP_SECONDS) return;
    const shift = this.wrapped(this.offsetSeconds + stepSeconds) - this.offsetSeconds;
    this.epochSeconds = epochSeconds;
    this.originSeconds -= shift;
    for (const vote of this.votes.values()) vote.lateSeconds += shift;
    if (this.settled) this.moveBy(shift);
  }

  /** Where a slot begins by the source's clock. */
  nominalEdge(slot: number): number {
    return this.originSeconds + slot * this.mode.slotSeconds;
  }

  /** Where a slot's beginning is looked for. */
  edge(slot: number): number {
    return this.nominalEdge(slot) + this.offsetSeconds;
  }

  /** Where a slot begins as far as DT and the time of its messages go. */
  reportedEdge(slot: number): number {
    return this.overruled ? this.edge(slot) : this.nominalEdge(slot);
  }

  slotOf(seconds: number): number {
    return Math.round((seconds - NOMINAL_START_SECONDS - this.edge(0)) / this.mode.slotSeconds);
  }

  /** Whether enough of these came when they were due that there is no need to look elsewhere. */
  confirms(arrivals: readonly Arrival[]): boolean {
    const late = arrivals.map(({ seconds }) => this.lateness(seconds));
    // At first, a few that are only roughly on time may be the stragglers of a slot that lies beyond the search.
    const share = this.settled || late.length > MAX_STRAGGLERS ? AGREEMENT : AGREEMENT / 2;
    return late.length >= QUORUM && this.agree(median(late), this.offsetSeconds, share);
  }

  /** Takes in what was heard around a slot. True if the slots have moved so far that it needs another look. */
  observe(slot: number, arrivals: readonly Arrival[]): boolean {
    const { votes, offsetSeconds: before } = this;
    const fresh = this.majority(arrivals.map(({ seconds }) => this.lateness(seconds)));
    if (fresh.length >= QUORUM && !this.agree(median(fresh), before)) votes.clear();
    for (const [station, vote] of votes) if (vote.slot <= slot - REMEMBERED_SLOTS) votes.delete(station);
    for (const { station, seconds } of arrivals) votes.set(station, { slot, lateSeconds: this.lateness(seconds) });
    const agreed = this.majority([...votes.values()].map(({ lateSeconds }) => lateSeconds));
    if (agreed.length < (this.trusted || this.settled ? QUORUM : 1)) return false;
    this.moveBy(this.wrapped(median(agreed) - before));
    this.settled = true;
    return !this.agree(this.offsetSeconds, before);
  }

  private moveBy(seconds: number): void {
    this.offsetSeconds += seconds;
    this.overruled = Math.abs(this.offsetSeconds) > TOLERANCE * this.mode.reachSeconds * (this.overruled ? 0.75 : 1);
  }

  private lateness(seconds: number): number {
    return seconds - NOMINAL_START_SECONDS - this.nominalEdge(this.slotOf(seconds));
  }

  private wrapped(seconds: number): number {
    return seconds - this.mode.slotSeconds * Math.round(seconds / this.mode.slotSeconds);
  }

  private agree(a: number, b: number, share = AGREEMENT): boolean {
    return Math.abs(this.wrapped(a - b)) <= share * this.mode.reachSeconds;
  }

  /** The largest group that agrees with one of its members, each moved by whole slots to lie beside that one. */
  private majority(late: readonly number[]): number[] {
    let best: number[] = [];
    for (const middle of late) {
      const group = late.filter((other) => this.agree(other, middle));
      if (group.length > best.length) best = group.map((other) => middle + this.wrapped(other - middle));
    }
    return best;
  }
}
