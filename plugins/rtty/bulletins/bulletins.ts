/** Finds the weather bulletins in running text, and emits each as one message. */
import { type Bulletin, BulletinFramer, BulletinRepeats, trackWarning } from 'skywave/sdk';
import type { RttyContext } from '../declarations.ts';
import type { TextOrigin } from '../printer.ts';
import { FILLER, OPENING, readHeading } from './heading.ts';
import { titleOf } from './title.ts';

/** The longest that the WMO allows is 15,000 characters. */
const MAX_LENGTH = 16_000;
/** A longer silence has cost a bulletin some of its text. */
const FADE_SECONDS = 3;
/** The receiver can find a station again and go back over nearly this much. */
const GONE_SECONDS = 30;

export const idsIn = (filter: string): string[] => filter.toUpperCase().match(/\w+/g) ?? [];

export class Bulletins {
  /** The user's filter: the beginnings of the ids that are wanted, or none for all. */
  wanted: readonly string[] = [];
  /** When false, a bulletin of coded reports gives no message, since each report gives its own in words. */
  rawGroups = true;
  private readonly framer = new BulletinFramer({ opening: OPENING, filler: FILLER, maxLength: MAX_LENGTH }, (found) =>
    this.deliver(found),
  );
  private readonly repeats = new BulletinRepeats();
  private last = '';
  private lastSeconds = 0;
  /** A doubtful shift prints nothing, so the next character stands for it. */
  private doubtful = false;

  constructor(private readonly context: RttyContext) {}

  print(text: string, { doubtful, afterPause, ...origin }: TextOrigin): void {
    const seconds = this.context.clock.secondsAt(origin.sample ?? 0);
    if (seconds - this.lastSeconds > FADE_SECONDS) this.framer.interrupt();
    this.lastSeconds = seconds;
    // A machine may rest between lines. Within one, a pause is characters that were lost.
    this.doubtful ||= !!doubtful || (!!afterPause && this.last !== '\n' && this.framer.partial !== '');
    for (const character of text) {
      // Lines end in one or two returns and a line feed, any of which may be lost.
      if (this.last !== '\r' || !/[\r\n]/.test(character)) {
        this.framer.push(character === '\r' ? '\n' : character, origin, this.doubtful);
        this.doubtful = false;
      }
      this.last = character;
    }
  }

  /** The samples have come this far. */
  advance(sample: number): void {
    if (this.framer.partial && this.context.clock.secondsAt(sample) - this.lastSeconds > GONE_SECONDS) this.end();
  }

  /** Samples were lost here. */
  interrupt(): void {
    this.framer.interrupt();
  }

  end(): void {
    this.framer.end();
  }

  private deliver(bulletin: Bulletin): void {
    const { emit, panel, clock } = this.context;
    const { text, complete, errors, origin } = bulletin;
    const read = readHeading(text);
    if (!read || !text.slice(read.bodyAt).trim()) return;
    if (!this.rawGroups && /(AA|BB)XX/.test(text)) return;
    const { heading, bodyAt } = read;
    const { id, station, day, hour, minute, amendment } = heading;
    // An id that could not be read passes: better one bulletin too many.
    if (id && this.wanted.length > 0 && !this.wanted.some((start) => id.startsWith(start))) return;
    const parts = [id, station, day, hour, minute];
    const seconds = clock.secondsAt(origin.sample ?? 0);
    const { repeat, identity } = parts.includes(null)
      ? { repeat: false, identity: undefined }
      : this.repeats.check([...parts, amendment ?? []].flat().join(' '), bulletin, bodyAt, seconds);
    const places = id?.startsWith('W') ? trackWarning(emit, id, bulletin) : [];
    const fields = { kind: 'bulletin', ...heading, title: titleOf(heading), complete, repeat, errors };
    emit.message(text, fields, { ...origin, identity, about: places[0]?.id });
    if (this.wanted.length > 0) panel.text.append(`${text}\n\n`);
  }
}
