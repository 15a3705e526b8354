/** Call signs in running text. */

/** A prefix, a district and a suffix, perhaps with another country before and a place after. Q is nobody's. */
const BARE = String.raw`(?:[A-PR-Z][A-Z]?|[A-PR-Z]\d|[1-9][A-Z]{1,2})\d{1,4}[A-Z]{1,4}`;
const CALL = new RegExp(String.raw`^(?:[A-Z\d]{1,4}/)?${BARE}(?:/[A-Z\d]{1,4})?$`);
/** Words that hurried senders run into the call after them, and reports that look like calls. */
const RUN_IN = /^(?:CQ|TEST|DE(?=[A-Z]|\d[A-Z]+\d))+/;
const REPORT = /^R?(?:5[N\d]N|[45][5-9]9)/;
const CALLING = /^(?:CQ|TEST|QRZ)/;
/** A call counts as one that asks for answers within this many words of CQ. */
const CALLING_WORDS = 4;
const FORGET_SECONDS = 600;

export function callIn(word: string): string | undefined {
  const call = word.replace(/^[=+.,]+|(?:[=+.,]|<[A-Z]+>)+$/g, '').replace(RUN_IN, '');
  return CALL.test(call) && !REPORT.test(call) ? call : undefined;
}

/** Whether the two differ in one stretch, of which one has a character at most and the other two: a miscopy. */
function areAlike(one: string, other: string): boolean {
  const shorter = Math.min(one.length, other.length);
  let [head, tail] = [0, 0];
  while (head < shorter && one[head] === other[head]) head++;
  while (head + tail < shorter && one.at(-1 - tail) === other.at(-1 - tail)) tail++;
  return shorter - head - tail <= 1 && Math.max(one.length, other.length) - head - tail <= 2;
}

export interface Hearing {
  call: string;
  count: number;
  /** True if the call came with CQ, TEST or QRZ. */
  calling: boolean;
  /** When it was first heard, of the hearings that are counted. */
  seconds: number;
  reported: boolean;
}

/** The calls heard on one frequency. */
export class Calls {
  /** The latest call that is not a miscopy of one heard more often. */
  latest: string | undefined;
  private hearings: Hearing[] = [];
  private wordsSinceCalling = Infinity;

  /** Returns the call if this word confirms it. That happens again only after ten minutes. */
  hear(word: string, seconds: number): Hearing | undefined {
    this.wordsSinceCalling = CALLING.test(word) ? 0 : this.wordsSinceCalling + 1;
    const call = callIn(word);
    if (!call) return undefined;
    this.hearings = this.hearings.filter((hearing) => seconds - hearing.seconds < FORGET_SECONDS);
    const known = this.hearings.find((hearing) => hearing.call === call);
    const hearing = known ?? { call, count: 0, calling: false, seconds, reported: false };
    if (!known) this.hearings.push(hearing);
    hearing.count++;
    hearing.calling ||= this.wordsSinceCalling <= CALLING_WORDS;
    if (
      this.hearings.some((other) => other !== hearing && other.count >= hearing.count && areAlike(other.call, call))
    ) {
      return undefined;
    }
    this.latest = call;
    if (hearing.count < 2 || hearing.reported) return undefined;
    hearing.reported = true;
    return hearing;
  }
}
