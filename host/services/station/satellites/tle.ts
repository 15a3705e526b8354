/** Two-line element sets, with or without names. */

import { UsageError } from '../../../../sdk/errors.ts';
import { DAY_MS } from '../../../common/utc.ts';
import { Mistake, readTypedText } from '../common/typed-text.ts';

export interface ElementSet {
  name: string;
  number: string;
  epochMs: number;
  lines: [string, string];
}

const LINE_LENGTH = 69;
// The checksum counts a space or a letter as 0, so only the columns can show that one stands for a zero.
const PADDED = '(?:\\d{3}| \\d\\d|  [\\d ])';
const ANGLE = ` ${PADDED}\\.\\d{4}`;
const POWER_OF_TEN = '(?:[-+0 ]\\d{5}[-+0 ]\\d| {8})';
const FORMS = [
  `^1 [\\dA-Z ]{5}[A-Z ] .{8} \\d\\d${PADDED}\\.\\d{8} [-+0 ]\\.\\d{8} ${POWER_OF_TEN} ${POWER_OF_TEN} . [\\d ]{4}\\d$`,
  `^2 [\\dA-Z ]{5}(?:${ANGLE}){2} \\d{7}(?:${ANGLE}){2} [\\d ]\\d\\.\\d{8}[\\d ]{5}\\d$`,
].map((form) => new RegExp(form));

const isData = (line: string, which: number): boolean => line.startsWith(`${which} `) && line.length > 40;

function faultIn(line: string, which: number): string | undefined {
  if (!isData(line, which)) return `line ${which} of an element set should be here`;
  if (line.length !== LINE_LENGTH)
    return `it has ${line.length} characters, not ${LINE_LENGTH}: copy it whole, with all its spaces`;
  if (!FORMS[which - 1].test(line)) return 'its columns are not those of an element set';
  const sum = [...line.slice(0, -1)].reduce((total, sign) => total + (sign === '-' ? 1 : Number(sign) || 0), 0);
  return sum % 10 === Number(line.at(-1)) ? undefined : 'its checksum is wrong, so a digit has been changed';
}

function epochOf(first: string): number {
  const year = Number(first.slice(18, 20));
  return Date.UTC(year + (year < 57 ? 2000 : 1900), 0, 0) + Number(first.slice(20, 32)) * DAY_MS;
}

/** One spoilt set does not hide the others. It throws if there are none. */
export async function readTle(bytes: Buffer): Promise<{ sets: ElementSet[]; mistakes: Mistake[] }> {
  const { text } = await readTypedText(bytes);
  const lines = text
    .split('\n')
    .map((line, at) => ({ typed: line.trim(), data: line.trim().toUpperCase().replaceAll(',', '.'), number: at + 1 }))
    .filter(({ typed }) => typed);
  const sets: ElementSet[] = [];
  const mistakes: Mistake[] = [];
  for (let at = 0; at < lines.length; at++) {
    if (!isData(lines[at].data, 1) && !isData(lines[at].data, 2)) continue;
    const [before, first, second = { data: '', number: first.number + 1 }] = [lines[at - 1], lines[at], lines[at + 1]];
    const faults = [first, second].map(({ data }, which) => faultIn(data, which + 1));
    const number = first.data.slice(2, 7);
    if (second.data.slice(2, 7) !== number) faults[1] ??= 'it is of another satellite than the line before';
    if (isData(first.data, 1) && isData(second.data, 2)) at++;
    if (faults[0]) mistakes.push(new Mistake(first.number, faults[0]));
    else if (faults[1]) mistakes.push(new Mistake(second.number, faults[1]));
    else {
      const plainNumber = number.replace(/^[0 ]+/, '');
      const name = before && !isData(before.data, 2) ? before.typed.replace(/^0 /, '').slice(0, 40) : plainNumber;
      sets.push({ name, number: plainNumber, epochMs: epochOf(first.data), lines: [first.data, second.data] });
    }
  }
  if (sets.length === 0) throw mistakes[0] ?? new UsageError('it holds no two-line elements');
  return { sets, mistakes };
}

/** Finds a set by number, by name, or by words of a name: `ISS` is the lowest-numbered `ISS (…)`. The newest set wins. */
export function findSet(sets: readonly ElementSet[], typed: string): ElementSet | undefined {
  const plain = (text: string): string =>
    ` ${text
      .toUpperCase()
      .replace(/[^A-Z\d]+/g, ' ')
      .trim()} `;
  const wanted = plain(typed);
  const exact = sets.filter(({ name, number }) => plain(name) === wanted || number === typed.replace(/^0+/, ''));
  const found = exact.length > 0 ? exact : sets.filter(({ name }) => plain(name).includes(wanted));
  return found.sort((a, b) => a.number.localeCompare(b.number, 'en', { numeric: true }) || b.epochMs - a.epochMs)[0];
}
