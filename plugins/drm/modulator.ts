/** The channel layers of a transmitter: super frames to cells, and cells to samples. */
import { Fft, type Iq } from 'skywave/sdk';
import { type CellMap, cellMap } from './cells.ts';
import { cellOrder, LONG_DEPTH } from './coding/interleaver.ts';
import type { BlockCode } from './coding/multilevel.ts';
import { BASE_RATE_HZ, type Mode, SUPER_FRAME } from './modes.ts';
import { type Channel, facCells, type ServiceFacts } from './service/fac.ts';
import { joinStreams, type Multiplex, mscCode } from './service/multiplex.ts';
import { SdcCode } from './service/sdc.ts';
import { interpolate, REACH } from './signal/interpolate.ts';
import { RATE_HZ } from './signal/ofdm.ts';

const FFT_SIZE = 2048;
/** Leaves 15 dB for the peaks. */
const RMS = 0.18;

export interface SuperFrame {
  channel: Channel & { mscQam: 16 | 64 };
  countdown: number;
  /** What the FAC of each frame describes. */
  services: readonly ServiceFacts[];
  sdc: Uint8Array;
  multiplex: Multiplex;
  /** For each multiplex frame, each stream's logical frame. */
  streams: readonly Uint8Array[][];
}

export interface SentFrame {
  map: CellMap;
  cells: Float32Array;
}

function place(values: Float32Array, places: Int32Array, cells: Float32Array): void {
  for (let at = 0; at < places.length; at++) {
    cells[2 * places[at]] = values[2 * at];
    cells[2 * places[at] + 1] = values[2 * at + 1];
  }
}

export function* buildFrames(mode: Mode, superFrames: Iterable<SuperFrame>): Generator<SentFrame> {
  /** The newest first. */
  let coded: Float32Array[] = [];
  for (const { channel, countdown, services, sdc, multiplex, streams } of superFrames) {
    const map = cellMap(mode, channel.occupancy);
    const count = map.muxCells;
    const code = mscCode(count, channel.mscQam, multiplex) as BlockCode;
    const order = cellOrder(count);
    const depth = channel.longInterleaver ? LONG_DEPTH : 1;
    if (coded[0]?.length !== 2 * count) coded = Array(LONG_DEPTH).fill(code.encode(new Uint8Array(0)));
    const dummy = Math.sqrt(channel.mscQam === 16 ? 1 / 10 : 1 / 42);
    const msc = new Float32Array(2 * SUPER_FRAME * count + 4);
    msc.set([dummy, dummy, dummy, -dummy], msc.length - 4);
    for (const [frame, logical] of streams.entries()) {
      coded = [code.encode(joinStreams(logical, multiplex)), ...coded.slice(0, -1)];
      for (let at = 0; at < 2 * count; at++) {
        msc[2 * count * frame + at] = coded[(at >> 1) % depth][2 * order[at >> 1] + (at & 1)];
      }
    }
    for (let frame = 0, used = 0; frame < SUPER_FRAME; used += map.msc[frame++].length) {
      const cells = map.pilots.slice();
      place(facCells({ frame, countdown, channel, service: services[frame] }), map.fac, cells);
      if (frame === 0) place(new SdcCode(map.sdc.length, channel.sdcQam).encode(sdc), map.sdc, cells);
      place(msc.subarray(2 * used), map.msc[frame], cells);
      yield { map, cells };
    }
  }
}

/** A frame's samples, with carrier zero at zero hertz. */
export function modulate({ map, cells }: SentFrame): Iq {
  const { mode, width, lowest } = map;
  const [useful, guard] = [mode.useful, mode.guard].map((length) => (length * RATE_HZ) / BASE_RATE_HZ);
  const fft = new Fft(FFT_SIZE);
  const gain = RMS / Math.sqrt(map.symbolPower);
  const samples = new Float32Array(2 * mode.symbols * (useful + guard));
  // The useful part, with enough of its two ends beyond the other to read between samples there.
  const cycle = new Float32Array(2 * (FFT_SIZE + 2 * REACH));
  const bins = cycle.subarray(2 * REACH, -2 * REACH);
  for (let symbol = 0; symbol < mode.symbols; symbol++) {
    bins.fill(0);
    for (let at = 0; at < 2 * width; at++) {
      bins[(2 * (lowest + FFT_SIZE) + at) % bins.length] = gain * cells[2 * symbol * width + at];
    }
    fft.inverse(bins);
    cycle.set(bins.subarray(-2 * REACH));
    cycle.set(bins.subarray(0, 2 * REACH), cycle.length - 2 * REACH);
    const out = samples.subarray(2 * symbol * (useful + guard), 2 * (symbol + 1) * (useful + guard));
    interpolate(cycle, REACH, FFT_SIZE / useful, out.subarray(2 * guard));
    out.copyWithin(0, 2 * useful);
  }
  return samples;
}
