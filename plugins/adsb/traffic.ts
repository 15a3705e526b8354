/** The demo's aircraft, which fly in circles. ICAO has given no country the addresses that they have. */
import { METRES_PER_SECOND_PER_KNOT, positionAfter, TAU, type Traffic, type TrafficScene } from 'skywave/sdk';
import { type Flight, identityFrame, positionFrame, statusFrame, velocityFrame } from './compose.ts';
import { modulate } from './modulator.ts';

const RATE_HZ = 2_000_000;
/** Each climbs and descends once in this time. */
const CLIMB_SECONDS = 900;

/** The circle's centre is given from home. A negative radius turns left. */
const CIRCLES = [
  { callSign: 'DEMO11', category: 'A5', bearing: 300, km: 25, radiusKm: 70, knots: 480, feet: 37_000, climbFeet: 0 },
  {
    callSign: 'DEMO24',
    category: 'A3',
    bearing: 100,
    km: 30,
    radiusKm: -55,
    knots: 440,
    feet: 29_000,
    climbFeet: 4000,
  },
  { callSign: 'DEMO37', category: 'A3', bearing: 40, km: 22, radiusKm: 14, knots: 230, feet: 9000, climbFeet: 3000 },
  {
    callSign: 'DEMO48',
    category: 'A2',
    bearing: 200,
    km: 20,
    radiusKm: -32,
    knots: 270,
    feet: 17_000,
    climbFeet: 2000,
  },
  { callSign: 'DEMO5', category: 'A1', bearing: 130, km: 16, radiusKm: 7, knots: 105, feet: 2500, climbFeet: 500 },
  { callSign: 'DEMOHELI', category: 'A7', bearing: 270, km: 18, radiusKm: -10, knots: 120, feet: 1000, climbFeet: 0 },
];

function flightAt(index: number, seconds: number, { home }: TrafficScene): Flight {
  const { callSign, category, bearing, km, radiusKm, knots, feet, climbFeet } = CIRCLES[index];
  const turns = index / 5 + (knots * METRES_PER_SECOND_PER_KNOT * seconds) / (TAU * 1000 * radiusKm);
  const climbPhase = (TAU * seconds) / CLIMB_SECONDS;
  return {
    ...positionAfter(positionAfter(home, bearing, 1000 * km), 360 * turns, 1000 * Math.abs(radiusKm)),
    address: 0xf0de01 + index,
    callSign,
    category,
    squawk: `${4501 + index}`,
    altitudeFeet: feet + climbFeet * Math.sin(climbPhase),
    climbFeetPerMinute: (60 * TAU * climbFeet * Math.cos(climbPhase)) / CLIMB_SECONDS,
    speedKnots: knots,
    headingDegrees: 360 * turns + 90 * Math.sign(radiusKm),
  };
}

export const traffic: Traffic = {
  rateHz: RATE_HZ,
  widthHz: RATE_HZ,
  *bursts(second, scene) {
    const makers = [
      second % 2 ? statusFrame : identityFrame,
      (flight: Flight) => positionFrame(flight, false),
      velocityFrame,
      (flight: Flight) => positionFrame(flight, true),
    ];
    for (const [turn, make] of makers.entries()) {
      for (const index of CIRCLES.keys()) {
        const afterSeconds = (turn + (index + 0.5) / CIRCLES.length) / makers.length;
        const frame = make(flightAt(index, second + afterSeconds, scene));
        yield { afterSeconds, samples: modulate(frame, RATE_HZ, 1 - 0.05 * index) };
      }
    }
  },
};
