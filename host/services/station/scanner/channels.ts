import { UsageError } from '../../../../sdk/errors.ts';
import { formatFrequency } from '../../../../sdk/units.ts';
import type { Channel, ListedChannel } from '../../../common/view/unattended.ts';
import type { ScannerSettings } from '../settings/model.ts';

/** What a scan steps through. Of the list: those with one of the names or modes, or else all of the user's own. */
export function channelsToScan({ range, names }: ScannerSettings, list: readonly ListedChannel[]): Channel[] {
  if (range) {
    const { fromHz, stepHz, count, mode, settings } = range;
    const frequenciesHz = Array.from({ length: count }, (_, step) => Math.round(fromHz + step * stepHz));
    return frequenciesHz.map((frequencyHz) => ({ name: formatFrequency(frequencyHz), frequencyHz, mode, settings }));
  }
  const named = names.flatMap((typed) => {
    const found = list.filter(({ name, mode }) => [name.toLowerCase(), mode].includes(typed.toLowerCase()));
    if (found.length === 0) throw new UsageError(`the frequency list has no name or mode ${JSON.stringify(typed)}`);
    return found;
  });
  const chosen = names.length > 0 ? [...new Set(named)] : list.filter(({ index }) => index !== null);
  if (chosen.length === 0) throw new UsageError('there is nothing to scan: give a range, or add to the frequency list');
  return chosen.map(({ index, ...channel }) => channel);
}
