/** Where a long recording's older samples wait until its picture is drawn, so that they take no memory. */
import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** On many systems /tmp is held in memory, and this one is not. */
const DISK_FOLDER = '/var/tmp';

const unclosed = new FinalizationRegistry<number>(closeSync);

/** Pages of one size in a file that has no name, and so goes with the process however that ends. */
export class PageFile {
  private descriptor: number | undefined;
  private readonly freePlaces: number[] = [];
  private placeCount = 0;

  /** Gives the page's place, or nothing if the disk is full or read-only. */
  write(page: Uint16Array): number | undefined {
    const place = this.freePlaces.pop() ?? this.placeCount++;
    try {
      this.descriptor ??= this.open();
      if (writeSync(this.descriptor, page, 0, page.byteLength, place * page.byteLength) === page.byteLength)
        return place;
    } catch {
      // The page stays in memory.
    }
    this.free(place);
    return undefined;
  }

  read(place: number, page: Uint16Array): Uint16Array {
    readSync(this.descriptor as number, page, 0, page.byteLength, place * page.byteLength);
    return page;
  }

  /** The file goes with its last page. */
  free(place: number): void {
    if (this.freePlaces.push(place) < this.placeCount) return;
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    unclosed.unregister(this);
    this.descriptor = undefined;
    this.placeCount = this.freePlaces.length = 0;
  }

  private open(): number {
    const folder = !process.env.TMPDIR && existsSync(DISK_FOLDER) ? DISK_FOLDER : tmpdir();
    const path = join(folder, `skywave-${randomUUID()}`);
    const descriptor = openSync(path, 'wx+', 0o600);
    unclosed.register(this, descriptor, this);
    unlinkSync(path);
    return descriptor;
  }
}
