/** Received pictures that can be answered, and who sent them. */
import type { Manifest } from '../../sdk/harness/declaration.ts';
import type { Catalog } from '../runtime/catalog.ts';
import type { Log } from '../store/log.ts';
import type { Entry } from '../view/entry.ts';
import type { Heard } from '../view/studio.ts';

const MOST_HEARD = 8;
const MOST_CANDIDATES = 500;
/** From a picture's end to its call sign, with the header before it. */
const SLACK_SECONDS = 8;
const SAME_STATION_HZ = 1000;

export const sendsPictures = ({ encodes, sending }: Manifest): boolean =>
  encodes.includes('picture') && !!sending?.onAir;

/** The message that named a station at the end of this picture, with no other picture begun between them. */
export function signatureOf(log: Log, picture: Entry, { sending }: Manifest): Entry | undefined {
  const { plugin: mode, source, at, frequencyHz, text } = picture;
  const seconds = (sending?.formats.find(({ name }) => name === text)?.seconds ?? 0) + SLACK_SECONDS;
  const timeMs = Date.parse(picture.time);
  // Entries from a source with no clock are dated as they are decoded, in either order.
  const near = { mode, source, fromMs: timeMs - 1000 * SLACK_SECONDS, toMs: timeMs + 1000 * seconds };
  const [next] = log
    .search({ ...near, limit: MOST_CANDIDATES })
    .filter((entry) => entry.type === 'picture' || entry.station !== null)
    .filter(
      (entry) =>
        entry.at > at + 1 && entry.at < at + seconds && Math.abs(entry.frequencyHz - frequencyHz) < SAME_STATION_HZ,
    )
    .sort((a, b) => a.at - b.at);
  return next?.type === 'message' && next.fields.mode === text ? next : undefined;
}

export function latestHeard(log: Log, catalog: Catalog): Heard[] {
  const manifests = [...catalog.plugins.values()].map(({ manifest }) => manifest).filter(sendsPictures);
  const pictures = manifests.flatMap((manifest) =>
    log.search({ type: 'picture', mode: manifest.id, limit: MOST_HEARD }).map((entry) => ({ entry, manifest })),
  );
  return pictures
    .filter(({ entry }) => entry.file !== null)
    .sort((a, b) => b.entry.id - a.entry.id)
    .slice(0, MOST_HEARD)
    .map(({ entry, manifest }) => ({
      entry: entry.id,
      plugin: entry.plugin,
      mode: entry.text,
      call: signatureOf(log, entry, manifest)?.station ?? '',
    }));
}
