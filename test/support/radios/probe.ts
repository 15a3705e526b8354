import { writePlugin } from '../plugins.ts';
import { scratchFolder } from '../scratch.ts';

const measure = (width: number) => `
  let count = 0, power = 0, re = 0, im = 0, i = 0, q = 0, sample = 0;
  return {
    process(block) {
      for (let n = 0; n < block.length; n += ${width}) {
        const [x, y] = [block[n], ${width === 2 ? 'block[n + 1]' : '0'}];
        re += x * i + y * q; im += y * i - x * q; power += x * x + y * y;
        i = x; q = y; sample++;
        if (++count < 1000) continue;
        const angle = ${width === 2 ? 'Math.atan2(im, re)' : 'Math.acos(re / power)'} || 0;
        const levelDb = Math.round(10 * Math.log10(power / count + 1e-20));
        emit.message('tone', { levelDb, source: context.source, ...settings }, { sample, offsetHz: (angle * 4000) / (2 * Math.PI) });
        count = power = re = im = 0;
      }
    },
    gap: (lost) => emit.message('gap', { seconds: lost / 4000 }, { sample }),
  };`;

/** Arguments that add `probe` (IQ) and `ear` (sound). Both tell of gaps, and four times a second of the tone they hear. */
export function probes() {
  const folder = scratchFolder();
  const settings = "settings: { mark: setting.text({ label: 'Mark', default: '' }) },";
  writePlugin(
    folder,
    'probe',
    measure(2),
    `${settings} presets: [{ name: 'Home', frequencyHz: 88e6, default: true }],`,
  );
  writePlugin(folder, 'ear', measure(1), "...{ input: { kind: 'audio', modulation: 'usb', rateHz: 4000 } },");
  return ['--plugins', folder];
}

/** Waits for a reading, from now on, of a loud tone at this frequency. */
export function hears(run, frequencyHz: number, plugin = 'probe', withinHz = 2) {
  const from = run.events.length;
  const isIt = (event) =>
    event.plugin === plugin && event.fields?.levelDb > -30 && Math.abs(event.frequencyHz - frequencyHz) < withinHz;
  return run.until(() => run.events.slice(from).find(isIt));
}
