/** What an APT line is. Levels are the satellite's own counts, from 0 to 255. */
export const RATE_HZ = 11_025;
export const DEVIATION_HZ = 17_000;
export const SUBCARRIER_HZ = 2400;
export const WORDS_PER_SECOND = 4160;
export const LINE_WORDS = 2080;
/** Each half of a line is one channel: A, then B. */
export const SIDE_WORDS = LINE_WORDS / 2;

/** Where each part begins in its half, and where it ends. */
export const SPACE = [39, 86] as const;
export const VIEW = [86, 995] as const;
export const TELEMETRY = [995, 1040] as const;

export const SYNCS = ['000011001100110011001100110011000000000', '000011100111001110011100111001110011100'];
export const SYNC_LOW = 11;
export const SYNC_HIGH = 244;
/** The subcarrier's amplitude in black, as a share of that in white. */
export const BLACK_AMPLITUDE = 0.13;

/** Twenty minutes: no pass is longer. */
export const MAX_LINES = 2400;

export const WEDGE_LINES = 8;
export const FRAME_LINES = 16 * WEDGE_LINES;
/** The first nine wedges of a telemetry frame. */
export const GREY_WEDGES = [31, 63, 95, 127, 159, 191, 224, 255, 0];

/** The radiometer's channels, by the wedge that the sixteenth equals. */
export const SENSORS = ['1', '2', '3A', '4', '5', '3B'] as const;
export type Sensor = (typeof SENSORS)[number];
export const SENSOR_NAMES: Record<Sensor, string> = {
  '1': 'visible',
  '2': 'near infrared',
  '3A': 'short-wave infrared',
  '3B': 'mid infrared',
  '4': 'thermal infrared',
  '5': 'thermal infrared',
};
