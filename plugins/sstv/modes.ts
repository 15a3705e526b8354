/** Every mode. Of those with the same rhythm, the commoner stands first. */
import {
  BLACK_HZ,
  type Component,
  GREY_HZ,
  layOut,
  type Mode,
  type ModeRow,
  type Scan,
  type Segment,
  SYNC_HZ,
  type Tone,
  WHITE_HZ,
} from './layout.ts';

type Cycle = ModeRow['cycle'];

const sync = (ms: number): Tone => ({ ms, hz: SYNC_HZ });
const gap = (ms: number, hz = BLACK_HZ): Tone => ({ ms, hz });
const scan = (component: Component, ms: number): Scan => ({ ms, component });
const scans = (order: Component[], ms: number, ...after: Segment[]): Segment[] =>
  order.flatMap((component) => [scan(component, ms), ...after]);
const RGB: Component[] = ['r', 'g', 'b'];
const GBR: Component[] = ['g', 'b', 'r'];
const TWO_ROWS: Component[] = ['y', 'cr', 'cb', 'y'];

const grey = (syncMs: number, porchMs: number, ms: number): Cycle => [
  [sync(syncMs), ...(porchMs ? [gap(porchMs)] : []), scan('y', ms)],
];
/** A grey mode has a code for each of red, green and blue; green is the usual one. */
const around = (vis: number): number[] => [vis, vis - 1, vis + 1];

/** Robot's separators say which colour difference follows. */
const chroma = (component: 'cr' | 'cb', separatorMs: number, porchMs: number, ms: number): Segment[] => [
  gap(separatorMs, component === 'cr' ? BLACK_HZ : WHITE_HZ),
  gap(porchMs, GREY_HZ),
  scan(component, ms),
];
const robot = (head: Segment[], ...timing: [number, number, number]): Cycle => [
  [...head, ...chroma('cr', ...timing), ...chroma('cb', ...timing)],
];
const robotAlternating = (head: Segment[], ...timing: [number, number, number]): Cycle => [
  [...head, ...chroma('cr', ...timing)],
  [...head, ...chroma('cb', ...timing)],
];

const martin = (ms: number): Cycle => [[sync(4.862), gap(0.572), ...scans(GBR, ms, gap(0.572))]];
const martinHq = (ms: number, chromaMs: number, firstGapMs: number, secondGapMs: number): Cycle => [
  [
    ...[sync(6.5), gap(4.75, 2100), sync(6.5), gap(4, 1800)],
    ...[scan('y', ms), ...scans(['cr', 'cb'], chromaMs), gap(firstGapMs)],
    ...[scan('y', ms), ...scans(['cr', 'cb'], chromaMs).map((one) => ({ ...one, inverted: true })), gap(secondGapMs)],
  ],
];
const scottie = (ms: number): Cycle => [
  [gap(1.5), scan('g', ms), gap(1.5), scan('b', ms), sync(9), gap(1.5), scan('r', ms)],
];
const pd = (ms: number): Cycle => [[sync(20), gap(2.08), ...scans(TWO_ROWS, ms)]];
const pasokon = (unitMs: number): Cycle => [
  [sync(25 * unitMs), gap(5 * unitMs), ...scans(RGB, 640 * unitMs, gap(5 * unitMs))],
];
const sc1 = (ms: number): Cycle => GBR.map((component) => [sync(6), scan(component, ms)]);
const sc2 = (syncMs: number, ms: number): Cycle => [[sync(syncMs), gap(0.5), ...scans(RGB, ms)]];
const SC2_120_WITH_GAPS: Cycle = [[sync(5.5225), gap(1), ...scans(['r', 'g'], 156, gap(0.5)), scan('b', 156)]];
const sc2Short = (lineMs: number): Cycle => [
  [sync(lineMs - 233.5), gap(0.5), scan('r', 58), scan('g', 117), scan('b', 58)],
];
const mp = (ms: number): Cycle => [[sync(9), gap(1), ...scans(TWO_ROWS, ms)]];
const mr = (ms: number): Cycle => [
  [sync(9), gap(1), ...scans(['y'], ms, { ms: 0.1 }), ...scans(['cr', 'cb'], ms / 2, { ms: 0.1 })],
];

