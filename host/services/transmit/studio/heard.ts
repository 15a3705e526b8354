/** Received pictures that can be answered, and who sent them. */
import type { Manifest } from '../../../../sdk/harness/declaration.ts';
import type { Entry } from '../../../common/view/entry.ts';
import type { Heard } from '../../../common/view/studio.ts';
import type { Catalog } from '../../../engine/plugins/catalog.ts';
import type { LogThread } from '../../../receiver/store/log-thread.ts';

const MAX_HEARD = 8;
const MAX_CANDIDATES = 500;
/** From a picture's end to its call sign, with the header before it. */
const SLACK_SECONDS = 8;
const SAME_STATION_HZ = 1000;

export const sendsPictures = ({ encodes, sending }: Manifest): boolean =>
  encodes.includes('picture') && !!sending?.onAir;

/** The message that named a station at the end of this picture, with no other picture begun between them. */
export async function signatureOf(log: LogThread, picture: Entry, { sending }: Manifest): Promise<Entry | undefined> {
  const { plugin: mode, source, at, frequencyHz, text } = picture;
  const seconds = (sending?.formats.find(({ name }) => name === text)?.seconds ?? 0) + SLACK_SECONDS;
  const timeMs = Date.parse(picture.time);
  // Entries from a source with no clock are dated as they are decoded, in either order.
  const near = { mode, source, fromMs: timeMs - 1000 * SLACK_SECONDS, toMs: timeMs + 1000 * seconds };
  const [next] = (await log.search({ ...near, limit: MAX_CANDIDATES }))
    .filter((entry) => entry.type === 'picture' || entry.station !== null)
    .filter(
      (entry) =>
        entry.at > at + 1 && entry.at < at + seconds && Math.abs(entry.frequencyHz - frequencyHz) < SAME_STATION_HZ,
    )
    .sort((a, b) => a.at - b.at);
  return next?.type === 'message' && next.fields.mode === text ? next : undefined;
}

export async function latestHeard(log: LogThread, catalog: Catalog): Promise<Heard[]> {
  const manifests = [...catalog.plugins.values()].map(({ manifest }) => manifest).filter(sendsPictures);
  const pictures = await Promise.all(
    manifests.map(({ id }) => log.search({ type: 'picture', mode: id, limit: MAX_HEARD })),
  );
  const latest = pictures
    .flat()
    .filter(({ file }) => file !== null)
    .sort((a, b) => b.id - a.id)
    .slice(0, MAX_HEARD);
  return Promise.all(
    latest.map(async (entry) => {
      const signature = await signatureOf(log, entry, catalog.get(entry.plugin).manifest);
      return { entry: entry.id, plugin: entry.plugin, mode: entry.text, call: signature?.station ?? '' };
    }),
  );
}
