/** The groups of a SYNOP or SHIP report (WMO's FM 12 and FM 13) that follow its station. `/` is a missing figure. */

export type Observation = {
  day?: number;
  hour?: number;
  latitude?: number;
  longitude?: number;
  automatic?: boolean;
  cloudBaseM?: number;
  visibilityM?: number;
  /** 9 means that the sky is hidden. */
  cloudEighths?: number;
  windDegrees?: number | 'variable';
  windSpeed?: number;
  windUnit?: 'kt' | 'm/s';
  temperatureC?: number;
  dewPointC?: number;
  humidityPercent?: number;
  stationHpa?: number;
  pressureHpa?: number;
  /** In the last three hours. */
  changeHpa?: number;
  rainMm?: number;
  rainHours?: number;
  /** The code of table 4677, or from an automatic station that says so, 100 more than its code in table 4680. */
  weatherCode?: number;
  courseDegrees?: number;
  seaC?: number;
  waveM?: number;
  waveSeconds?: number;
  swellM?: number;
  swellSeconds?: number;
  maximumC?: number;
  minimumC?: number;
  snowCm?: number;
  gustSpeed?: number;
};

/** Gives undefined for a group that cannot be right. */
type Reader = (group: string) => Observation | undefined;

export const isGroup = (word = ''): boolean => /^[\d/]{5}$/.test(word);

const figures = (group: string, from: number, to = 5): number | undefined => {
  const text = group.slice(from, to);
  return /^\d+$/.test(text) ? Number(text) : undefined;
};
const mapped = <Result>(value: number | undefined, change: (value: number) => Result): Result | undefined =>
  value === undefined ? undefined : change(value);
const shaped =
  (shape: RegExp, read: Reader): Reader =>
  (group) =>
    shape.test(group) || group.endsWith('////') ? read(group) : undefined;

const CLOUD_BASES_M = [0, 50, 100, 200, 300, 600, 1000, 1500, 2000, 2500];
const SEA_VISIBILITIES_M = [0, 50, 200, 500, 1000, 2000, 4000, 10_000, 20_000, 50_000];
const RAIN_HOURS = [undefined, 6, 12, 18, 24, 1, 2, 3, 9, 15];

function visibilityM(code: number): number | undefined {
  if (code >= 90) return SEA_VISIBILITIES_M[code - 90];
  if (code > 80) return 5000 * (Math.min(88, code) - 74);
  return code <= 50 ? 100 * code : code > 55 ? 1000 * (code - 50) : undefined;
}

/** An odd sign figure is below zero. Some stations leave out the tenths. */
const celsius = (group: string): number | undefined =>
  mapped(
    figures(group.replace(/(?<=\d\d)\/$/, '0'), 2),
    (tenths) => (Number(group[1]) % 2 ? -tenths : tenths) / 10 || 0,
  );
const hectopascals = (group: string): number | undefined =>
  mapped(figures(group.replace(/(?<=\d{3})\/$/, '0'), 1), (tenths) => (tenths + (tenths < 5000 ? 10_000 : 0)) / 10);
const TEMPERATURE = /^.(0[0-5/]|1[0-8/])/;

export const readTime: Reader = (group) => {
  if (!/^(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])[0134/]$/.test(group)) return undefined;
  const windUnit = group[4] === '/' ? undefined : group[4] < '3' ? 'm/s' : 'kt';
  return { day: figures(group, 0, 2), hour: figures(group, 2, 4), windUnit };
};

export function readPosition(north: string, east: string): Observation | undefined {
  if (!/^99([0-8]\d\d|900)$/.test(north) || !/^[1357](0\d{3}|1[0-7]\d\d|1800)$/.test(east)) return undefined;
  const latitude = Number(north.slice(2)) / ('35'.includes(east[0]) ? -10 : 10);
  return { latitude, longitude: Number(east.slice(1)) / ('57'.includes(east[0]) ? -10 : 10) };
}

export const readSky = shaped(/^[0-4/][1-7/]/, (group) => ({
  automatic: mapped(figures(group, 1, 2), (kind) => kind > 3),
  cloudBaseM: mapped(figures(group, 2, 3), (code) => CLOUD_BASES_M[code]),
  visibilityM: mapped(figures(group, 3), visibilityM),
}));

export const readWind = shaped(/^.([0-2]\d|3[0-6]|99|\/\/)/, (group) => ({
  cloudEighths: figures(group, 0, 1),
  windDegrees: mapped(figures(group, 1, 3), (tens) => (tens === 99 ? 'variable' : 10 * tens || undefined)),
  windSpeed: figures(group, 3),
}));

const readRain: Reader = (group) => ({
  rainMm: mapped(figures(group, 1, 4), (code) => (code >= 990 ? (code - 990) / 10 : code)),
  rainHours: mapped(figures(group, 4), (code) => RAIN_HOURS[code]),
});

const waves =
  (height: 'waveM' | 'swellM', period: 'waveSeconds' | 'swellSeconds'): Reader =>
  (group) => ({
    [height]: mapped(figures(group, 3), (halves) => halves / 2),
    [period]: mapped(figures(group, 1, 3), (seconds) => (seconds < 99 ? seconds : undefined)),
  });

/** Each section's groups by their first figure. What is not listed is passed over. */
export const SECTIONS: Record<number, Record<string, Reader | undefined> | undefined> = {
  1: {
    1: shaped(TEMPERATURE, (group) => ({ temperatureC: celsius(group) })),
    2: (group) =>
      /^29(0|100|\/)/.test(group)
        ? { humidityPercent: figures(group, 2) }
        : shaped(TEMPERATURE, () => ({ dewPointC: celsius(group) }))(group),
    3: shaped(/^3(0[0-8]|[5-9])/, (group) => ({ stationHpa: hectopascals(group) })),
    // A high station sends the height of a standard level instead.
    4: shaped(/^4(0[0-8]|[125789])/, (group) => ('09'.includes(group[1]) ? { pressureHpa: hectopascals(group) } : {})),
    5: shaped(/^5[0-8][0-3/]/, (group) => ({
      changeHpa: mapped(figures(group, 2), (tenths) => (group[1] > '4' ? -tenths : tenths) / 10 || 0),
    })),
    6: readRain,
    7: (group) => ({ weatherCode: figures(group, 1, 3) }),
  },
  2: {
    0: shaped(/^0[0-7][0-3/]/, (group) => ({ seaC: celsius(group) })),
    1: waves('waveM', 'waveSeconds'),
    2: waves('waveM', 'waveSeconds'),
    4: waves('swellM', 'swellSeconds'),
    7: shaped(/^70/, (group) => ({ waveM: mapped(figures(group, 2), (tenths) => tenths / 10) })),
  },
  3: {
    1: shaped(TEMPERATURE, (group) => ({ maximumC: celsius(group) })),
    2: shaped(TEMPERATURE, (group) => ({ minimumC: celsius(group) })),
    4: (group) => ({ snowCm: mapped(figures(group, 2), (cm) => (cm < 997 ? cm : undefined)) }),
    6: readRain,
    9: (group) => (/^91[01]/.test(group) ? { gustSpeed: figures(group, 3) } : {}),
  },
};
