import { BlockBuffer, definePlugin, TAU, widget } from 'skywave/sdk';

const RATE_HZ = 8000;
/** 20 ms tells the tones apart, and fits twice into the shortest key press. */
const SIZE = 160;
const HOP = SIZE / 2;
const ROWS_HZ = [697, 770, 852, 941];
const COLUMNS_HZ = [1209, 1336, 1477, 1633];
const KEYS = ['123A', '456B', '789C', '*0#D'];

/** The share of a frame's power that is at one frequency, by Goertzel's method. */
function shareAt(frame: Float32Array, hz: number): number {
  const factor = 2 * Math.cos((TAU * hz) / RATE_HZ);
  let [last, before, energy] = [0, 0, 1e-12];
  for (const value of frame) {
    [last, before] = [value + factor * last - before, last];
    energy += value * value;
  }
  return (2 * (last * last + before * before - factor * last * before)) / SIZE / energy;
}

/** A key is a row's tone and a column's, and little else. */
function keyIn(frame: Float32Array): string {
  const [rows, columns] = [ROWS_HZ, COLUMNS_HZ].map((tones) => tones.map((hz) => shareAt(frame, hz)));
  const [row, column] = [Math.max(...rows), Math.max(...columns)];
  const isKey = row + column > 0.5 && Math.min(row, column) > Math.max(row, column) / 10;
  return isKey ? KEYS[rows.indexOf(row)][columns.indexOf(column)] : '';
}

/** Calls back once for each press: two frames alike begin it, and two without a key end it. */
function keypad(onKey: (key: string, sample: number) => void): BlockBuffer {
  let [sample, last, held] = [0, '', ''];
  const onFrame = (frame: Float32Array): void => {
    const key = keyIn(frame);
    if (key === last && key !== held) {
      held = key;
      if (key) onKey(key, sample - HOP);
    }
    last = key;
    sample += HOP;
  };
  return new BlockBuffer(SIZE, onFrame, HOP);
}

function* dial(keys: string): Generator<Float32Array> {
  for (const key of keys.toUpperCase().replace(/[^\dA-D*#]/g, '')) {
    const row = KEYS.findIndex((line) => line.includes(key));
    const [low, high] = [ROWS_HZ[row], COLUMNS_HZ[KEYS[row].indexOf(key)]].map((hz) => (TAU * hz) / RATE_HZ);
    yield new Float32Array(RATE_HZ / 5).map((_, n) =>
      n < RATE_HZ / 10 ? (Math.sin(low * n) + Math.sin(high * n)) / 2 : 0,
    );
  }
}

export default definePlugin({
  id: 'dtmf',
  title: 'DTMF',
  api: 1,
  input: { kind: 'audio', modulation: 'fm', rateHz: RATE_HZ, deviationHz: 3000 },
  panel: { key: widget.readout('Last key'), text: widget.text() },
  start({ panel, emit }) {
    const frames = keypad((key, sample) => {
      panel.key.set(key);
      emit.text(key, { sample });
    });
    return { process: (block) => frames.push(block) };
  },
  detect(samples) {
    let count = 0;
    keypad(() => count++).push(samples);
    return count < 3 ? undefined : { confidence: 1 - 0.5 ** count, offsetHz: 0, reason: `${count} keys` };
  },
  encode: { rateHz: RATE_HZ, onAir: false, text: dial },
});
