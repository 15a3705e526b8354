import { rmSync } from 'node:fs';
import { DAY_MS } from '../../common/utc.ts';
import type { Expiry } from '../../common/view/entry.ts';
import { listDaily } from './daily.ts';
import type { Log } from './log.ts';

const BATCH = 200;
/** Starred entries that take more of the size limit than this no longer count, or they would leave no room for new ones. */
const MAX_STARRED_SHARE = 0.75;

/**
 * Removes the oldest entries and daily logs until both limits hold, sparing starred entries. Age counts from when
 * a thing was logged, so an old recording that was decoded today stays. It yields between batches,
 * and returns a warning if there is one.
 */
export function* expire(log: Log, { maxAgeDays, maxSizeMb }: Expiry): Generator<void, string | undefined> {
  if (maxAgeDays === null && maxSizeMb === null) return undefined;
  const oldestMs = Date.now() - DAY_MS * (maxAgeDays ?? Infinity);
  const daily = listDaily(log.folder);
  const sumOf = (where: string): number => log.database.value(`SELECT total(bytes) FROM entries ${where}`) ?? 0;
  const limitBytes = 1e6 * (maxSizeMb ?? Infinity);
  const [allBytes, starredBytes] = maxSizeMb === null ? [0, 0] : [sumOf(''), sumOf('WHERE starred = 1')];
  const isCrowded = starredBytes > MAX_STARRED_SHARE * limitBytes;
  let excessBytes =
    daily.reduce((sum, { bytes }) => sum + bytes, allBytes - (isCrowded ? starredBytes : 0)) - limitBytes;
  const goes = (loggedMs: number, bytes: number): boolean => {
    if (loggedMs >= oldestMs && excessBytes <= 0) return false;
    excessBytes -= bytes;
    return true;
  };
  const expireDailyBefore = (timeMs: number): void => {
    while (daily.length > 0 && daily[0].writtenMs < timeMs && goes(daily[0].writtenMs, daily[0].bytes)) {
      rmSync(daily.splice(0, 1)[0].path, { force: true });
    }
  };

  for (let more = true; more; yield) {
    const oldest = log.database.all<{ id: number; loggedMs: number; bytes: number }>(
      `SELECT id, logged_ms AS loggedMs, bytes FROM entries WHERE starred = 0 ORDER BY logged_ms LIMIT ${BATCH}`,
    );
    const expired = oldest.filter(({ loggedMs, bytes }) => {
      expireDailyBefore(loggedMs);
      return goes(loggedMs, bytes);
    });
    if (expired.length > 0) log.remove(expired.map(({ id }) => id));
    more = expired.length === BATCH;
  }
  expireDailyBefore(Infinity);
  // It frees a page a step, so its rows must all be read.
  log.database.all('PRAGMA incremental_vacuum');
  if (!isCrowded) return undefined;
  return `starred entries take ${(starredBytes / 1e6).toFixed(1)} MB, and the log's limit is ${maxSizeMb} MB: it now holds for the other entries alone`;
}
