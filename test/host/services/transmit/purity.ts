/** How much of a sound lies more than 1 kHz outside a band, in dB of its mean power. */
import { asComplex, PowerSpectrum, toDb } from '../../../../sdk/index.ts';

const MARGIN_HZ = 1000;

/** `worstDb` is for the worst 20 ms or so, where a click would show that the mean hides. Silence is put around it. */
export function splatter({ samples, rateHz }, { lowHz, highHz }) {
  const sums = { outside: 0, worst: 0, all: 0, frames: 0 };
  const onFrame = () => {
    const { power, startHz, binHz } = spectrum;
    let outside = 0;
    for (let bin = 0; bin < power.length; bin++) {
      const hz = Math.abs(startHz + bin * binHz);
      if (hz < lowHz - MARGIN_HZ || hz > highHz + MARGIN_HZ) outside += power[bin];
      sums.all += power[bin];
    }
    Object.assign(sums, {
      outside: sums.outside + outside,
      worst: Math.max(sums.worst, outside),
      frames: sums.frames + 1,
    });
    spectrum.frames = 0;
  };
  const spectrum = new PowerSpectrum({ rateHz, binHz: 50, onFrame });
  const pause = new Float32Array(rateHz / 20);
  for (const part of [pause, samples, pause]) spectrum.push(asComplex(part));
  return { meanDb: toDb(sums.outside / sums.all), worstDb: toDb((sums.worst * sums.frames) / sums.all) };
}
