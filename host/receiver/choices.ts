/** The sources that a view may choose from. A view names one by its id, and so can open no other file. */
import { basename } from 'node:path';
import { DEMO } from '../sources/index.ts';
import { listRecordings } from '../store/recordings.ts';

export const STDIN = '-';

export interface Choice {
  id: string;
  name: string;
  /** What the settings know it by: `demo`, `-`, or a file's whole path. */
  key: string;
}

/** `firstKey` is the source that Skywave was started on. */
export function sourceChoices(firstKey: string): Choice[] {
  const choices = [
    { id: DEMO, name: 'Demo band (synthetic)', key: DEMO },
    ...listRecordings().map(({ name, path }) => ({ id: `recordings/${name}`, name, key: path })),
  ];
  if (choices.some(({ key }) => key === firstKey)) return choices;
  return [{ id: 'first', name: firstKey === STDIN ? 'Standard input' : basename(firstKey), key: firstKey }, ...choices];
}
