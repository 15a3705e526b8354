/**
 * Brightness temperature from an infrared channel, by the radiometer's two references: cold space, and its own
 * black body. The constants are NOAA-19's.
 */
import type { Sensor } from './format.ts';
import type { Side } from './telemetry.ts';

/** Planck's, for radiance in mW/(m² sr cm⁻¹). */
const [C1, C2] = [1.1910427e-5, 1.4387752];
const ZERO_CELSIUS = 273.15;

interface Band {
  wavenumber: number;
  /** The band's width as a straight line from true to effective temperature. */
  effective: [offset: number, gain: number];
  spaceRadiance: number;
  /** The detector's departure from a straight line, as a polynomial. */
  correction: [number, number, number];
}

const BANDS: Partial<Record<Sensor, Band>> = {
  '3B': { wavenumber: 2670, effective: [1.67396, 0.997364], spaceRadiance: 0, correction: [0, 0, 0] },
  '4': {
    wavenumber: 928.9,
    effective: [0.53959, 0.998534],
    spaceRadiance: -5.49,
    correction: [5.7, -0.11187, 0.00054668],
  },
  '5': {
    wavenumber: 831.9,
    effective: [0.36064, 0.998913],
    spaceRadiance: -3.39,
    correction: [3.58, -0.05991, 0.00024985],
  },
};

/** Degrees Celsius for each count; undefined if the side is no thermal channel, or its references were not heard. */
export function celsiusScale({ sensor, thermometers, backScan, space }: Side): Float32Array | undefined {
  const band = sensor && BANDS[sensor];
  if (!band || !(space - backScan > 20) || Number.isNaN(thermometers)) return undefined;
  const { wavenumber, effective, spaceRadiance, correction } = band;
  // The thermometers' constants are for ten bits, of which APT carries the upper eight.
  const blackBodyKelvin = 276.62 + 0.05107 * 4 * thermometers + 1.47e-6 * (4 * thermometers) ** 2;
  const blackBody =
    (C1 * wavenumber ** 3) / Math.expm1((C2 * wavenumber) / (effective[0] + effective[1] * blackBodyKelvin));
  return new Float32Array(256).map((_, count) => {
    const straight = spaceRadiance + ((blackBody - spaceRadiance) * (space - count)) / (space - backScan);
    const radiance = Math.max(
      1e-6,
      straight + correction[0] + correction[1] * straight + correction[2] * straight ** 2,
    );
    const kelvin = (C2 * wavenumber) / Math.log1p((C1 * wavenumber ** 3) / radiance);
    return (kelvin - effective[0]) / effective[1] - ZERO_CELSIUS;
  });
}
