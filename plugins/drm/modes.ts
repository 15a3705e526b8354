/** The four robustness modes of DRM30 (ETSI ES 201 980). Lengths are samples at 12 kHz, phases 1/1024 of a turn. */

export type ModeName = 'A' | 'B' | 'C' | 'D';

export interface Mode {
  name: ModeName;
  useful: number;
  guard: number;
  /** In a frame, and how many of those carry the SDC in the first frame of a super frame. */
  symbols: number;
  sdcSymbols: number;
  /** Carriers up to this far from zero are unused. */
  unused: number;
  /** The lowest and highest carrier, by spectrum occupancy. */
  carriers: Readonly<Record<number, readonly [number, number] | undefined>>;
  /** Phases by carrier. */
  frequencyPilots: Readonly<Record<number, number | undefined>>;
  timePilots: Readonly<Record<number, number | undefined>>;
  /** Every `x`th carrier from `k0` has a gain pilot in every `y`th symbol; the rest give its phase. */
  gain: { x: number; y: number; k0: number; q: number; w: readonly number[][]; z: readonly number[][] };
  /** The FAC's carriers, by symbol. */
  fac: readonly number[][];
}

export const BASE_RATE_HZ = 12_000;
export const FRAME_SECONDS = 0.4;
export const SUPER_FRAME = 3;
/** The bandwidths, by spectrum occupancy. */
export const BANDWIDTHS_KHZ = [4.5, 5, 9, 10, 18, 20];
/** The frequency pilots lie here in every mode. */
export const PILOT_TONES_HZ = [750, 2250, 3000];

export const spacingHz = ({ useful }: Mode): number => BASE_RATE_HZ / useful;
export const symbolSeconds = ({ symbols }: Mode): number => FRAME_SECONDS / symbols;
export const narrowest = ({ carriers }: Mode): number => Number(Object.keys(carriers)[0]);

