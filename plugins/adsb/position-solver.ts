import type { Position } from 'skywave/sdk';
import { type Cpr, positionNear, positionOfPair } from './cpr.ts';

/** An aircraft that moves more than three miles between the frames of a pair would be put in the wrong zone. */
const PAIR_SECONDS = 10;
/** No aircraft crosses half a zone in this time, so a fix this old still tells the zone. */
const REFERENCE_SECONDS = 120;

const toFiveDecimals = (degrees: number): number => Math.round(1e5 * degrees) / 1e5;

/** Finds one aircraft's positions from its frames. */
export class PositionSolver {
  /** The last position that was believed. */
  fix: (Position & { seconds: number }) | undefined;
  /** The latest even frame, and the latest odd one. */
  private latest: ({ cpr: Cpr; seconds: number } | undefined)[] = [];
  private isInDoubt = false;

  solve(cpr: Cpr, seconds: number, station: Position | undefined): Position | undefined {
    const { fix } = this;
    const other = this.latest[Number(!cpr.odd)];
    this.latest[Number(cpr.odd)] = { cpr, seconds };
    const isPair = other && other.cpr.surface === cpr.surface && seconds - other.seconds <= PAIR_SECONDS;
    const isNear = fix && !this.isInDoubt && seconds - fix.seconds <= REFERENCE_SECONDS;
    const position = (isPair && positionOfPair(cpr, other.cpr, fix ?? station)) || (isNear && positionNear(cpr, fix));
    return position
      ? { latitude: toFiveDecimals(position.latitude), longitude: toFiveDecimals(position.longitude) }
      : undefined;
  }

  believe({ latitude, longitude }: Position, seconds: number): void {
    this.fix = { latitude, longitude, seconds };
    this.isInDoubt = false;
  }

  /**
   * Call this after an impossible jump. Either frame may have been the bad one, or the last fix, so only a new pair
   * counts.
   */
  doubt(): void {
    this.latest = [];
    this.isInDoubt = true;
  }
}
