/** What a run has read, in a form that can be compared with another's. */
import { createHash } from 'node:crypto';
import type { Picture, PluginEvent } from '../../../../sdk/events.ts';
import { characterErrorRate } from '../../../../sdk/testing/error-rate.ts';
import { counted } from '../../../common/text.ts';

type Of<Type extends PluginEvent['type']> = Extract<PluginEvent, { type: Type }>;

const SHOWN_CHARACTERS = 60;

const plural = (count: number, noun: string): string[] => (count > 0 ? [counted(count, noun)] : []);

function hashOf(arrays: (Uint8Array | Float32Array)[]): string {
  const hash = createHash('sha1');
  for (const array of arrays) hash.update(array);
  return hash.digest('hex').slice(0, 8);
}

/** The correlation of two pictures, from their tops. Rows that the second lacks count against it. */
function likenessOf(clean: Picture, other: Picture): number {
  if (clean.width !== other.width || clean.channels !== other.channels) return 0;
  const count = Math.min(clean.pixels.length, other.pixels.length);
  let [a, b, aa, bb, ab] = [0, 0, 0, 0, 0];
  for (let at = 0; at < count; at++) {
    const x = clean.pixels[at];
    const y = other.pixels[at];
    a += x;
    b += y;
    aa += x * x;
    bb += y * y;
    ab += x * y;
  }
  const correlation = (count * ab - a * b) / Math.sqrt((count * aa - a * a) * (count * bb - b * b));
  return (Math.max(0, correlation || 0) * count) / clean.pixels.length;
}

export class Reading {
  readonly text: string;
  readonly messages: Of<'message'>[];
  readonly pictures: Of<'picture'>[];
  private readonly sounds: Of<'audio'>[];

  constructor(readonly events: readonly PluginEvent[]) {
    this.text = events.map((event) => (event.type === 'text' ? event.text : '')).join('');
    this.messages = events.filter((event) => event.type === 'message');
    this.pictures = events.filter((event) => event.type === 'picture');
    this.sounds = events.filter((event) => event.type === 'audio');
  }

  get isEmpty(): boolean {
    return this.summary === '';
  }

  get pictureRows(): number {
    return this.pictures.reduce((sum, { picture }) => sum + picture.height, 0);
  }

  /** Sound is left out, since a demodulator makes that of anything. */
  get summary(): string {
    return [
      ...plural(this.text.trim().length, 'character'),
      ...plural(this.messages.length, 'message'),
      ...plural(this.pictures.length, 'picture'),
    ].join(', ');
  }

  /** What `shareOf` counts. */
  get measure(): string {
    if (this.pictures.length > 0) return 'correlation with the clean picture';
    return this.text.trim() ? 'characters read' : 'messages read';
  }

  /** How much of a clean reading it has, from 0 to 1. */
  shareOf(clean: Reading): number {
    if (clean.pictures.length > 0)
      return Math.max(0, ...this.pictures.map(({ picture }) => likenessOf(clean.pictures[0].picture, picture)));
    if (clean.text.trim()) return Math.max(0, 1 - characterErrorRate(clean.text, this.text));
    const texts = new Set(this.messages.map(({ text }) => text));
    return clean.messages.filter(({ text }) => texts.has(text)).length / clean.messages.length;
  }

  /** The first way in which another differs from it, if any. Running text and sound may come in any pieces. */
  differenceFrom(other: Reading): string | undefined {
    const [mine, theirs] = [this.parts(), other.parts()];
    const kind = Object.keys(mine).find((key) => mine[key] !== theirs[key]);
    if (kind === undefined) return undefined;
    let same = 0;
    while (mine[kind][same] === theirs[kind][same]) same++;
    const from = Math.max(0, same - SHOWN_CHARACTERS / 2);
    const shown = (whole: string): string => `«${whole.slice(from, from + SHOWN_CHARACTERS)}»`;
    return `the ${kind} ${shown(theirs[kind])} became ${shown(mine[kind])}`;
  }

  private parts(): Record<string, string> {
    return {
      text: this.text,
      messages: this.messages.map(({ text, fields }) => `${text} ${JSON.stringify(fields)}`).join('\n'),
      pictures: this.pictures.map(({ mode, picture }) => `${mode} ${hashOf([picture.pixels])}`).join(', '),
      sound: hashOf(this.sounds.map(({ samples }) => samples)),
      'times of messages and pictures': [...this.messages, ...this.pictures].map(({ at }) => at).join(', '),
    };
  }
}
