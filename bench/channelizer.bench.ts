/** 64 channels of 12 kS/s from 2.4 MS/s cu8, against GNU Radio and against the forward FFT alone. */
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Engine } from '../host/engine/dsp/engine.ts';
import { RingReader, RingWriter, recordWords } from '../host/engine/dsp/ring.ts';
import { Pipeline } from '../host/engine/pipeline/pipeline.ts';
import { Catalog } from '../host/engine/plugins/catalog.ts';
import { Channelizer } from '../sdk/channel/channelizer.ts';
import { extractChannels } from '../sdk/channel/extract.ts';
import { Feed } from '../sdk/channel/feed.ts';
import { TAU, toDb } from '../sdk/dsp/math.ts';
import { allocateFloats, floats, transform } from '../sdk/dsp/simd.ts';
import { cpuSeconds, goal, inScratchFolder, percent, runProgram, table } from './measure.ts';

const SOURCE = { kind: 'iq', rateHz: 2_400_000 } as const;
const INPUT = { kind: 'iq', rateHz: 12_000, bandwidthHz: 9600 } as const;
const OFFSETS_HZ = Array.from({ length: 64 }, (_, n) => (n - 31.5) * 33_333.3);
const SECONDS = 20;
const PEER_SECONDS = 3;
const ROUNDS = 3;
const CHUNK_BYTES = 1 << 18;

const bytes = new Uint8Array(randomBytes(2 * SOURCE.rateHz * PEER_SECONDS));

function* chunks(seconds: number): Generator<Uint8Array> {
  for (let at = 0; at < 2 * SOURCE.rateHz * seconds; at += CHUNK_BYTES) {
    yield bytes.subarray(at % (bytes.length - CHUNK_BYTES)).subarray(0, CHUNK_BYTES);
  }
}

function bareFft(): void {
  const owner = new Channelizer(SOURCE.kind, SOURCE.rateHz);
  const input = allocateFloats(owner, 2 * owner.size);
  floats(input, 2 * owner.size).set(bytes.subarray(0, 2 * owner.size));
  for (let block = 0; block < SECONDS / owner.blockSeconds; block++)
    transform(owner.size, input, owner.bins, 'forward');
}

/** From bytes to the blocks that a plugin is handed, with both ends of the ring on this thread. */
async function throughRing(): Promise<void> {
  const engine = new Engine(SOURCE);
  const feeds = OFFSETS_HZ.map((hz) => new Feed(engine.channelizer, INPUT, hz));
  const writer = new RingWriter(feeds.length * recordWords(4 * INPUT.rateHz * engine.channelizer.blockSeconds), 2);
  const reader = new RingReader(writer.memory);
  engine.taps.add({
    take() {
      const blocks = feeds.map((feed) => feed.read());
      if (!writer.reserve()) throw new Error('the ring is full');
      for (const [channel, block] of blocks.entries()) writer.samples(channel, block);
      writer.commit();
      while (reader.next());
      reader.finishStep();
    },
  });
  for (const chunk of chunks(SECONDS)) await engine.push(chunk);
}

/** The same through a station and a plugin in its worker, that thread's start included. */
async function throughWorker(catalog: Catalog): Promise<void> {
  async function* tracks(): AsyncGenerator<Uint8Array[]> {
    for (const chunk of chunks(3 * SECONDS)) yield [chunk];
  }
  const source = { ...SOURCE, name: 'noise', nature: 'recording', paced: false, tracks: 1, centerHz: 0 } as const;
  const pipeline = new Pipeline({ ...source, notes: [], chunks: tracks(), close() {} }, catalog, { outFolder: '' });
  const [decoder] = await pipeline.load({ pluginId: 'sink' });
  await pipeline.run();
  if (!decoder.heard) throw new Error('the plugin was not given its channels');
}

/** The loudest that a full-scale tone outside a channel comes out of it, over a sweep of near and far tones. */
function worstAliasDb(): number {
  const count = SOURCE.rateHz / 5;
  const tone = new Float32Array(2 * count);
  const toneHz = 123_456.7;
  for (let n = 0; n < count; n++) {
    tone[2 * n] = Math.cos((TAU * toneHz * n) / SOURCE.rateHz);
    tone[2 * n + 1] = Math.sin((TAU * toneHz * n) / SOURCE.rateHz);
  }
  const distancesHz = Array.from({ length: 400 }, (_, n) => (n % 2 ? 1 : -1) * (INPUT.rateHz / 2) * 1.013 ** n);
  const channels = extractChannels(
    SOURCE,
    [tone],
    INPUT,
    distancesHz.map((hz) => toneHz + hz),
  );
  const settled = channels.map((samples) => samples.subarray(samples.length / 4, (3 * samples.length) / 4));
  return Math.max(...settled.map((iq) => toDb((2 * iq.reduce((sum, value) => sum + value * value, 0)) / iq.length)));
}

await inScratchFolder(async (folder) => {
  const sink = `export default { id: 'sink', title: 'Sink', api: 1, input: ${JSON.stringify({ ...INPUT, frequenciesHz: OFFSETS_HZ })},
    start({ emit }) { let last = 0; return { process(_, channel) { last = channel; }, stop() { if (last === 63) emit.text('fed'); } }; } };`;
  writeFileSync(join(folder, 'sink.js'), sink);
  writeFileSync(join(folder, 'noise.cu8'), bytes);
  const catalog = await Catalog.open([folder]);
  const script = fileURLToPath(new URL('gnuradio-channels.py', import.meta.url));
  const peerArgs = [script, join(folder, 'noise.cu8'), JSON.stringify(OFFSETS_HZ)];

  const least = { fft: Infinity, ring: Infinity, worker: Infinity, peer: Infinity };
  for (let round = 0; round < ROUNDS; round++) {
    least.fft = Math.min(least.fft, (await cpuSeconds(bareFft)) / SECONDS);
    least.ring = Math.min(least.ring, (await cpuSeconds(throughRing)) / SECONDS);
    least.worker = Math.min(least.worker, (await cpuSeconds(() => throughWorker(catalog))) / (3 * SECONDS));
    least.peer = Math.min(least.peer, Number(runProgram('/usr/bin/python3', peerArgs).stdout) / PEER_SECONDS);
  }
  const row = (name: string, share: number): string[] => [
    name,
    percent(share),
    (share / least.fft).toFixed(2),
    `1/${(least.peer / share).toFixed(0)}`,
  ];
  table(
    ['64 channels', 'of one core', 'to the bare FFT', 'to GNU Radio'],
    row('bare forward FFT', least.fft),
    row('conversion, channels and ring', least.ring),
    row('a whole station, with a plugin in its worker', least.worker),
    row('GNU Radio', least.peer),
  );
  const ours = Math.max(least.ring, least.worker);
  const aliasDb = worstAliasDb();
  goal("at most 1/30 of GNU Radio's CPU", ours <= least.peer / 30);
  goal('at most 3 times the bare FFT', ours <= 3 * least.fft);
  goal(`aliases at least 80 dB down: the worst is ${aliasDb.toFixed(1)} dB`, aliasDb <= -80);
});
