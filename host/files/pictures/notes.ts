/** What a PNG says of itself, in its text chunks. The page uses this file too. */
import type { KeptSignal, Stamp } from '../../../sdk/events.ts';
import { formatFrequency } from '../../../sdk/units.ts';

export const NOTES_VERSION = 1;
export const NOTES_KEYWORD = 'Skywave';

export interface PictureNotes extends Stamp {
  version: typeof NOTES_VERSION;
  mode: string;
  /** When the picture was on the air, or if that is unknown, when it was decoded. */
  time: string;
  /** How to draw it again from the WAV beside it. */
  signal?: Pick<KeptSignal, 'kind' | 'settings' | 'adjustable'>;
}

/** Text chunks hold Latin-1 alone, and no control characters. */
const escaped = (text: string): string =>
  text.replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** One line that says when, where and what. */
export const captionOf = ({ time, frequencyHz, mode }: Pick<PictureNotes, 'time' | 'frequencyHz' | 'mode'>): string =>
  escaped(`${time.slice(0, 10)} ${time.slice(11, 19)} UTC, ${formatFrequency(frequencyHz)}, ${mode.slice(0, 80)}`);

/** The keywords that picture viewers know, and all of the notes as JSON under our own. */
export const textChunksOf = (notes: PictureNotes): Record<string, string> => ({
  Software: 'Skywave',
  Title: escaped(notes.mode),
  Description: captionOf(notes),
  'Creation Time': notes.time,
  [NOTES_KEYWORD]: escaped(JSON.stringify(notes)),
});
