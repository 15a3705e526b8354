/** Vaisala's RS41: a frame a second, which has the serial number, the position and the sensors. */
import { unpackBits } from 'skywave/sdk';
import { type Family, type Frame, type FrameDecoder, type Reception, type Telemetry, viewOf } from './family.ts';
import { fixOfEcef, ifPossible, minuteMsOf, utcMsOf, type Vector } from './gps.ts';
import { Calibration, PAGE_BYTES } from './rs41-calibration.ts';
import {
  type Blocks,
  bitsOnAir,
  blocksOf,
  correctFrame,
  HEADER,
  LONG_BYTES,
  SHORT_BYTES,
  unwhitened,
} from './rs41-code.ts';

export const BLOCKS = {
  status: { id: 0x79, length: 40 },
  sensors: { id: 0x7a, length: 42 },
  militarySensors: { id: 0x7f, length: 27 },
  time: { id: 0x7c, length: 30 },
  position: { id: 0x7b, length: 21 },
  positionAndTime: { id: 0x82, length: 38 },
};
/** A bit that has not changed in so many frames is expected again: a little from the first count, fully from the second. */
const STEADY_FRAMES = { min: 2, max: 8 };

const blockIn = ({ good }: Blocks, name: keyof typeof BLOCKS): Uint8Array | undefined => {
  const data = good.get(BLOCKS[name].id);
  return data?.length === BLOCKS[name].length ? data : undefined;
};

function positionIn(blocks: Blocks): Pick<Telemetry, 'fix' | 'utcMs' | 'satellites'> {
  const [newer, older, time] = (['positionAndTime', 'position', 'time'] as const).map((name) => blockIn(blocks, name));
  const data = newer ?? older;
  if (!data) return {};
  const view = viewOf(data);
  const vector = (read: (axis: number) => number): Vector => [read(0) / 100, read(1) / 100, read(2) / 100];
  const position = vector((axis) => view.getInt32(4 * axis, true));
  const velocity = vector((axis) => view.getInt16(12 + 2 * axis, true));
  const fix = ifPossible(fixOfEcef(position, velocity));
  if (!fix) return {};
  if (newer) {
    const minuteMs = minuteMsOf(view.getUint16(18, true), data[20], data[21], data[22], data[23]);
    return { fix, utcMs: minuteMs && minuteMs + 1000 * data[24] };
  }
  const utcMs = time && utcMsOf(viewOf(time).getUint16(0, true), viewOf(time).getUint32(2, true));
  return { fix, utcMs, satellites: data[18] };
}

class Rs41Decoder implements FrameDecoder {
  private serial = '';
  private calibration = new Calibration();
  /** For each bit, in how many whole frames in a row it has been a one, or below zero, a zero. */
  private readonly runs = new Int8Array(8 * LONG_BYTES);

  decode(soft: Float32Array, reception: Reception): Frame | undefined {
    const bits = unwhitened(soft);
    let bytes = correctFrame(bits);
    if (this.serial && !blocksOf(bytes).isWhole) bytes = correctFrame(this.withSteadyBits(bits));
    const blocks = blocksOf(bytes);
    const status = blockIn(blocks, 'status');
    const position = positionIn(blocks);
    // Where the code cannot mend a frame, the blocks that matter may still be sound.
    if (!status || !(blocks.isWhole || position.fix)) return undefined;
    const serial = String.fromCharCode(...status.subarray(2, 10)).replace(/[^!-~]/g, '');
    if (!serial) return undefined;
    if (serial !== this.serial) this.calibration = new Calibration();
    this.serial = serial;
    if (blocks.isWhole) this.remember(bytes);
    const { calibration } = this;
    calibration.add(status[23], status.subarray(24, 24 + PAGE_BYTES));
    const counts = blockIn(blocks, 'sensors') ?? blockIn(blocks, 'militarySensors');
    const sensors = { ...(counts && calibration.read(counts)), batteryVolts: status[10] / 10 };
    const frame = viewOf(status).getUint16(0, true);
    const { model } = calibration;
    const telemetry: Telemetry = { type: 'RS41', model, serial, frame, ...position, sensors, raw: bytes, reception };
    return { bytes, symbolCount: 8 * (bytes.length - HEADER.length), telemetry: [telemetry] };
  }

  private remember(frame: Uint8Array): void {
    const { runs } = this;
    const bits = unpackBits(frame, 'lsb-first');
    for (let at = 0; at < bits.length; at++) {
      const sign = 2 * bits[at] - 1;
      runs[at] = sign * Math.min(STEADY_FRAMES.max, Math.max(0, sign * runs[at]) + 1);
    }
  }

  /** Over half of a frame is as in the last. Leaning on that leaves the code fewer errors, and the CRCs still judge. */
  private withSteadyBits(bits: Float32Array): Float32Array {
    const { min, max } = STEADY_FRAMES;
    const level = bits.subarray(0, 8 * SHORT_BYTES).reduce((sum, soft) => sum + Math.abs(soft), 0) / (8 * SHORT_BYTES);
    return bits.map((soft, at) => {
      const run = this.runs[at];
      return soft + (Math.sign(run) * level * Math.max(0, Math.abs(run) - min)) / (max - min);
    });
  }
}

export const RS41: Family = {
  name: 'RS41',
  waveform: {
    chipRateHz: 4800,
    deviationHz: 2400,
    passHz: 3800,
    sync: bitsOnAir(HEADER),
    symbols: [[0], [1]],
    minSymbols: 8 * (SHORT_BYTES - HEADER.length),
    maxSymbols: 8 * (LONG_BYTES - HEADER.length),
    maxSyncs: 1,
  },
  convincingFrames: 1,
  newDecoder: () => new Rs41Decoder(),
};
