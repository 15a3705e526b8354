/** The meanings of the standard's codes. A code that is reserved, or says nothing, has none. */

export const STATUSES: Record<number, string> = {
  0: 'under engine',
  1: 'at anchor',
  2: 'not under command',
  3: 'restricted in manoeuvring',
  4: 'constrained by draught',
  5: 'moored',
  6: 'aground',
  7: 'fishing',
  8: 'under sail',
  11: 'towing astern',
  12: 'pushing or towing alongside',
  14: 'beacon active',
};

export const FIXES: Record<number, string> = {
  1: 'GPS',
  2: 'GLONASS',
  3: 'GPS and GLONASS',
  4: 'Loran-C',
  5: 'Chayka',
  6: 'integrated system',
  7: 'survey',
  8: 'Galileo',
  15: 'internal receiver',
};

const SHIPS: Record<number, string> = {
  30: 'fishing',
  31: 'towing',
  32: 'towing a long or wide load',
  33: 'dredging',
  34: 'diving',
  35: 'military',
  36: 'sailing',
  37: 'pleasure craft',
  50: 'pilot',
  51: 'search and rescue',
  52: 'tug',
  53: 'port tender',
  54: 'pollution control',
  55: 'law enforcement',
  58: 'medical transport',
  59: 'neutral ship',
};
/** By the code's tens digit. The last digit tells of dangerous cargo. */
const SHIP_CLASSES: Record<number, string> = {
  2: 'wing in ground',
  4: 'fast craft',
  6: 'passenger',
  7: 'cargo',
  8: 'tanker',
  9: 'other',
};

export const shipTypeOf = (code: number): string | undefined => SHIPS[code] ?? SHIP_CLASSES[Math.floor(code / 10)];

const MARKS = [
  ...['north', 'east', 'south', 'west'].map((side) => `${side} cardinal`),
  ...['port', 'starboard', 'preferred channel port', 'preferred channel starboard'],
  ...['isolated danger', 'safe water', 'special'],
];

export const AIDS = [
  ...[undefined, 'reference point', 'racon', 'offshore structure', 'wreck buoy'],
  ...['light', 'sector light', 'front leading light', 'rear leading light'],
  ...MARKS.map((mark) => `${mark} beacon`),
  ...MARKS.map((mark) => `${mark} buoy`),
  'light vessel',
];

/** By the first three digits of the MMSI. */
export const BEACONS: Record<string, string> = { 970: 'SART', 972: 'man overboard', 974: 'EPIRB' };
