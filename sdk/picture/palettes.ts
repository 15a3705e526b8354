/** Colours for the 256 levels of a grey picture. The page uses this file too. */

type Stop = readonly [level: number, red: number, green: number, blue: number];

/** Red, green and blue for each level, in straight lines between the stops, which run from 0 to 255. */
export function paletteFrom(stops: readonly Stop[]): Uint8Array {
  return new Uint8Array(3 * 256).map((_, at) => {
    const level = Math.floor(at / 3);
    const next = Math.max(
      1,
      stops.findIndex(([stop]) => stop >= level),
    );
    const [low, high] = [stops[next - 1], stops[next]];
    const colour = 1 + (at % 3);
    return Math.round(low[colour] + ((high[colour] - low[colour]) * (level - low[0])) / (high[0] - low[0]));
  });
}

// biome-ignore format: a palette a line
export const PALETTES = {
  grey: [[0, 0, 0, 0], [255, 255, 255, 255]],
  sepia: [[0, 20, 10, 0], [128, 150, 110, 70], [255, 255, 245, 220]],
  blueprint: [[0, 240, 248, 255], [255, 10, 45, 110]],
  night: [[0, 255, 70, 40], [255, 0, 0, 0]],
  terrain: [[0, 5, 20, 70], [50, 20, 70, 140], [70, 40, 110, 50], [130, 150, 140, 80], [180, 205, 205, 205], [255, 255, 255, 255]],
  // Infrared pictures show cold as bright, so this runs from hot to cold.
  thermal: [[0, 110, 0, 0], [40, 235, 50, 20], [75, 250, 210, 40], [105, 60, 180, 70], [135, 40, 200, 220], [175, 30, 70, 220], [220, 170, 60, 210], [255, 255, 255, 255]],
} as const satisfies Record<string, readonly Stop[]>;

export type PaletteName = keyof typeof PALETTES;
