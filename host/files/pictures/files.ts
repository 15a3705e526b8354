/** A picture on disk: a PNG with its notes, and beside it the WAV that it was drawn from. */
import { readFileSync } from 'node:fs';
import { parse } from 'node:path';
import { decode } from 'fast-png';
import type { KeptSignal, Picture } from '../../../sdk/events.ts';
import { causeOf, Failure } from '../../common/errors.ts';
import { WavWriter } from '../formats/wav-writer.ts';
import { NewFile } from '../new-file.ts';
import { NOTES_KEYWORD, NOTES_VERSION, type PictureNotes, textChunksOf } from './notes.ts';
import { encodePng } from './png.ts';

export const writePicture = (folder: string, stem: string, picture: Picture, notes: PictureNotes): string =>
  NewFile.write(folder, stem, '.png', encodePng(picture, textChunksOf(notes)));

/** A name and a place for the signal of the picture at this path. */
export function signalFileFor(picturePath: string): NewFile {
  const { dir, name } = parse(picturePath);
  return new NewFile(dir, `${name}-signal`, '.wav');
}

export function writeSignal(picturePath: string, { kind, rateHz, samples }: KeptSignal<Int16Array>): string {
  const file = signalFileFor(picturePath);
  try {
    const writer = new WavWriter(file.fd, rateHz, kind === 'iq' ? 2 : 1);
    try {
      writer.write(samples);
    } finally {
      writer.close();
    }
  } catch (error) {
    file.discard();
    throw error;
  }
  file.publish();
  return file.path;
}

/** Reads a PNG that Skywave wrote. */
export function readPicture(path: string): { picture: Picture; notes: PictureNotes | undefined } {
  try {
    const { width, height, channels, depth, palette, data, text } = decode(readFileSync(path));
    if (depth !== 8 || palette || (channels !== 1 && channels !== 3)) throw new Error('another program has changed it');
    const notes = text[NOTES_KEYWORD] ? JSON.parse(text[NOTES_KEYWORD]) : undefined;
    if (notes && notes.version !== NOTES_VERSION)
      throw new Error(`a later Skywave wrote it (version ${notes.version}): update Skywave`);
    return { picture: { width, height, channels, pixels: data as Uint8Array }, notes };
  } catch (error) {
    throw new Failure(`cannot read ${parse(path).base}: ${causeOf(error)}`);
  }
}
