/** A decoder in the real harness, to be given frames directly: a signal for each would cost a thousand times as much. */
import { expect } from 'vitest';
import { resolveInput } from '../../sdk/harness/declaration.ts';
import { Run } from '../../sdk/harness/run.ts';
import { resolveSettings } from '../../sdk/harness/setting-values.ts';

/** By the end of a field's name. */
const RANGES: [RegExp, number, number][] = [
  [/latitude$/i, -90, 90],
  [/longitude$/i, -180, 180],
  [/Degrees$/, 0, 360],
  [/Percent$/, 0, 100],
  [/(Knots|Millimetres|(speed|wind|gust)MetresPerSecond)$/, 0, 5000],
];
const TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/;

function* faultsIn(value, name = '') {
  if (typeof value === 'number') {
    const [, min, max] = RANGES.find(([names]) => names.test(name)) ?? [name, -Number.MAX_VALUE, Number.MAX_VALUE];
    if (!(value >= min && value <= max)) yield `${name}: ${value}`;
  } else if (typeof value === 'string') {
    const isBadTime = ['utc', 'clock'].includes(name) && !TIME.test(value);
    if (isBadTime || /NaN|undefined|Infinity|\[object|[^\n\P{Cc}]/u.test(value)) yield `${name}: ${value}`;
  } else if (value) for (const [key, inner] of Object.entries(value)) yield* faultsIn(inner, key);
}

/** Every number in it is finite and in its range, and no text has a control code or shows a missing value. */
export const expectSane = (result) => expect([...faultsIn(result)]).toEqual([]);

/**
 * Gives a function that runs `feed(decoder, sample)`, checks all that the decoder reports and shows, and tells whether
 * there was a message. Each `sample` is hours after the last, so that no position is refused as an impossible jump.
 */
export async function startDecoder(plugin) {
  const reported = [];
  let [decoder, sample] = [undefined, 0];
  async function start(context) {
    // The harness would turn NaN into null, so the arguments are checked as the plugin gives them.
    const noting =
      (kind) =>
      (...args) => {
        reported.push({ kind, args });
        return context.emit[kind](...args);
      };
    const emit = Object.fromEntries(Object.keys(context.emit).map((kind) => [kind, noting(kind)]));
    decoder = await plugin.start({ ...context, emit });
    return decoder;
  }
  const settings = resolveSettings(plugin.id, plugin.settings, {});
  const input = resolveInput(plugin, settings);
  const station = { position: { latitude: 52, longitude: 4 } };
  const placement = { frequenciesHz: [0], source: 'recording', startSeconds: 0, station };
  const run = new Run({ ...plugin, start }, input, placement, { event() {}, labels: expectSane });
  await run.start(settings);
  return (feed) => {
    sample += 30 * 3600 * input.rateHz;
    feed(decoder, sample);
    const events = reported.splice(0);
    expectSane([events, run.panel.collect()]);
    return events.some(({ kind }) => kind === 'message');
  };
}
