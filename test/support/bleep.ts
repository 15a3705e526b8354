/** A mode that Skywave has never heard of: a tone that hops over four steps, with a 0 step before each digit. */
import { writePlugin } from './plugins.ts';

const STEP_HZ = 200;
const SYMBOL_SECONDS = 0.1;

const STEPS_OF = `(iq: Float32Array): number[] => {
  const hz: number[] = [];
  for (let at = 2; at + 200 <= iq.length; at += 200) {
    let [re, im] = [0, 0];
    for (let n = at; n < at + 198; n += 2) {
      re += iq[n] * iq[n - 2] + iq[n + 1] * iq[n - 1];
      im += iq[n + 1] * iq[n - 2] - iq[n] * iq[n - 1];
    }
    hz.push(Math.hypot(re, im) < 0.01 ? Number.NaN : (4000 * Math.atan2(im, re)) / 2 / Math.PI);
  }
  return hz;
}`;

/** It declares `detect` and nothing else about its looks. `more` runs first in that. */
export function writeBleep(folder: string, more = '') {
  const detect = `detect(samples: Float32Array) {
    ${more}
    const hz = (${STEPS_OF})(samples);
    const steady = hz.filter((one, at) => Math.abs(one - hz[at + 1]) < 10);
    const lowHz = Math.min(...steady);
    const steps = steady.map((one) => (one - lowHz) / ${STEP_HZ});
    const clean = steps.filter((step) => Math.abs(step - Math.round(step)) < 0.1);
    const isMine = clean.length > 60 && clean.length > 0.95 * steps.length && new Set(clean.map(Math.round)).size === 4;
    return isMine ? { confidence: 0.99, offsetHz: lowHz + 300, band: { lowHz: -400, highHz: 400 }, reason: 'four <i>steps</i>' } : undefined;
  },`;
  const start = `const blocks: Float32Array[] = [];
    return {
      process(block: Float32Array) { blocks.push(block.slice()); },
      stop() {
        const hz = (${STEPS_OF})(Float32Array.from(blocks.flatMap((block) => [...block])));
        const steps = hz.filter((one, at) => Math.abs(one - hz[at + 1]) < 10).map((one) => Math.round((one + 300) / ${STEP_HZ}));
        emit.message('<b>' + steps.filter((step, at) => step && steps[at - 1] === 0).join(''), {});
      },
    };`;
  writePlugin(folder, 'bleep', start, detect);
}

/** `digits` are 1 to 3. */
export function bleeps(digits: string, kind: string, rateHz: number, centerHz: number, level = 0.1) {
  const steps = [...digits].flatMap((digit) => [0, Number(digit)]);
  const values = [];
  let phase = 0;
  for (let n = 0; n < steps.length * SYMBOL_SECONDS * rateHz; n++) {
    phase += (2 * Math.PI * (centerHz - 300 + STEP_HZ * steps[Math.floor(n / SYMBOL_SECONDS / rateHz)])) / rateHz;
    values.push(level * Math.cos(phase));
    if (kind === 'iq') values.push(level * Math.sin(phase));
  }
  return { kind, rateHz, samples: Float32Array.from(values) };
}
