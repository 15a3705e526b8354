import { RATE_HZ } from './baseband.ts';
import type { Settings } from './declarations.ts';
import type { Reception } from './reception.ts';
import { TuningSearch } from './search.ts';
import type { Sound } from './sound.ts';

/** The other sideband is tried this often, on enough sound to hold AVT's header or seven of the longest lines. */
const SEARCH = { every: 8 * RATE_HZ, length: 11 * RATE_HZ };
/** A picture with no header is surely in this sideband once its sync has outlasted a second search. */
const SETTLED = 2 * SEARCH.every;
/** A mirror that has had no picture for this long is left. */
const PATIENCE = 20 * RATE_HZ;
/** A mirror that is found again within this is the same one. */
const SAME_MIRROR_HZ = 200;

export interface Turn {
  /** Undefined for the sound as it comes. */
  mirrorHz: number | undefined;
  /** Where the picture there begins. */
  at: number;
  /** The receptions that are pictures of their own. The others were that one, misread. */
  genuine: Reception[];
}

const isSettled = ({ start, sureEnd, firstSample }: Reception): boolean =>
  start.by === 'rhythm' ? sureEnd - firstSample > SETTLED : sureEnd > 0 || start.by === 'user';

/** Decides when to turn to the other sideband, or to another mirror. */
export class SidebandCheck {
  /** The sample at which the next check is due. */
  dueAt = SEARCH.every;
  private checkedAt = 0;
  /** When the sideband in use last had a picture. */
  private busyAt = 0;

  constructor(private readonly sound: Sound) {}

  /** Looks at the latest sound, but at none before the sample `notBefore`. */
  check(receptions: readonly Reception[], notBefore: number, settings: Settings): Turn | undefined {
    const { heard, mirrorHz } = this.sound;
    const isRepeat = this.checkedAt === heard.end;
    [this.checkedAt, this.dueAt] = [heard.end, heard.end + SEARCH.every];
    if (receptions.length > 0) this.busyAt = heard.end;
    const settled = receptions.filter(isSettled);
    const from = Math.round(Math.max(heard.end - SEARCH.length, notBefore));
    if (isRepeat || settings.modulation === 'fm' || heard.end - from < RATE_HZ) return undefined;
    if (settled.some(({ locked, start }) => locked || start.by === 'user')) return undefined;

    const search = new TuningSearch(heard.read(from, heard.end), settings);
    // With nothing mirrored in sight, the costlier comparison is spared.
    const found = mirrorHz !== undefined || search.mirrored() ? search.best() : undefined;
    if (!found) {
      const isIdle = mirrorHz !== undefined && heard.end - this.busyAt > PATIENCE;
      return isIdle ? { mirrorHz: undefined, at: from, genuine: [] } : undefined;
    }
    const foundHz = found.sense < 0 ? found.dialHz : undefined;
    if (foundHz === mirrorHz || Math.abs(Number(foundHz) - Number(mirrorHz)) < SAME_MIRROR_HZ) return undefined;
    // A fade may take a picture's sync and leave its white.
    if (found.by === 'rhythm' && settled.some((one) => one.wouldMistake(found.mode))) return undefined;
    this.busyAt = heard.end;
    const at = from + found.anchor;
    return { mirrorHz: foundHz, at, genuine: receptions.filter((one) => isSettled(one) || one.sureEnd < at) };
  }
}
