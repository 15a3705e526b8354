/** From calibrated lines to the picture that the settings ask for. Sync and telemetry stay as they are. */
import { clamp, newPicture, PALETTES, type Picture, type Plane, paletteFrom } from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { LINE_WORDS, SIDE_WORDS, VIEW } from './format.ts';
import type { Telemetry } from './telemetry.ts';
import { celsiusScale } from './temperature.ts';

const [WARMEST_CELSIUS, COLDEST_CELSIUS] = [40, -80];
/** Stretching gives up this share of the pixels at either end. */
const CLIPPED_SHARE = 0.005;

/** By day, sea is the darkest in channel A, land next, and cloud the brightest. */
const GROUND = paletteFrom([
  [0, 4, 16, 56],
  [28, 16, 56, 124],
  [42, 36, 96, 48],
  [80, 132, 128, 76],
  [125, 205, 205, 200],
  [200, 255, 255, 255],
  [255, 255, 255, 255],
]);
const THERMAL = paletteFrom(PALETTES.thermal);

/** The level to show for each count of one side. */
function greyScale(counts: Uint8ClampedArray, side: number, { contrast, gamma }: Settings): Uint8ClampedArray {
  const below = new Float64Array(256);
  for (let row = side * SIDE_WORDS; row < counts.length && contrast !== 'calibrated'; row += LINE_WORDS) {
    for (let x = VIEW[0]; x < VIEW[1]; x++) below[counts[row + x]]++;
  }
  for (let count = 1; count < 256; count++) below[count] += below[count - 1];
  const [low, high] = [CLIPPED_SHARE, 1 - CLIPPED_SHARE].map((share) =>
    below.findIndex((sum) => sum >= share * below[255]),
  );
  const shareOf = {
    calibrated: (count: number) => count / 255,
    stretched: (count: number) => clamp((count - low) / Math.max(1, high - low), 0, 1),
    equalised: (count: number) => below[count] / below[255],
  }[contrast];
  return new Uint8ClampedArray(256).map(
    (_, count) => 255 * (gamma === 1 ? shareOf(count) : shareOf(count) ** (1 / gamma)),
  );
}

/** The place in the thermal palette for each count: by degrees if the telemetry gives them. */
function thermalScale(telemetry: Telemetry | undefined): Uint8ClampedArray {
  const celsius = telemetry && celsiusScale(telemetry.sides[1]);
  return new Uint8ClampedArray(256).map((_, count) =>
    celsius ? (255 * (WARMEST_CELSIUS - celsius[count])) / (WARMEST_CELSIUS - COLDEST_CELSIUS) : count,
  );
}

export function enhance(plane: Plane, telemetry: Telemetry | undefined, settings: Settings): Picture {
  const { palette, reverse } = settings;
  const counts = new Uint8ClampedArray(plane.values);
  const greys = [0, 1].map((side) => greyScale(counts, side, settings));
  const thermal = palette === 'temperature' ? thermalScale(telemetry) : [];
  const picture = newPicture(LINE_WORDS, plane.height, palette === 'grey' ? 1 : 3);
  const { pixels, channels } = picture;
  for (let y = 0; y < plane.height; y++) {
    const row = (reverse ? plane.height - 1 - y : y) * LINE_WORDS;
    for (let x = 0; x < LINE_WORDS; x++) {
      const side = x < SIDE_WORDS ? 0 : 1;
      const word = x - side * SIDE_WORDS;
      const inView = word >= VIEW[0] && word < VIEW[1];
      const from = row + (reverse && inView ? x + VIEW[0] + VIEW[1] - 1 - 2 * word : x);
      const grey = inView ? greys[side][counts[from]] : counts[from];
      if (channels === 1) {
        pixels[y * LINE_WORDS + x] = grey;
        continue;
      }
      for (let colour = 0; colour < channels; colour++) {
        let level = grey;
        if (inView && side === 1 && palette === 'temperature') level = THERMAL[3 * thermal[counts[from]] + colour];
        else if (inView && side === 0 && palette === 'false-colour') {
          // What is cold is cloud, however little light it has.
          const cloud = clamp((counts[from + SIDE_WORDS] - 150) / 70, 0, 1);
          level = cloud * 245 + (1 - cloud) * GROUND[3 * grey + colour];
        }
        pixels[(y * LINE_WORDS + x) * channels + colour] = level;
      }
    }
  }
  return picture;
}
