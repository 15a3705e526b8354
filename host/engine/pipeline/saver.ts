import { appendFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { PluginEvent, Stamp } from '../../../sdk/events.ts';
import { causeOf } from '../../common/errors.ts';
import { compactUtc } from '../../common/utc.ts';
import type { StationEvent } from '../../common/view/event.ts';
import { WavWriter } from '../../files/formats/wav-writer.ts';
import { NewFile } from '../../files/new-file.ts';
import { NOTES_VERSION, type PictureNotes } from '../../files/pictures/notes.ts';
import type { PictureParts } from './picture-parts.ts';

type Of<Type extends PluginEvent['type']> = Extract<PluginEvent, { type: Type }>;

/** The mode may have come from the air, so only its letters and digits go into a file's name. */
function stemFor({ plugin, time, at }: Stamp, mode = ''): string {
  const when = time ? compactUtc(time) : `${Math.floor(at)}s`;
  return [plugin, when, ...(mode.slice(0, 40).match(/[a-z0-9]+/gi) ?? [])].join('-');
}

const notesOf = (about: Stamp & { mode: string }): PictureNotes => ({
  version: NOTES_VERSION,
  ...about,
  time: about.time ?? new Date().toISOString(),
});

/** Turns one instance's pictures and sound into files, and passes on its events in order. */
export class Saver {
  /** Resolves when all that was taken has been passed on. */
  private queue: Promise<void> | undefined;
  private sound: { writer: WavWriter; file: NewFile; stamp: Stamp } | 'failed' | undefined;
  /** The picture whose last part is yet to come. `key` is what its parts have in common. */
  private unfinished: { key: string; parts: PictureParts; about: Stamp & { mode: string } } | undefined;

  constructor(
    private readonly folder: string,
    private readonly onEvent: (event: StationEvent) => void,
    private readonly onError: (message: string) => void,
  ) {}

  take(event: PluginEvent): void {
    if (!this.queue && event.type !== 'picture') {
      this.pass(event);
      return;
    }
    const queued = Promise.resolve(this.queue)
      .then(() => (event.type === 'picture' ? this.savePicture(event) : this.pass(event)))
      .finally(() => {
        if (this.queue === queued) this.queue = undefined;
      });
    this.queue = queued;
  }

  append(fileName: string, text: string): void {
    this.attempt(fileName, () => {
      mkdirSync(this.folder, { recursive: true });
      appendFileSync(join(this.folder, fileName), text);
    });
  }

  async close(): Promise<void> {
    await this.queue;
    this.endParts();
    this.endSound();
  }

  private pass(event: Exclude<PluginEvent, { type: 'picture' }>): void {
    if (event.type === 'audio' && event.keep) this.saveSound(event);
    else if (event.type === 'audio' || event.type === 'audio-end') this.endSound();
    else this.onEvent(event);
  }

  private async savePicture({ type, picture, signal, continues, ...about }: Of<'picture'>): Promise<void> {
    const key = JSON.stringify([about.at, about.mode, picture.width, picture.channels]);
    if (this.unfinished?.key !== key) this.endParts();
    if (continues && !this.unfinished) {
      const { PictureParts } = await import('./picture-parts.ts');
      const open = (): NewFile => new NewFile(this.folder, stemFor(about, about.mode), '.png');
      this.unfinished = { key, parts: new PictureParts(open, notesOf(about)), about };
    }
    if (this.unfinished) {
      this.unfinished.parts.add(picture);
      if (!continues) this.endParts();
      return;
    }
    const { writePicture, writeSignal } = await import('../../files/pictures/files.ts');
    this.attempt('a picture', () => {
      const path = writePicture(this.folder, stemFor(about, about.mode), picture, {
        ...notesOf(about),
        signal: signal && { kind: signal.kind, settings: signal.settings, adjustable: signal.adjustable },
      });
      const event: StationEvent = { type, ...about, path, width: picture.width, height: picture.height };
      this.attempt("a picture's signal", () => {
        if (signal) event.signalPath = writeSignal(path, signal);
      });
      this.onEvent(event);
    });
  }

  /** If the plugin broke off, what has come is saved. */
  private endParts(): void {
    const { unfinished } = this;
    this.unfinished = undefined;
    if (!unfinished) return;
    this.attempt('a picture', () =>
      this.onEvent({ type: 'picture', ...unfinished.about, ...unfinished.parts.finish() }),
    );
  }

  private saveSound({ type: _, keep: __, samples, rateHz, channels, ...stamp }: Of<'audio'>): void {
    if (this.sound === 'failed') return;
    if (this.sound?.writer.rateHz !== rateHz || this.sound.writer.channels !== channels) this.endSound();
    let { sound } = this;
    const saved = this.attempt('sound', () => {
      if (!sound) {
        const file = new NewFile(this.folder, stemFor(stamp), '.wav');
        sound = { writer: new WavWriter(file.fd, rateHz, channels), file, stamp };
        this.sound = sound;
      }
      sound.writer.write(samples);
    });
    if (saved) return;
    this.endSound();
    this.sound = 'failed';
  }

  private endSound(): void {
    const { sound } = this;
    this.sound = undefined;
    if (typeof sound !== 'object') return;
    const { writer, file, stamp } = sound;
    this.attempt('sound', () => {
      writer.close();
      file.publish();
      this.onEvent({ type: 'audio', ...stamp, path: file.path, seconds: Number(writer.seconds.toFixed(3)) });
    });
  }

  private attempt(what: string, save: () => void): boolean {
    try {
      save();
      return true;
    } catch (error) {
      this.onError(`cannot save ${what} in ${this.folder}: ${causeOf(error)}`);
      return false;
    }
  }
}
