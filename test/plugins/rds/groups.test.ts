import { expect, test } from 'vitest';
import { RepeatFilter, Reporter } from '../../../plugins/rds/reporter.ts';
import { StationTracker } from '../../../plugins/rds/station-tracker.ts';
import { callOf } from '../../../plugins/rds/tables.ts';
import { GROUP_SECONDS, nameGroups, repeated, textGroups } from './signals.ts';

const PI = 0xd301;
const LOST = [undefined, undefined, undefined, undefined];

/** What is told of these groups, with no signal in between. A sample is a group here. */
function hear(groups, region = 'auto') {
  const told = { messages: [], statuses: [] };
  const context = {
    frequenciesHz: [0],
    clock: { secondsAt: (sample) => sample * GROUP_SECONDS },
    panel: { texts: { append() {} } },
    emit: {
      message: (text, fields) => told.messages.push({ ...fields, line: text }),
      status: (fields) => told.statuses.push(fields),
    },
  };
  const lately = new RepeatFilter();
  let [reporter, sample] = [undefined, 0];
  const tracker = new StationTracker(region, (station) => {
    if (reporter?.station !== station) reporter = new Reporter(context, station, lately);
    reporter.report({ sample: sample++ });
  });
  for (const group of groups) tracker.receive(group);
  reporter?.report({ sample }, true);
  return { ...told, station: tracker.station, texts: told.messages.flatMap(({ text }) => text ?? []) };
}

test('ten minutes of a scrolling name and two texts in turn give three messages and few statuses', () => {
  const scroll = 'NOW PLAYING THE LONGEST SONG THERE IS ON YOUR STATION '.repeat(12);
  const groups = Array.from({ length: 600 }, (_, at) => [
    ...repeated(2, nameGroups(PI, scroll.slice(at, at + 8))),
    ...textGroups(PI, at & 16 ? 'One text\r' : 'Another\r', at & 16),
  ]).flat();
  const { messages, statuses } = hear(groups);
  expect(messages.map(({ kind }) => kind)).toEqual(['name', 'text', 'text']);
  expect(statuses.length).toBeLessThan(20);
});

test('two names are not spliced, whether groups are lost between them or not', () => {
  const [one, other] = [nameGroups(PI, 'ABCDEFGH'), nameGroups(PI, 'stuvwxyz')];
  const overLoss = [...one.slice(0, 2), ...repeated(4, [LOST]), ...other.slice(2), ...other];
  expect(hear(overLoss).station.names).toEqual(['stuvwxyz']);
  const midway = [...one, ...one.slice(0, 2), ...other.slice(2), ...other];
  expect(hear(midway).station.names).toEqual(['ABCDEFGH', 'stuvwxyz']);
});

test('a text ends at a return, at 64 characters, or where it starts over; version B holds 32', () => {
  const long = 'Sixty-four characters '.repeat(3).slice(0, 64);
  const versionB = nameGroups(PI, 'Short\r').map(([, index, , word]) => [PI, 0x2800 | index, PI, word]);
  const parts = [textGroups(PI, 'Ended\r'), textGroups(PI, long), repeated(3, textGroups(PI, 'Never ended')), versionB];
  expect(hear(parts.flat()).texts).toEqual(['Ended', long, 'Never ended', 'Short']);
});

test('a text whose end is always lost is not told as a shorter one', () => {
  expect(hear(repeated(5, textGroups(PI, 'Only the start\r').slice(0, 2), [LOST, LOST])).texts).toEqual([]);
});

test('one false PI neither makes a station nor gives its words to the true one', () => {
  const stray = [0x1234, 0x2000, 0x4141, 0x410d];
  const { messages } = hear([...nameGroups(PI, 'TRUE'), stray, ...nameGroups(PI, 'TRUE')]);
  expect(messages.map(({ line }) => line)).toEqual(['D301 TRUE']);
});

test('a traffic announcement and an alarm are each told once, and a flag that comes once is not believed', () => {
  const flagged = (flags) => repeated(3, nameGroups(PI, 'NEWS', flags));
  const quiet = flagged(0x400);
  expect(hear([...quiet, flagged(0x7f0)[0], ...quiet, ...flagged(0x10)]).messages).toHaveLength(1);
  expect(hear([...quiet, ...flagged(0x410), ...flagged(0x7e0)]).messages.slice(1)).toMatchObject([
    { line: 'D301 NEWS: traffic announcement', kind: 'traffic' },
    { line: 'D301 NEWS: ALARM', alert: true },
  ]);
});

test('marks of RT+ that do not fit the text are passed over', () => {
  const announce = [PI, 0x3016, 0, 0x4bd7];
  const title = (start, length) => [PI, 0xb008, 0x2000 | (start << 7) | ((length - 1) << 1), 0];
  const start = [...nameGroups(PI, 'HITS'), announce, ...textGroups(PI, 'Now: Yesterday\r')];
  const { messages } = hear([...start, title(2, 6), title(20, 5), title(5, 9)]);
  expect(messages.slice(1)).toMatchObject([{ text: 'Now: Yesterday', tags: { 'item.title': 'Yesterday' } }]);
});

test('lists of frequencies: medium wave, regional variants, and none from a list with a hole', () => {
  const listed = (...words) => hear(words.map((word) => [PI, 0, word, 0x2020])).statuses.at(-1);
  expect(listed(0xe301, 0x02cd, 0xfa10).alternativesHz).toEqual([531_000, 87_600_000, 87_700_000]);
  expect(listed(0xe505, 0x0105, 0x0905)).toMatchObject({ alternativesHz: [87_600_000], regionalHz: [88_400_000] });
  expect(listed(0xe305, undefined, 0x0102).alternativesHz).toBeUndefined();
});

test('a PI is a call only in the United States, and the region chooses the programme types', () => {
  const groups = nameGroups(0x54a8, 'ROCK', 5 << 5);
  const from = (code) => [...groups, ...repeated(2, [[0x54a8, 0x10a0, code, 0]])];
  expect(hear(groups).station).toMatchObject({ call: undefined, programmeType: 'Education' });
  expect(hear(groups, 'north-america').station).toMatchObject({ call: 'WAAA', programmeType: 'Rock' });
  expect(hear(from(0xa0)).station).toMatchObject({ call: 'WAAA', country: 'US' });
  expect(hear(from(0xe0)).station).toMatchObject({ call: undefined, country: 'IT' });
  const calls = [0x1000, 0x54a7, 0x994f, 0x9950, 0x99b9, 0xa145, 0xaf1c, 0xafa1, 0xd301].map(callOf);
  expect(calls).toEqual(['KAAA', 'KZZZ', 'WZZZ', 'KEX', 'WRC', 'KACR', 'KEOE', 'KAAA', undefined]);
});
