/** Is there SSTV in this sound? A header says yes, and so does the rhythm of a mode's sync. */
import { asComplex, type Detection, Mixer, PowerSpectrum, Resampler, realPart } from 'skywave/sdk';
import { BANDWIDTH_HZ, Baseband, CENTER_HZ, RATE_HZ } from './baseband.ts';
import type { Settings } from './declarations.ts';
import type { Start } from './reception.ts';
import { Watcher } from './watcher.ts';

/** Wide enough for the ISS's 5 kHz with its Doppler shift of 3.5 kHz. */
export const FM_DEVIATION_HZ = 8000;
const FRAME = RATE_HZ / 20;
/** A picture's power lies about here, give or take 400 Hz for a dark or a bright one. */
const USUAL_MIDDLE_HZ = 1850;

function firstStart(sound: Float32Array, settings: Settings): Start | undefined {
  const baseband = new Baseband();
  let found: Start | undefined;
  const begin = (start: Start): void => {
    found ??= start;
  };
  const watcher = new Watcher(baseband, { locked: false, freeFrom: 0, identified() {}, begin }, settings);
  for (let at = 0; at < sound.length && !found; at += FRAME) {
    baseband.push(sound.subarray(at, at + FRAME));
    watcher.advance();
  }
  return found;
}

function middleHzOf(sound: Float32Array): number {
  const spectrum = new PowerSpectrum({ rateHz: RATE_HZ, binHz: 50 });
  spectrum.push(asComplex(sound));
  const power = spectrum.power.subarray(spectrum.power.length / 2).map((value) => value * value);
  const total = power.reduce((sum, value) => sum + value, 1e-30);
  return power.reduce((sum, value, bin) => sum + (value * bin * spectrum.binHz) / total, 0);
}

/** The sound with `middleHz` moved to the usual middle; `sense` −1 also turns it over, as the other sideband would. */
function moved(sound: Float32Array, middleHz: number, sense: number): Float32Array {
  const filter = new Resampler({ kind: 'iq', inputRateHz: RATE_HZ, passHz: 1600, stopHz: 2000 });
  const centred = filter.process(new Mixer(RATE_HZ, -sense * CENTER_HZ).process(asComplex(sound)));
  return realPart(new Mixer(RATE_HZ, USUAL_MIDDLE_HZ - sense * (middleHz - CENTER_HZ)).process(centred));
}

export function detectSstv(sound: Float32Array, settings: Settings): Detection<Settings> | undefined {
  const detection = ({ mode, by }: Start, offsetHz: number, modulation = settings.modulation): Detection<Settings> => ({
    confidence: by === 'header' ? 0.95 : 0.85,
    offsetHz,
    settings: { modulation },
    reason: `the ${by === 'header' ? 'header' : 'sync'} of ${mode.name}`,
  });
  const { modulation } = settings;
  const dialSense = modulation === 'lsb' ? -1 : 1;
  const asTuned = firstStart(sound, settings);
  if (modulation === 'fm') {
    return (
      asTuned && detection(asTuned, (FM_DEVIATION_HZ * sound.reduce((sum, value) => sum + value, 0)) / sound.length)
    );
  }
  if (asTuned) return detection(asTuned, dialSense * asTuned.offsetHz);
  const middleHz = Math.min(middleHzOf(sound), BANDWIDTH_HZ);
  for (const sense of [1, -1]) {
    for (const guessHz of [middleHz - 250, middleHz + 250]) {
      const start = firstStart(moved(sound, guessHz, sense), settings);
      if (!start) continue;
      const dialHz = guessHz + sense * (start.offsetHz - USUAL_MIDDLE_HZ);
      return detection(start, dialSense * dialHz, sense * dialSense > 0 ? 'usb' : 'lsb');
    }
  }
  return undefined;
}
