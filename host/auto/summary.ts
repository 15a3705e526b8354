/** What a recording held, for people and for scripts. */
import type { Band } from '../../sdk/detection.ts';
import { rounded } from '../../sdk/dsp/math.ts';
import { formatFrequency } from '../../sdk/units.ts';
import { onAir } from '../station/placement.ts';
import type { Station } from '../station/station.ts';
import { counted, formatDuration } from '../text.ts';
import { AUTO } from '../view/auto.ts';
import { middleOf, widthOf } from '../view/bands.ts';
import type { StationEvent } from '../view/event.ts';
import type { Find } from './find.ts';
import type { Sighting } from './ledger.ts';
import { isSideband } from './questions.ts';

const MOST_UNKNOWN_LINES = 20;

export function describeRead({ read }: Find): string {
  const parts = [
    read.characters && counted(read.characters, 'character'),
    read.messages && counted(read.messages, 'message'),
    read.pictures && counted(read.pictures, 'picture'),
    read.sounds && 'sound',
  ];
  return parts.filter(Boolean).join(', ') || 'nothing read';
}

/** For a signal that is tuned by a dial, that dial. */
export function frequencyOf({ source }: Station, sighting: Sighting): number {
  const { find } = sighting;
  const tuned = find && (source.kind === 'iq' || !isSideband(find.guise));
  const middleHz = Math.round(middleOf(sighting));
  return tuned ? find.frequencyHz : find ? onAir(source, find.guise.input, middleHz) : middleHz;
}

export const describeWidth = (band: Band): string => formatFrequency(Number(widthOf(band).toPrecision(2)));
export const describeTimes = ({ startSeconds, endSeconds }: Sighting): string =>
  `${formatDuration(Math.floor(startSeconds))}–${formatDuration(Math.ceil(endSeconds))}`;

export function summaryEvent(station: Station, sighting: Sighting): StationEvent {
  const { find, startSeconds: at, endSeconds, snrDb, track } = sighting;
  const { startMs, tracks } = station.source;
  return {
    type: 'status',
    plugin: AUTO,
    at,
    frequencyHz: frequencyOf(station, sighting),
    ...(startMs !== undefined && { time: new Date(startMs + 1000 * at).toISOString() }),
    ...(snrDb !== undefined && { snrDb: Math.round(snrDb) }),
    ...(tracks > 1 && { track: track + 1 }),
    fields: {
      mode: find?.pluginId ?? null,
      widthHz: Math.round(widthOf(sighting)),
      endAt: endSeconds,
      ...(find && { confidence: rounded(find.confidence, 2), reason: find.reason }),
    },
  };
}

function table(rows: string[][]): string[] {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column].length))) ?? [];
  return rows.map((row) =>
    `  ${row.map((cell, column) => (widths[column] ? cell.padEnd(widths[column] + 2) : '')).join('')}`.trimEnd(),
  );
}

export function summaryLines(station: Station, sightings: readonly Sighting[]): string[] {
  const { source, seconds } = station;
  const known = sightings.filter(({ find }) => find);
  const unknown = sightings.filter(({ find }) => !find);
  const loudest = [...unknown].sort((a, b) => (b.snrDb ?? 0) - (a.snrDb ?? 0)).slice(0, MOST_UNKNOWN_LINES);
  const shown = [...known, ...unknown.filter((one) => loudest.includes(one))];
  const lines = table(
    shown.map((one) => [
      one.find?.pluginId ?? '?',
      formatFrequency(frequencyOf(station, one)),
      source.tracks > 1 ? `track ${one.track + 1}` : '',
      `${describeWidth(one)} wide`,
      describeTimes(one),
      one.snrDb === undefined ? '' : `${Math.round(one.snrDb)} dB`.replace('-', '−').padStart(6),
      one.find ? `${describeRead(one.find)} (${one.find.reason})` : '',
    ]),
  );
  const more = unknown.length - loudest.length;
  return [
    ...(known.length > 0
      ? [`Found in ${formatDuration(seconds)} of ${source.name}:`, ...lines.slice(0, known.length)]
      : []),
    ...(unknown.length > 0 ? ['Not identified:', ...lines.slice(known.length)] : []),
    ...(more > 0 ? [`  and ${more} weaker, which --json lists`] : []),
  ];
}