const mode = (
  name: string,
  vis: number | number[],
  size: number[],
  cycle: Cycle,
  more?: Partial<ModeRow>,
): ModeRow => ({
  name,
  vis: [vis].flat(),
  width: size[0],
  height: size[1],
  cycle,
  ...more,
});

function narrow(name: string, fskCode: number, syncMs: number, porchMs: number, body: Segment[]): ModeRow {
  const cycle = [[gap(syncMs, GREY_HZ), gap(porchMs, 2044), ...body]];
  return mode(name, [], USUAL, cycle, { fskCode, syncHz: GREY_HZ, blackHz: 2044 });
}

/** The two lowest bits of AVT's VIS choose its narrow and interlaced forms. */
const avt = (name: string, vis: number, size: number[], line: Segment[], avtBits: number): ModeRow[] =>
  ['', ' narrow', ' QRM', ' narrow QRM'].map((form, bits) =>
    mode(name + form, vis + bits, size, [line], {
      avtBits,
      interlaced: bits >= 2,
      ...(bits & 1 && { blackHz: 1700, whiteHz: 2100 }),
    }),
  );

const SMALL = [160, 120];
const ROBOT = [320, 240];
const USUAL = [320, 256];
const HALF = [320, 128];
const LARGE = [640, 496];
const SCOTTIE = { opening: sync(9) };

