/** The log's filters, and the entries that they select, kept up to date. */
import { signal } from '@preact/signals';
import { useEffect, useRef, useState } from 'preact/hooks';
import { DAY_MS } from '../../../../common/utc.ts';
import { type Entry, parseFrequencyFilter } from '../../../../common/view/entry.ts';
import { request } from './api.ts';
import { connected, state } from './store.ts';

export const NO_FILTERS = {
  q: '',
  mode: '',
  type: '',
  station: '',
  source: '',
  frequency: '',
  from: '',
  fromTime: '',
  to: '',
  toTime: '',
  unread: '',
  starred: '',
};
export const filters = signal(NO_FILTERS);

export function setFilter(key: keyof typeof NO_FILTERS, value: string): void {
  filters.value = { ...filters.value, [key]: value };
}

/** A filter that cannot be read matches nothing, or an export would quietly hold everything. */
const NO_FREQUENCY = { minHz: 1, maxHz: 0 };

/** The filters as the API's query string. */
export function queryString(): string {
  const { frequency, mode, from, fromTime, to, toTime, ...rest } = filters.value;
  const all = Object.entries({
    ...rest,
    // As the menu has it: a plugin, and after a slash one of its several modes.
    mode: mode.split('/')[0],
    variant: mode.split('/')[1] ?? '',
    // A day with no time counts whole.
    from: from && `${from}T${fromTime || '00:00'}`,
    to: to && (toTime ? `${to}T${toTime}` : new Date(Date.parse(to) + DAY_MS).toISOString()),
    ...(frequency.trim() && (parseFrequencyFilter(frequency) ?? NO_FREQUENCY)),
  });
  return new URLSearchParams(
    all.filter(([, value]) => value !== '').map(([key, value]) => [key, `${value}`]),
  ).toString();
}

const PAGE_ENTRIES = 60;
const MAX_PER_REQUEST = 500;
const SETTLE_MS = 120;

async function fetchEntries(query: string, count: number): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (let full = true; full && entries.length < count; ) {
    const limit = Math.min(MAX_PER_REQUEST, count - entries.length);
    const before = entries.length > 0 ? `&before=${entries[entries.length - 1].id}` : '';
    const page = await request<Entry[]>('GET', `log?${query}&limit=${limit}${before}`);
    entries.push(...page);
    full = page.length === limit;
  }
  return entries;
}

export interface Found {
  /** Undefined until the first answer. */
  entries: Entry[] | undefined;
  error: string;
  /** Present if there may be more. */
  showMore?(): void;
}

export function useEntries(query: string): Found {
  const [wanted, setWanted] = useState({ query, count: PAGE_ENTRIES });
  const [found, setFound] = useState<Found>({ entries: undefined, error: '' });
  const count = wanted.query === query ? wanted.count : PAGE_ENTRIES;
  // A busy log changes faster than it can be fetched, so one fetch runs at a time and the last request follows it.
  const next = useRef<{ pending?: [string, number]; busy?: boolean }>({}).current;
  useEffect(() => {
    next.pending = [query, count];
    if (next.busy) return;
    next.busy = true;
    (async () => {
      for (let { pending } = next; pending; { pending } = next) {
        next.pending = undefined;
        await fetchEntries(...pending).then(
          (entries) => setFound({ entries, error: '' }),
          ({ message }: Error) => setFound({ entries: [], error: message }),
        );
        await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
      }
      next.busy = false;
    })();
  }, [query, count, state.value.log.revision, connected.value]);
  const showMore = (): void => setWanted({ query, count: count + PAGE_ENTRIES });
  return { ...found, showMore: found.entries?.length === count ? showMore : undefined };
}

export const fileUrl = ({ id }: Entry): string => `api/log/${id}/file`;

export const timeOf = ({ time }: Entry): string => `${time.slice(0, 10)} ${time.slice(11, 19)}`;
