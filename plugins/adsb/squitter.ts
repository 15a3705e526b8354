/** The 56 bits of an extended squitter, which is what ADS-B is. Bits are counted from the first of those. */
import { TAU } from 'skywave/sdk';
import { CPR_STEPS, type Cpr } from './cpr.ts';
import { altitudeOf, bitsOf, callSignAt, squawkOf, withMetricBit } from './fields.ts';
import type { Readings, Report } from './report.ts';

/** By their code, with the names that `aircraft.json` gives them. */
const EMERGENCIES = ['none', 'general', 'lifeguard', 'minfuel', 'nordo', 'unlawful', 'downed', 'reserved'];

/** The speed on the ground has steps that grow: the first code, its knots, and the step. */
const MOVEMENTS = [
  [124, 175, 0],
  [109, 100, 5],
  [94, 70, 2],
  [39, 15, 1],
  [13, 2, 0.5],
  [9, 1, 0.25],
  [1, 0, 0.125],
];

function movementKnots(code: number): number | undefined {
  const range = code <= 124 ? MOVEMENTS.find(([first]) => code >= first) : undefined;
  return range && range[1] + (code - range[0]) * range[2];
}

export function movementCode(knots: number): number {
  const [first, least, step] = MOVEMENTS.find(([, least]) => knots >= least) ?? [0, 0, 0];
  return first + (step && Math.floor((knots - least) / step));
}

const tenths = (value: number): number => Math.round(10 * value) / 10;

const cprOf = (me: Uint8Array, surface: boolean): Cpr => ({
  odd: bitsOf(me, 22) === 1,
  surface,
  y: bitsOf(me, 23, 39) / CPR_STEPS,
  x: bitsOf(me, 40, 56) / CPR_STEPS,
});

/** A number that is sent as one more than its steps, since zero stands for unknown. */
function counted(me: Uint8Array, first: number, last: number, step: number): number | undefined {
  const code = bitsOf(me, first, last);
  return code === 0 ? undefined : step * (code - 1) + 0;
}

/** The same, with a sign bit in front. */
const signed = (me: Uint8Array, first: number, last: number, step: number): number | undefined =>
  counted(me, first + 1, last, bitsOf(me, first) ? -step : step);

function surfaceOf(me: Uint8Array): Readings {
  const headingDegrees = bitsOf(me, 13) ? tenths((bitsOf(me, 14, 20) * 360) / 128) : undefined;
  return { onGround: true, speedKnots: movementKnots(bitsOf(me, 6, 12)), headingDegrees };
}

function velocityOf(me: Uint8Array, subtype: number): Readings {
  const step = subtype % 2 ? 1 : 4;
  const climbFeetPerMinute = signed(me, 37, 46, 64);
  if (subtype > 2) {
    const magneticHeadingDegrees = bitsOf(me, 14) ? tenths((bitsOf(me, 15, 24) * 360) / 1024) : undefined;
    return { climbFeetPerMinute, magneticHeadingDegrees, airspeedKnots: counted(me, 26, 35, step) };
  }
  const [east, north] = [signed(me, 14, 24, step), signed(me, 25, 35, step)];
  if (east === undefined || north === undefined) return { climbFeetPerMinute };
  const headingDegrees =
    east || north ? tenths((360 * Math.atan2(east, north)) / TAU + (east < 0 ? 360 : 0)) : undefined;
  return { climbFeetPerMinute, speedKnots: Math.round(Math.sqrt(east * east + north * north)), headingDegrees };
}

function targetStateOf(me: Uint8Array): Readings {
  const aboveLeast = counted(me, 21, 29, 0.8);
  return {
    selectedAltitudeFeet: counted(me, 10, 20, 32),
    altimeterHectopascals: aboveLeast === undefined ? undefined : tenths(800 + aboveLeast),
    selectedHeadingDegrees: bitsOf(me, 30) ? tenths((bitsOf(me, 31, 39) * 180) / 256) : undefined,
  };
}

export function readSquitter(me: Uint8Array): Report {
  const [code, subtype] = [bitsOf(me, 1, 5), bitsOf(me, 6, 8)];
  if (code >= 1 && code <= 4)
    return {
      subject: 'identity',
      readings: { callSign: callSignAt(me, 9), category: `${'DCBA'[code - 1]}${subtype}` },
    };
  if (code >= 5 && code <= 8) return { subject: 'surface position', readings: surfaceOf(me), cpr: cprOf(me, true) };
  if (code === 19 && subtype >= 1 && subtype <= 4) return { subject: 'velocity', readings: velocityOf(me, subtype) };
  if (code <= 22 && code !== 19) {
    const feet = altitudeOf(withMetricBit(bitsOf(me, 9, 20)));
    // Code 0 has an altitude and no position.
    if (code === 0) return { subject: 'altitude', readings: { altitudeFeet: feet } };
    const readings =
      code < 19 ? { onGround: false, altitudeFeet: feet } : { onGround: false, satelliteAltitudeFeet: feet };
    return { subject: 'position', readings, cpr: cprOf(me, false) };
  }
  if (code === 28 && subtype === 1) {
    const identity = bitsOf(me, 12, 24);
    // Transponders before version 2 leave the squawk empty.
    const readings = { emergency: EMERGENCIES[bitsOf(me, 9, 11)], squawk: identity ? squawkOf(identity) : undefined };
    return { subject: 'status', readings };
  }
  if (code === 29 && subtype >> 1 === 1) return { subject: 'target state', readings: targetStateOf(me) };
  if (code === 31 && subtype <= 1) return { subject: 'capabilities', readings: { adsbVersion: bitsOf(me, 41, 43) } };
  return { subject: 'other', readings: {} };
}
