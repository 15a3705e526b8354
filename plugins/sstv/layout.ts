/** What a mode is: tones and scans in a fixed order. */

export const SYNC_HZ = 1200;
export const BLACK_HZ = 1500;
export const GREY_HZ = 1900;
export const WHITE_HZ = 2300;

export type Component = 'r' | 'g' | 'b' | 'y' | 'cr' | 'cb';

export interface Tone {
  ms: number;
  hz: number;
}

export interface Scan {
  ms: number;
  component: Component;
  inverted?: boolean;
}

/** A segment that is neither holds the last pixel. */
export type Segment = Tone | Scan | { ms: number };

export interface ModeRow {
  name: string;
  /** The first is the one to send. Codes over 0xff have 16 bits. */
  vis: readonly number[];
  width: number;
  height: number;
  /** Lines of equal length, each with one sync, that repeat. Together they carry one or two rows. */
  cycle: readonly (readonly Segment[])[];
  /** Programs disagree on some modes: these cycles are on the air under the same name. */
  variants?: readonly ModeRow['cycle'][];
  syncHz?: number;
  blackHz?: number;
  whiteHz?: number;
  /** Sent once, between the header and the first line. */
  opening?: Tone;
  /** The code of a mode that announces itself as a call sign is sent, and not by VIS. */
  fskCode?: number;
  /** The mode's three bits in AVT's digital header. */
  avtBits?: number;
  interlaced?: boolean;
  /** Lines that come before the picture when it starts without VIS. */
  phasingLines?: number;
}

export interface Mode extends ModeRow {
  /** The name as a setting's value: `martin-m1`. */
  id: string;
  syncHz: number;
  blackHz: number;
  whiteHz: number;
  lineMs: number;
  lines: number;
  /** 0 if it has none. */
  syncMs: number;
  /** Where in a line its sync ends. Lines are timed by this edge, since a fixed tone mostly follows it. */
  anchorMs: number;
  porch: Tone | undefined;
  /** Each line's segments, with their start from the anchor. */
  placed: readonly (readonly (Segment & { atMs: number })[])[];
  /** How many rows of each component a cycle carries. */
  rowsOf: Partial<Record<Component, number>>;
}

export const isTone = (segment: Segment): segment is Tone => 'hz' in segment;
export const isScan = (segment: Segment): segment is Scan => 'component' in segment;
const lengthMs = (segments: readonly Segment[]): number => segments.reduce((sum, { ms }) => sum + ms, 0);

export function layOut(row: ModeRow): Mode {
  const { name, cycle, height, syncHz = SYNC_HZ, blackHz = BLACK_HZ, whiteHz = WHITE_HZ } = row;
  const [line] = cycle;
  const sync = line.findLastIndex((segment) => isTone(segment) && segment.hz === syncHz);
  const anchorMs = lengthMs(line.slice(0, sync + 1));
  const after = line[sync + 1];
  const rowsOf: Mode['rowsOf'] = {};
  for (const { component } of cycle.flat().filter(isScan)) rowsOf[component] = (rowsOf[component] ?? 0) + 1;
  return {
    ...row,
    id: name.toLowerCase().replaceAll(' ', '-'),
    syncHz,
    blackHz,
    whiteHz,
    lineMs: lengthMs(line),
    lines: (height / (rowsOf.y ?? 1)) * cycle.length,
    syncMs: line[sync]?.ms ?? 0,
    anchorMs,
    porch: isTone(after) ? after : undefined,
    placed: cycle.map((segments) =>
      segments.map((segment, at) => ({ ...segment, atMs: lengthMs(segments.slice(0, at)) - anchorMs })),
    ),
    rowsOf,
  };
}

/** The scans of a line, each with the row of its component's plane that it fills. */
export function scansOf(mode: Mode, line: number): (Scan & { atMs: number; row: number })[] {
  const { placed, rowsOf, interlaced, height } = mode;
  const cycles = Math.floor(line / placed.length);
  const seen: Mode['rowsOf'] = {};
  return placed.slice(0, 1 + (line % placed.length)).flatMap((segments, at) =>
    segments.flatMap((segment) => {
      if (!isScan(segment)) return [];
      const earlier = seen[segment.component] ?? 0;
      seen[segment.component] = earlier + 1;
      const sent = cycles * (rowsOf[segment.component] ?? 1) + earlier;
      const row = interlaced ? ((2 * sent) % height) + Math.floor((2 * sent) / height) : sent;
      return at === line % placed.length ? { ...segment, row } : [];
    }),
  );
}
