/** Auto on a band of twelve recordings made by others, against each recording alone with its mode named. */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { StationEvent } from '../host/common/view/event.ts';
import { extractChannels } from '../sdk/channel/extract.ts';
import type { ResolvedInput } from '../sdk/input.ts';
import { Random, type Recording, secondsOf } from '../sdk/testing/index.ts';
import { CORPUS, corpusCase, corpusPath, readCorpus } from '../test/sdk/picture/corpus.ts';
import { decode, onCarrier, scatter, writeBand } from './air.ts';
import { goal, inScratchFolder, table } from './measure.ts';

const { correlation, readPng } = await import(pathToFileURL(join(CORPUS, '../score-pictures.mjs')).href);

const SEEDS = [1, 2, 3, 4, 5];
/** The longest recording fits. */
const SECONDS = 240;
const SIGNALS = 12;
const MODES = 9;
/** The weakest recording, with its own noise, lies this far above the band's. */
const WEAKEST_DB = 30;
const SPREAD_DB = 30;
const PICTURE_SLACK = 0.02;
const LIST_SHARE = 0.95;

const POOL = {
  rtty: ['dwd-ddk-cq.wav', 'ham-fox.mp3', 'ham-wikipedia.ogg'],
  navtex: ['mondolfo.raw', 'example.raw', 'phasing-sa97.wav', 'wikipedia-slow-clock.wav'],
  cw: ['20m-dl9lm.wav', '20m-qso-paul.wav', '20m-dg4oi-slow.wav', 'qso-f4dia.wav', 'contest-dm7x.wav'],
  psk: ['bpsk31-ea2baj.wav', 'qpsk31-wikipedia.ogg', 'fldigi-bpsk63.wav', 'fldigi-qpsk125.wav'],
  sstv: ['m1-pd1ew-cq.wav', 'r36-dl1ri.wav', 'bw12-dl1ri.wav', 'pd50-f4jox.wav', 'm2-oz1lhs.wav', 'r36-sm0eui.wav'],
  ft8: ['190227_155815.wav', '20m_busy_test_19.wav', 'websdr_test8.wav'],
  dsc: ['hf-examples.mp3', 'vhf-distress.mp3', 'vhf-routine-ch06.mp3'],
  timesignal: ['dcf77-websdr.wav', 'dcf77-1999.wav'],
  wefax: ['composite-dwd-120.wav'],
  same: ['wxr-rwt.ogg', 'npt.raw'],
  acars: ['gr-acars2_acars05.wav', 'gr-acars2_acars06.wav'],
  apt: ['noaa19-short.wav'],
  drm: ['Delhi.828.1.12k.iq.au', 'Kuwait.15110.1.12k.iq.au'],
};

/** What is not here goes on the air as an upper sideband. */
const CARRIED: [name: RegExp, modulation: 'am' | 'fm', deviationHz: number, widthHz: number][] = [
  [/^acars/, 'am', 0, 12_000],
  [/^same|^dsc\/vhf/, 'fm', 4000, 18_000],
  [/^apt/, 'fm', 17_000, 46_000],
];
const SIDEBAND: ResolvedInput = { kind: 'iq', rateHz: 6000, bandwidthHz: 3800 };

async function onAir(name: string): Promise<{ name: string; signal: Recording; widthHz: number }> {
  const recording = await readCorpus(name);
  const { samples, rateHz } = recording;
  if (recording.kind === 'iq') return { name, signal: recording, widthHz: rateHz };
  const carried = CARRIED.find(([pattern]) => pattern.test(name));
  if (carried) return { name, signal: onCarrier(recording, carried[1], carried[2]), widthHz: carried[3] };
  const [iq] = extractChannels(recording, [samples], SIDEBAND, [2000]);
  return { name, signal: { kind: 'iq', rateHz: SIDEBAND.rateHz, samples: iq }, widthHz: SIDEBAND.bandwidthHz + 1000 };
}

function draw(random: Random): string[] {
  const shuffled = <Item>(items: Item[]): Item[] =>
    items
      .map((item) => ({ item, key: random.below(1e9) }))
      .sort((a, b) => a.key - b.key)
      .map(({ item }) => item);
  const modes = shuffled(Object.entries(POOL))
    .slice(0, MODES)
    .map(([mode, files]) => shuffled(files.map((file) => `${mode}/${file}`)));
  const narrow = modes.flatMap((names) => names.slice(1)).filter((name) => !/^(drm|same|acars|dsc\/vhf)/.test(name));
  return [...modes.map(([first]) => first), ...shuffled(narrow).slice(0, SIGNALS - MODES)];
}

