import { createHash } from 'node:crypto';
import { ExpiringTable } from '../../../sdk/expiring-table.ts';
import { NotFound } from '../../common/errors.ts';
import { readBody } from '../../common/http.ts';
import type { Stream } from '../station/settings/model.ts';
import { demandAllowed, type Fetched, fetchFor } from './web.ts';

/** A day's segments, of two seconds each. */
const MAX_PARTS = 50_000;
const MAX_PLAYLIST_BYTES = 4 << 20;

export const isPlaylist = ({ head }: Fetched): boolean => /^(\xef\xbb\xbf)?\s*#EXTM3U/.test(head);

/** The addresses that one stream has named. The page knows them by ids, and so can ask for no others. */
export class Parts {
  private readonly urls = new ExpiringTable<string, string>({ maxSize: MAX_PARTS });

  constructor(private readonly stream: Stream) {}

  idOf({ href }: URL): string {
    const id = createHash('sha256').update(href).digest('base64url').slice(0, 16);
    this.urls.set(id, href);
    return id;
  }

  /** A playlist comes with ids in place of its addresses. */
  async fetch(id: string, signal: AbortSignal, range?: string): Promise<Fetched | string> {
    const href = this.urls.get(id);
    if (!href) throw new NotFound('the stream has no such part');
    const url = new URL(href);
    // A playlist that is asked for again and again must not be forgotten.
    this.idOf(url);
    const fetched = await fetchFor(this.stream, url, signal, range);
    if (!isPlaylist(fetched)) return fetched;
    const idFor = (written: string): string => {
      const named = new URL(written.trim(), fetched.url);
      demandAllowed(named, this.stream);
      return this.idOf(named);
    };
    return `${await readBody(fetched.body, MAX_PLAYLIST_BYTES)}`
      .trimStart()
      .replace(/(?<=^#.*[:,]URI=")[^"\n]+|^[^#\s].*/gm, idFor);
  }
}