const ROWS: ModeRow[] = [
  mode('Martin M1', 44, USUAL, martin(146.432)),
  mode('Martin M2', 40, USUAL, martin(73.216)),
  mode('Martin M3', 36, HALF, martin(146.432)),
  mode('Martin M4', 32, HALF, martin(73.216)),
  mode('Martin HQ1', 41, USUAL, martinHq(170, 85.75, 0.5, 0.22)),
  mode('Martin HQ2', 42, USUAL, martinHq(212.5, 106.5, 0.429, 0.429)),
  mode('Scottie S1', 60, USUAL, scottie(138.24), SCOTTIE),
  mode('Scottie S2', 56, USUAL, scottie(88.064), SCOTTIE),
  mode('Scottie S3', 52, HALF, scottie(138.24), SCOTTIE),
  mode('Scottie S4', 48, HALF, scottie(88.064), SCOTTIE),
  mode('Scottie DX', 76, USUAL, scottie(345.6), SCOTTIE),
  mode('Scottie DX2', 80, USUAL, scottie(172.64), { ...SCOTTIE, variants: [scottie(169.984)] }),
  mode('Robot BW8', around(2), SMALL, grey(6, 2, 58.897), { variants: [grey(7, 0, 60)] }),
  mode('Robot BW12', around(6), SMALL, grey(6, 2, 92), { variants: [grey(7, 0, 93)] }),
  mode('Robot BW24', around(10), ROBOT, grey(7, 0, 93), { variants: [grey(12, 0, 93)] }),
  mode('Robot 12', 0, SMALL, robotAlternating([sync(7), scan('y', 60)], 2, 1, 30), {
    variants: [robotAlternating([sync(9), gap(3), scan('y', 60)], 4.5, 1.5, 30)],
  }),
  mode('Robot 24', 4, SMALL, robot([sync(6), gap(2), scan('y', 92)], 3, 1, 46), {
    variants: [robot([sync(9), gap(3), scan('y', 88)], 4.5, 1.5, 44)],
  }),
  mode('Robot 36', 8, ROBOT, robotAlternating([sync(9), gap(3), scan('y', 88)], 4.5, 1.5, 44)),
  mode('Robot 72', 12, ROBOT, robot([sync(9), gap(3), scan('y', 138)], 4.5, 1.5, 69)),
  mode('Robot BW36', around(14), ROBOT, grey(12, 0, 138)),
  mode('PD50', 93, USUAL, pd(91.52)),
  mode('PD90', 99, USUAL, pd(170.24)),
  mode('PD120', 95, LARGE, pd(121.6)),
  mode('PD160', 98, [512, 400], pd(195.584)),
  mode('PD180', 96, LARGE, pd(183.04)),
  mode('PD240', 97, LARGE, pd(244.48)),
  mode('PD290', 94, [800, 616], pd(228.8)),
  mode('Pasokon P3', 113, LARGE, pasokon(1000 / 4800)),
  mode('Pasokon P5', 114, LARGE, pasokon(1000 / 3200)),
  mode('Pasokon P7', 115, LARGE, pasokon(1000 / 2400)),
  mode('SC1-BW8', around(18), [128, 128], grey(5, 0, 55)),
  mode('SC1-BW16', around(22), [256, 128], grey(5, 0, 115)),
  mode('SC1-BW24', around(26), [128, 256], grey(5, 0, 59.48)),
  mode('SC1-BW32', around(30), [256, 256], grey(5, 0, 115)),
  mode('SC1-24', 16, [128, 128], sc1(54)),
  mode('SC1-48', 20, [256, 128], sc1(108)),
  mode('SC1-48Q', 24, [128, 256], sc1(54)),
  mode('SC1-96', 28, [256, 256], sc1(108)),
  mode('SC2-60', 59, USUAL, sc2(5.5006, 78.128)),
  mode('SC2-30', 51, HALF, sc2Short(240.385)),
  mode('SC2-120', 63, USUAL, sc2(5.5225, 156.5), { variants: [SC2_120_WITH_GAPS] }),
  mode('SC2-180', 55, USUAL, sc2(5.5225, 235)),
  mode('FAX480', 85, [512, 480], grey(5.12, 0, 262.144), { phasingLines: 20 }),
  mode('MP73', 0x2523, USUAL, mp(140)),
  mode('MP115', 0x2923, USUAL, mp(223)),
  mode('MP140', 0x2a23, USUAL, mp(270)),
  mode('MP175', 0x2c23, USUAL, mp(340)),
  mode('MR73', 0x4523, USUAL, mr(138)),
  mode('MR90', 0x4623, USUAL, mr(171)),
  mode('MR115', 0x4923, USUAL, mr(220)),
  mode('MR140', 0x4a23, USUAL, mr(269)),
  mode('MR175', 0x4c23, USUAL, mr(337)),
  mode('ML180', 0x8523, LARGE, mr(176.5)),
  mode('ML240', 0x8623, LARGE, mr(236.5)),
  mode('ML280', 0x8923, LARGE, mr(277.5)),
  mode('ML320', 0x8a23, LARGE, mr(317.5)),
  narrow('MP73-N', 0x02, 9, 1, scans(TWO_ROWS, 140)),
  narrow('MP110-N', 0x04, 9, 1, scans(TWO_ROWS, 212)),
  narrow('MP140-N', 0x05, 9, 1, scans(TWO_ROWS, 270)),
  narrow('MC110-N', 0x14, 8, 0.5, scans(RGB, 140)),
  narrow('MC140-N', 0x15, 8, 0.5, scans(RGB, 180)),
  narrow('MC180-N', 0x16, 8, 0.5, scans(RGB, 232)),
  ...avt('AVT 24', 64, [128, 120], scans(RGB, 62.5), 0b010),
  ...avt('AVT 90', 68, ROBOT, scans(RGB, 125), 0b101),
  ...avt('AVT 94', 72, [320, 200], scans(RGB, 156.25), 0b011),
  ...avt('AVT 188', 76, [320, 400], scans(RGB, 156.25), 0b011),
  ...avt('AVT 125', 80, [320, 400], [scan('y', 312.5)], 0b011),
];

export const MODES: readonly Mode[] = ROWS.map(layOut);

/** Each mode, followed by its variants. */
export const LAYOUTS: readonly Mode[] = MODES.flatMap((main) => [
  main,
  ...(main.variants ?? []).map((cycle) => layOut({ ...main, cycle })),
]);

const plain = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');

/** The modes that a user means by `martin`, `m1` or `Robot 36`: the one of that name, or else a family. */
export function modesNamed(typed: string): Mode[] {
  const word = plain(typed).replace(/^r(?=\d)/, 'robot');
  const exact = MODES.filter(({ name }) => plain(name) === word || plain(name.replace(/^\w+ (?=[A-Z])/, '')) === word);
  return exact.length > 0 ? exact : MODES.filter(({ name }) => plain(name).startsWith(word));
}