// biome-ignore format: tables
export const MODES: Readonly<Record<ModeName, Mode>> = {
  A: {
    name: 'A', useful: 288, guard: 32, symbols: 15, sdcSymbols: 2, unused: 1,
    carriers: { 0: [2, 102], 1: [2, 114], 2: [-102, 102], 3: [-114, 114], 4: [-98, 314], 5: [-110, 350] },
    frequencyPilots: { 18: 205, 54: 836, 72: 215 },
    timePilots: {
      17: 973, 18: 205, 19: 717, 21: 264, 28: 357, 29: 357, 32: 952, 33: 440, 39: 856, 40: 88, 41: 88, 53: 68,
      54: 836, 55: 836, 56: 836, 60: 1008, 61: 1008, 63: 752, 71: 215, 72: 215, 73: 727,
    },
    gain: {
      x: 4, y: 5, k0: 2, q: 36,
      w: [[228, 341, 455], [455, 569, 683], [683, 796, 910], [910, 0, 114], [114, 228, 341]],
      z: [[0, 81, 248], [18, 106, 106], [122, 116, 31], [129, 129, 39], [33, 32, 111]],
    },
    fac: [
      [], [], [26, 46, 66, 86], [10, 30, 50, 70, 90], [14, 22, 34, 62, 74, 94], [26, 38, 58, 66, 78],
      [22, 30, 42, 62, 70, 82], [26, 34, 46, 66, 74, 86], [10, 30, 38, 50, 58, 70, 78, 90],
      [14, 22, 34, 42, 62, 74, 82, 94], [26, 38, 46, 66, 86], [10, 30, 50, 70, 90], [14, 34, 74, 94], [38, 58, 78],
      [],
    ],
  },
  B: {
    name: 'B', useful: 256, guard: 64, symbols: 15, sdcSymbols: 2, unused: 0,
    carriers: { 0: [1, 91], 1: [1, 103], 2: [-91, 91], 3: [-103, 103], 4: [-87, 279], 5: [-99, 311] },
    frequencyPilots: { 16: 331, 48: 651, 64: 555 },
    timePilots: {
      14: 304, 16: 331, 18: 108, 20: 620, 24: 192, 26: 704, 32: 44, 36: 432, 42: 588, 44: 844, 48: 651, 49: 651,
      50: 651, 54: 460, 56: 460, 62: 944, 64: 555, 66: 940, 68: 428,
    },
    gain: {
      x: 2, y: 3, k0: 1, q: 12,
      w: [[512, 0, 512, 0, 512], [0, 512, 0, 512, 0], [512, 0, 512, 0, 512]],
      z: [[0, 57, 164, 64, 12], [168, 255, 161, 106, 118], [25, 232, 132, 233, 38]],
    },
    fac: [
      [], [], [13, 25, 43, 55, 67], [15, 27, 45, 57, 69], [17, 29, 47, 59, 71], [19, 31, 49, 61, 73],
      [9, 21, 33, 51, 63, 75], [11, 23, 35, 53, 65, 77], [13, 25, 37, 55, 67, 79], [15, 27, 39, 57, 69, 81],
      [17, 29, 41, 59, 71, 83], [19, 31, 43, 61, 73], [21, 33, 45, 63, 75], [23, 35, 47, 65, 77], [],
    ],
  },
  C: {
    name: 'C', useful: 176, guard: 64, symbols: 20, sdcSymbols: 3, unused: 0,
    carriers: { 3: [-69, 69], 5: [-67, 213] },
    frequencyPilots: { 11: 214, 33: 392, 44: 242 },
    timePilots: {
      8: 722, 10: 466, 11: 214, 12: 214, 14: 479, 16: 516, 18: 260, 22: 577, 24: 662, 28: 3, 30: 771, 32: 392,
      33: 392, 36: 37, 38: 37, 42: 474, 44: 242, 45: 242, 46: 754,
    },
    gain: {
      x: 2, y: 2, k0: 1, q: 12,
      w: [[465, 372, 279, 186, 93, 0, 931, 838, 745, 652], [931, 838, 745, 652, 559, 465, 372, 279, 186, 93]],
      z: [[0, 76, 29, 76, 9, 190, 161, 248, 33, 108], [179, 178, 83, 253, 127, 105, 101, 198, 250, 145]],
    },
    fac: [
      [], [], [], [9, 21, 45, 57], [23, 35, 47], [13, 25, 37, 49], [15, 27, 39, 51], [5, 17, 29, 41, 53],
      [7, 19, 31, 43, 55], [9, 21, 45, 57], [23, 35, 47], [13, 25, 37, 49], [15, 27, 39, 51], [5, 17, 29, 41, 53],
      [7, 19, 31, 43, 55], [9, 21, 45, 57], [23, 35, 47], [13, 25, 37, 49], [15, 27, 39, 51], [],
    ],
  },
  D: {
    name: 'D', useful: 112, guard: 88, symbols: 24, sdcSymbols: 3, unused: 0,
    carriers: { 3: [-44, 44], 5: [-43, 135] },
    frequencyPilots: { 7: 788, 21: 1014, 28: 332 },
    timePilots: {
      5: 636, 6: 124, 7: 788, 8: 788, 9: 200, 11: 688, 12: 152, 14: 920, 15: 920, 17: 644, 18: 388, 20: 652,
      21: 1014, 23: 176, 24: 176, 26: 752, 27: 496, 28: 332, 29: 432, 30: 964, 32: 452,
    },
    gain: {
      x: 1, y: 3, k0: 1, q: 14,
      w: [
        [366, 439, 512, 585, 658, 731, 805, 878], [731, 805, 878, 951, 0, 73, 146, 219],
        [73, 146, 219, 293, 366, 439, 512, 585],
      ],
      z: [
        [0, 240, 17, 60, 220, 38, 151, 101], [110, 7, 78, 82, 175, 150, 106, 25],
        [165, 7, 252, 124, 253, 177, 197, 142],
      ],
    },
    fac: [
      [], [], [], [9, 18, 27], [10, 19], [11, 20, 29], [12, 30], [13, 22, 31], [5, 14, 23, 32], [6, 15, 24, 33],
      [16, 25, 34], [8, 17, 26, 35], [9, 18, 27, 36], [10, 19, 37], [11, 20, 29], [12, 30], [13, 22, 31],
      [5, 14, 23, 32], [6, 15, 24, 33], [16, 25, 34], [8, 17, 26, 35], [9, 18, 27, 36], [10, 19, 37], [],
    ],
  },
};
