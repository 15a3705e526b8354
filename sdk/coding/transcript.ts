import type { Origin } from '../events.ts';

const LINE_LENGTH = 80;
const KEPT_LENGTH = 400;

/**
 * The text of one signal among many. Characters of all at once would be unreadable, so it passes on whole lines, and
 * keeps the latest text for a table.
 */
export class Transcript {
  /** The latest text, with no line ends. */
  latest = '';
  private line = '';
  private origin: Origin = {};

  constructor(private readonly onLine: (line: string, origin: Origin) => void) {}

  add(text: string, origin: Origin): void {
    this.latest = (this.latest + text).replace(/\s+/g, ' ').slice(-KEPT_LENGTH);
    for (const character of text) {
      if (character === '\n' || this.line.length >= (character === ' ' ? 1 : 2) * LINE_LENGTH) this.endLine();
      if (this.line === '') this.origin = origin;
      if (this.line !== '' || character.trim() !== '') this.line += character;
    }
  }

  endLine(): void {
    if (this.line !== '') this.onLine(`${this.line.trimEnd()}\n`, this.origin);
    this.line = '';
  }
}