interface Case {
  args?: string[];
  expect: {
    text?: string[];
    messages?: string[][];
    list?: string[];
    audioSeconds?: number;
    picture?: { reference: string };
  };
}

const squeeze = (text: string): string => text.replace(/\s+/g, '');

/** For each thing that the recording's case asks for, how well it was read. */
function marks(name: string, events: StationEvent[]): { mark: number; slack: number }[] {
  const { text = [], messages = [], list, picture, audioSeconds } = (corpusCase(name) as Case).expect;
  const running = events.flatMap((event) => (event.type === 'text' ? [event] : []));
  const signals = [...new Set(running.map(({ frequencyHz }) => Math.round(frequencyHz / 50)))].map((near) =>
    running.flatMap((event) => (Math.abs(event.frequencyHz - 50 * near) <= 60 ? event.text : [])).join(''),
  );
  const heard = [...signals, ...events.map((event) => JSON.stringify(event).replace(/\\[nr]/g, ''))].map(squeeze);
  const all = [...text, ...messages.flat()].map((part) => ({
    mark: +heard.some((one) => one.includes(squeeze(part))),
    slack: 0,
  }));
  const read = new Set(events.flatMap((event) => (event.type === 'message' ? event.text : [])));
  const listed = list?.filter((message) => read.has(message)).length;
  if (listed !== undefined) all.push({ mark: listed, slack: (1 - LIST_SHARE) * listed });
  if (audioSeconds)
    all.push({ mark: events.reduce((sum, event) => sum + (event.type === 'audio' ? event.seconds : 0), 0), slack: 1 });
  if (picture) {
    const reference = readPng(corpusPath(`${name.split('/')[0]}/${picture.reference}`));
    const fits = events.map((event) =>
      event.type === 'picture' ? correlation(reference, readPng(event.path), picture) : 0,
    );
    all.push({ mark: Math.max(0, ...fits), slack: PICTURE_SLACK });
  }
  return all;
}

await inScratchFolder(async (folder) => {
  const alone = new Map<string, ReturnType<typeof marks>>();
  const rows: (string | number)[][] = [];
  let [fewest, slowest] = [Infinity, Infinity];
  for (const seed of SEEDS) {
    const random = new Random(seed);
    const picked = await Promise.all(draw(random).map(onAir));
    const offsetsHz = scatter(
      picked.map(({ widthHz }) => widthHz),
      random,
    );
    const placed = picked.map((one, at) => ({
      ...one,
      offsetHz: offsetsHz[at],
      startSeconds: random.below(1000 * (SECONDS - secondsOf(one.signal))) / 1000,
      snrDb: WEAKEST_DB + (at < 2 ? at * SPREAD_DB : random.below(SPREAD_DB)),
    }));
    const args = writeBand(folder, placed, SECONDS, seed);
    const { events, found, cpuSeconds } = decode(folder, args);
    const isOf = ({ name, offsetHz, widthHz }: (typeof placed)[0], mode: string, hz: number): boolean =>
      name.startsWith(mode) && Math.abs(hz - offsetHz) < widthHz / 2 + 2000;
    const worse = placed.filter((one) => {
      const { name } = one;
      const named = [corpusPath(name), '--mode', name.split('/')[0], ...((corpusCase(name) as Case).args ?? [])];
      const best = alone.get(name) ?? marks(name, decode(folder, named).events);
      alone.set(name, best);
      const here = marks(
        name,
        events.filter(({ plugin, frequencyHz }) => isOf(one, plugin, frequencyHz)),
      );
      return here.some(({ mark }, at) => mark < best[at].mark - best[at].slack);
    });
    const others = found.filter(({ mode, frequencyHz }) => !placed.some((one) => isOf(one, mode, frequencyHz)));
    fewest = Math.min(fewest, SIGNALS - worse.length);
    slowest = Math.min(slowest, SECONDS / cpuSeconds);
    const list = (words: string[]): string => words.join(', ') || '–';
    rows.push([
      seed,
      SIGNALS - worse.length,
      list(worse.map(({ name }) => name)),
      list(others.map(({ mode }) => mode)),
      (SECONDS / cpuSeconds).toFixed(1),
    ]);
  }
  table(
    ['seed', 'read as well as alone', 'read less well', 'other modes started', 'times real time, on one core'],
    ...rows,
  );
  goal(
    `at least ${SIGNALS - 1} of ${SIGNALS} recordings are read as well as alone, in each band`,
    fewest >= SIGNALS - 1,
  );
  goal('each band is read at least five times faster than real time', slowest >= 5);
});
