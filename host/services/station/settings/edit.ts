/** Changes that come from the console. They touch only what they change, so the user's comments stay. */
import { isDeepStrictEqual } from 'node:util';
import { isMap, isScalar, isSeq, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { UsageError } from '../../../../sdk/errors.ts';
import { NotFound } from '../../../common/errors.ts';
import { HIDDEN, type SectionName, STATION_FIELDS, type Written } from '../../../common/view/station-fields.ts';
import { type Entry, pairIn, type StationDocument } from './document.ts';

/** `index` names an entry of a list. What `set` leaves out is removed. */
export type Edit = { section: SectionName } & (
  | { add: Written[] }
  | { index?: number; set: Written }
  | { index: number; remove: true }
);

/** No request may name a path on this machine. */
const PATHLESS: Record<string, [allowed: RegExp, expected: string]> = {
  folder: [/^\w[\w -]{0,60}$/, 'a plain name, for a folder among the data'],
  gps: [
    /^[^/]*(:\/\/.*)?$|^\/dev\/(tty|cu\.|rfcomm)[\w.-]+(\s*@.*)?$/,
    'gpsd, an address, or a port such as /dev/ttyACM0',
  ],
  elements: [/^https?:\/\//i, 'an address on the web'],
};

function put(map: YAMLMap, key: string, value: unknown): void {
  const pair = pairIn(map, key);
  if (!pair) map.set(new Scalar(key), value);
  else if (isScalar(pair.value) && typeof value === 'string') pair.value.value = value;
  else pair.value = value;
}

function fill(document: StationDocument, section: SectionName, map: YAMLMap, given: Written, before: Written): void {
  const fields = STATION_FIELDS[section];
  const unknown = Object.keys(given).find((key) => !fields.some((field) => field.key === key));
  if (unknown !== undefined) throw new UsageError(`${section} has no ${JSON.stringify(unknown)}`);
  // Else whoever may use the API could have the password sent to a server of their own.
  const isElsewhere =
    (given.server || given.url) && ['server', 'url', 'user'].some((key) => given[key] !== before[key]);
  const kept = ['password', 'key'].find((key) => given[key] === HIDDEN);
  if (kept && isElsewhere) throw new UsageError(`${kept}: type it again for another server or user`);
  for (const { key } of fields) {
    const value = given[key] ?? '';
    if (isDeepStrictEqual(value, before[key])) continue;
    if (Object.keys(value).length === 0) {
      map.items = map.items.filter((pair) => pair !== pairIn(map, key));
      continue;
    }
    if (value === HIDDEN) throw new UsageError(`${key}: type it again`);
    if (PATHLESS[key]?.[0].test(`${value}`) === false)
      throw new UsageError(`${key}: write ${PATHLESS[key][1]}; a path can be set only in the file itself`);
    put(map, key, typeof value === 'string' ? value : document.yaml.createNode(value, { flow: true }));
  }
}

/** Gives the file's new text, which has yet to be checked. */
export function applyEdit(document: StationDocument, edit: Edit): string {
  const { section } = edit;
  const root = document.root.map;
  const present = document.root.nodeOf(section);
  const attach = <Collection extends YAMLMap | YAMLSeq>(collection: Collection): Collection => {
    const isNew = !pairIn(root, section);
    put(root, section, collection);
    if (isNew) (pairIn(root, section)?.key as Scalar).spaceBefore = true;
    return collection;
  };
  const entryAt = (index: number): Entry => {
    const entry = document.entries(section)[index];
    if (!entry) throw new NotFound(`${section} has no entry ${index}`);
    return entry;
  };
  if ('add' in edit) {
    const list = isSeq(present) && present.items.length > 0 ? present : attach(new YAMLSeq());
    for (const written of edit.add) {
      const map = Object.assign(new YAMLMap(), { flow: section === 'frequencies' });
      fill(document, section, map, written, {});
      list.add(map);
    }
  } else if ('remove' in edit) {
    entryAt(edit.index);
    (present as YAMLSeq).delete(edit.index);
  } else if (edit.index !== undefined) {
    const { map, written } = entryAt(edit.index);
    fill(document, section, map, edit.set, written);
  } else {
    const { written } = document.section(section);
    const map = isMap(present) && present.items.length > 0 ? present : attach(new YAMLMap());
    fill(document, section, map, edit.set, written);
  }
  document.yaml.contents = root;
  return document.yaml.toString({ lineWidth: 0 });
}
