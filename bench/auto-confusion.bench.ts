/** Which decoder auto starts on each mode, a little above that decoder's threshold and well above it. */
import { Catalog } from '../host/engine/plugins/catalog.ts';
import { testCard } from '../sdk/index.ts';
import type { Plugin } from '../sdk/plugin.ts';
import { Random, type Recording, runEncoder, secondsOf, sequence, silence } from '../sdk/testing/index.ts';
import { BAND_RATE_HZ, decode, onCarrier, scatter, writeBand } from './air.ts';
import { goal, inScratchFolder, table } from './measure.ts';

const TRIALS = 6;
const SECONDS = 30;
const MARGINS_DB = [10, 3];
const CALL = 'CQ CQ CQ DE N0CALL N0CALL THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789 ';
const DSC_CALL = 'from=200000001 to=002000001 category=safety telecommand=test';

interface Mode {
  name: string;
  id: string;
  /** On the air, in 2500 Hz: where the decoder, told the mode, loses about a twentieth. */
  thresholdDb: number;
  widthHz: number;
  text?: string;
  settings?: Record<string, string | number>;
  /** Its encoder gives tones, which a radio sends in FM. */
  deviationHz?: number;
  /** It is sent again this often. */
  periodSeconds?: number;
}

const MODES: Mode[] = [
  { name: 'RTTY', id: 'rtty', thresholdDb: -11, widthHz: 4000, text: CALL.repeat(3) },
  { name: 'NAVTEX', id: 'navtex', thresholdDb: -13, widthHz: 4000, text: `ZCZC XA01\n${CALL.repeat(3)}\nNNNN` },
  { name: 'Morse', id: 'cw', thresholdDb: -11, widthHz: 4000, text: CALL },
  { name: 'BPSK31', id: 'psk', thresholdDb: -13, widthHz: 4000, text: CALL.toLowerCase().repeat(2) },
  { name: 'FT8', id: 'ft8', thresholdDb: -21, widthHz: 8000, text: 'CQ K1ABC FN42', periodSeconds: 15 },
  {
    name: 'FT4',
    id: 'ft8',
    thresholdDb: -17,
    widthHz: 8000,
    text: 'CQ K1ABC FN42',
    settings: { mode: 'ft4' },
    periodSeconds: 7.5,
  },
  { name: 'DSC, HF', id: 'dsc', thresholdDb: -11, widthHz: 6000, text: DSC_CALL, settings: { band: 'hf' } },
  {
    name: 'DSC, VHF',
    id: 'dsc',
    thresholdDb: 7,
    widthHz: 14_000,
    text: DSC_CALL,
    settings: { band: 'vhf' },
    deviationHz: 4000,
  },
  { name: 'DCF77', id: 'timesignal', thresholdDb: -12, widthHz: 4000, text: '2026-01-01T12:00Z' },
  { name: 'SSTV', id: 'sstv', thresholdDb: 0, widthHz: 7000, settings: { mode: 'martin-m2' } },
  { name: 'Fax', id: 'wefax', thresholdDb: 0, widthHz: 5000, settings: { phasingSeconds: 5 } },
  { name: 'ACARS', id: 'acars', thresholdDb: 12, widthHz: 12_000, text: CALL },
  { name: 'SAME', id: 'same', thresholdDb: 10, widthHz: 20_000, text: 'ZCZC-EAS-DMO-000000+0015-0010000-SKYWAVE -' },
  { name: 'APT', id: 'apt', thresholdDb: 15, widthHz: 50_000 },
  { name: 'DRM', id: 'drm', thresholdDb: 17, widthHz: 24_000, text: CALL },
];

async function sent({ id, text, settings, periodSeconds, widthHz, deviationHz }: Mode): Promise<Recording> {
  const plugin: Plugin = (await import(`../plugins/${id}/index.ts`)).default;
  const content = text ?? { picture: testCard(640, 96) };
  if (deviationHz) return onCarrier(runEncoder(plugin, content, { settings }), 'fm', deviationHz);
  const once = runEncoder(plugin, content, { kind: 'iq', rateHz: widthHz > 8000 ? 64_000 : 12_000, settings });
  const pause = silence(once, Math.max(0, (periodSeconds ?? 0) - secondsOf(once)));
  return sequence(...Array.from({ length: periodSeconds ? SECONDS / periodSeconds : 1 }, () => [once, pause]).flat());
}

/** For each trial, the plugins that were started on it. */
function trials(folder: string, mode: Mode, signal: Recording, marginDb: number): string[][] {
  const { widthHz, thresholdDb } = mode;
  const perBand = Math.min(TRIALS, Math.floor((0.94 * BAND_RATE_HZ) / (widthHz + 1000)));
  const results: string[][] = [];
  for (let seed = 1; results.length < TRIALS; seed++) {
    const random = new Random(100 * marginDb + seed);
    const offsetsHz = scatter(Array(Math.min(perBand, TRIALS - results.length)).fill(widthHz), random);
    const placed = offsetsHz.map((offsetHz) => ({
      signal,
      offsetHz,
      startSeconds: random.below(4000) / 1000,
      snrDb: thresholdDb + marginDb,
    }));
    const seconds = Math.min(SECONDS, Math.ceil(secondsOf(signal)) + 6);
    const { found } = decode(folder, writeBand(folder, placed, seconds, seed));
    const nearest = (hz: number): number =>
      offsetsHz.reduce((best, one) => (Math.abs(one - hz) < Math.abs(best - hz) ? one : best));
    results.push(
      ...offsetsHz.map((hz) => found.filter(({ frequencyHz }) => nearest(frequencyHz) === hz).map((one) => one.mode)),
    );
  }
  return results;
}

await inScratchFolder(async (folder) => {
  const ids = [...new Set(MODES.map(({ id }) => id))];
  const untried = [...(await Catalog.open()).plugins].filter(
    ([id, { manifest }]) => manifest.detects && !ids.includes(id),
  );
  const signals = await Promise.all(MODES.map(sent));
  for (const marginDb of MARGINS_DB) {
    const results = MODES.map((mode, at) => trials(folder, mode, signals[at], marginDb));
    console.log(`${marginDb} dB above the threshold: of ${TRIALS} signals, those on which each decoder was started\n`);
    const count = (all: string[][], holds: (started: string[]) => boolean): number | string =>
      all.filter(holds).length || '';
    table(
      ['sent', 'SNR', ...ids, 'none'],
      ...MODES.map(({ name, thresholdDb }, at) => [
        name,
        `${thresholdDb + marginDb}`.replace('-', '−'),
        ...ids.map((id) => count(results[at], (started) => started.includes(id))),
        count(results[at], (started) => started.length === 0),
      ]),
    );
    const right = results.flatMap((all, at) =>
      all.filter((started) => started.length > 0 && started.every((id) => id === MODES[at].id)),
    );
    const least = marginDb >= 10 ? 0.95 : 0.8;
    goal(
      `${right.length} of ${TRIALS * MODES.length} get their own decoder and no other (goal: ${100 * least} %)`,
      right.length >= least * TRIALS * MODES.length,
    );
    console.log();
  }
  goal('every plugin that has a detect is in the table', untried.length === 0);
});
