import { brightnessOf, colourPlanes, type Picture, Resampler, rowOf, TAU, UsageError } from 'skywave/sdk';
import {
  BLACK_AMPLITUDE,
  GREY_WEDGES,
  LINE_WORDS,
  MAX_LINES,
  SIDE_WORDS,
  SPACE,
  SUBCARRIER_HZ,
  SYNC_HIGH,
  SYNC_LOW,
  SYNCS,
  TELEMETRY,
  VIEW,
  WEDGE_LINES,
  WORDS_PER_SECOND,
} from './format.ts';

export const ENCODER_RATE_HZ = 3 * WORDS_PER_SECOND;
const LEVEL = 0.85;
/** The last seven wedges of each side: a black body at 15 °C, and channels 2 and 4. */
const OTHER_WEDGES = [
  [56, 56, 56, 56, 120, 0, GREY_WEDGES[1]],
  [56, 56, 56, 56, 120, 104, GREY_WEDGES[3]],
];
const SPACE_LEVELS = [SYNC_LOW, 247];
const MINUTE_LINES = 120;

/** The picture is side A. Side B has it paler, as infrared shows cloud: both bright and cold. */
function* framedLines(picture: Picture): Generator<Float32Array> {
  const width = VIEW[1] - VIEW[0];
  const height = Math.max(1, Math.round((picture.height * width) / picture.width));
  if (height > MAX_LINES)
    throw new UsageError(`this picture would have ${height} lines, and a pass has at most ${MAX_LINES}`);
  const view = brightnessOf(colourPlanes(picture, width, height));
  const line = new Float32Array(LINE_WORDS);
  for (let y = 0; y < height; y++) {
    for (const side of [0, 1]) {
      const half = line.subarray(side * SIDE_WORDS);
      half.set([...SYNCS[side]].map((bit) => (bit === '1' ? SYNC_HIGH : SYNC_LOW)));
      half.fill(y % MINUTE_LINES < 4 ? 255 * Number(y % MINUTE_LINES >= 2) : SPACE_LEVELS[side], ...SPACE);
      half.set(
        rowOf(view, y).map((level) => (side === 0 ? level : 90 + 0.55 * level)),
        VIEW[0],
      );
      half.fill([...GREY_WEDGES, ...OTHER_WEDGES[side]][Math.floor(y / WEDGE_LINES) % 16], ...TELEMETRY);
    }
    yield line;
  }
}

function* wholeLines(picture: Picture): Generator<Float32Array> {
  const plane = brightnessOf(colourPlanes(picture, LINE_WORDS, picture.height));
  for (let y = 0; y < plane.height; y++) yield rowOf(plane, y);
}

/** A picture 2080 wide is taken to be whole lines, with their sync and telemetry. Any other is given them. */
export function* encodeApt(picture: Picture): Generator<Float32Array> {
  const filter = new Resampler({
    kind: 'audio',
    inputRateHz: WORDS_PER_SECOND,
    outputRateHz: ENCODER_RATE_HZ,
    passHz: 1850,
    stopHz: 2310,
  });
  let sample = 0;
  const modulated = (levels: Float32Array): Float32Array =>
    levels.map((level) => {
      const amplitude = BLACK_AMPLITUDE + ((1 - BLACK_AMPLITUDE) * level) / 255;
      sample = (sample + 1) % ENCODER_RATE_HZ;
      return LEVEL * amplitude * Math.sin((TAU * SUBCARRIER_HZ * sample) / ENCODER_RATE_HZ);
    });
  for (const line of picture.width === LINE_WORDS ? wholeLines(picture) : framedLines(picture))
    yield modulated(filter.process(line));
  yield modulated(filter.flush());
}
