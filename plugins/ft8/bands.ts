/** The customary dial frequencies. */
import { parseQuantity } from 'skywave/sdk';

type ModeId = 'ft8' | 'ft4';

const DIALS_KHZ: Record<string, Partial<Record<ModeId, number>>> = {
  '2200m': { ft8: 136.13 },
  '630m': { ft8: 474.2 },
  '160m': { ft8: 1840 },
  '80m': { ft8: 3573, ft4: 3575 },
  '60m': { ft8: 5357 },
  '40m': { ft8: 7074, ft4: 7047.5 },
  '30m': { ft8: 10_136, ft4: 10_140 },
  '20m': { ft8: 14_074, ft4: 14_080 },
  '17m': { ft8: 18_100, ft4: 18_104 },
  '15m': { ft8: 21_074, ft4: 21_140 },
  '12m': { ft8: 24_915, ft4: 24_919 },
  '10m': { ft8: 28_074, ft4: 28_180 },
  '6m': { ft8: 50_313, ft4: 50_318 },
  '4m': { ft8: 70_154 },
  '2m': { ft8: 144_174, ft4: 144_170 },
  '1.25m': { ft8: 222_065 },
  '70cm': { ft8: 432_174 },
  '23cm': { ft8: 1_296_174 },
};

export const PRESETS = (['ft8', 'ft4'] as const).flatMap((mode) =>
  Object.entries(DIALS_KHZ).flatMap(([band, { [mode]: kHz }]) =>
    kHz ? { name: `${mode.toUpperCase()} ${band}`, frequencyHz: Math.round(1000 * kHz), settings: { mode } } : [],
  ),
);

/** A band's name, or a dial: in hertz, or with k, or with M and a decimal point, since `7M` would pass for metres. */
const ITEM = `(${Object.keys(DIALS_KHZ).join('|').replaceAll('.', '\\.')}|\\d{5,10}|\\d+(\\.\\d+)?k|\\d+\\.\\d+M)`;
export const BAND_LIST_PATTERN = ` *(${ITEM}([, ]+|$))*`;

/** The dials that a list names; all of the mode's if it names none. A band with no dial of its own takes FT8's. */
export function dialsOf(list: string, mode: ModeId): number[] {
  const named = list
    .toLowerCase()
    .split(/[, ]+/)
    .filter(Boolean)
    .map((item) => {
      const kHz = DIALS_KHZ[item]?.[mode] ?? DIALS_KHZ[item]?.ft8;
      return Math.round(kHz ? 1000 * kHz : (parseQuantity(item) ?? 0));
    });
  if (named.length > 0) return [...new Set(named)];
  return PRESETS.filter(({ settings }) => settings.mode === mode).map(({ frequencyHz }) => frequencyHz);
}
