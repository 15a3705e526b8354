/** The calls that a skimmer has heard on one frequency. */
import { callSignIn, mayBeMiscopy } from 'skywave/sdk';

const CALLING = /^(?:CQ|TEST|QRZ)/;
/** A call counts as one that asks for answers within this many words of CQ. */
const CALLING_WORDS = 4;
const FORGET_SECONDS = 600;

export interface HeardCall {
  call: string;
  count: number;
  /** True if the call came with CQ, TEST or QRZ. */
  calling: boolean;
  /** When it was first heard, of the hearings that are counted. */
  seconds: number;
  reported: boolean;
}

export class Calls {
  /** The latest call that is not a miscopy of one heard more often. */
  latest: string | undefined;
  private hearings: HeardCall[] = [];
  private wordsSinceCalling = Infinity;

  /** Returns the call if this word confirms it. That happens again only after ten minutes. */
  hear(word: string, seconds: number): HeardCall | undefined {
    this.wordsSinceCalling = CALLING.test(word) ? 0 : this.wordsSinceCalling + 1;
    const call = callSignIn(word);
    if (!call) return undefined;
    this.hearings = this.hearings.filter((hearing) => seconds - hearing.seconds < FORGET_SECONDS);
    const known = this.hearings.find((hearing) => hearing.call === call);
    const hearing = known ?? { call, count: 0, calling: false, seconds, reported: false };
    if (!known) this.hearings.push(hearing);
    hearing.count++;
    hearing.calling ||= this.wordsSinceCalling <= CALLING_WORDS;
    if (
      this.hearings.some((other) => other !== hearing && other.count >= hearing.count && mayBeMiscopy(other.call, call))
    ) {
      return undefined;
    }
    this.latest = call;
    if (hearing.count < 2 || hearing.reported) return undefined;
    hearing.reported = true;
    return hearing;
  }
}
