/** A plugin under a user's hands: fed piece by piece, with buttons pressed and settings changed between. */
import { createHash } from 'node:crypto';
import type { PluginEvent } from 'skywave/sdk';
import { resolveInput } from '../../../sdk/harness/declaration.ts';
import { Run } from '../../../sdk/harness/run.ts';
import { resolveSettings } from '../../../sdk/harness/setting-values.ts';

/** Its samples must be at the plugin's own rate. */
export async function drive(plugin, given = {}) {
  const resolve = (values) => resolveSettings(plugin.id, plugin.settings, values);
  const events: PluginEvent[] = [];
  const placement = { searching: false, source: 'live', startSeconds: 0 } as const;
  const outputs = { event: (event) => events.push(event), tune() {}, labels() {}, append() {} };
  const run = new Run(plugin, resolveInput(plugin, resolve(given)), { ...placement, frequenciesHz: [0] }, outputs);
  await run.start(resolve(given));
  const settle = () => {
    while (run.work());
  };
  return {
    run,
    events,
    panel: run.panel.values,
    feed({ samples }) {
      run.process(samples, 0);
      settle();
    },
    press(key) {
      run.panel.press(key);
      settle();
    },
    set: (changes) => run.configure(resolve({ ...given, ...changes })),
    pictures: () => events.filter((event) => event.type === 'picture'),
  };
}

/** The signal that came with a picture, as a recording. */
export const keptRecording = ({ kind, rateHz, samples }) => ({
  kind,
  rateHz,
  samples: Float32Array.from(samples, (value: number) => value / 32_768),
});

/** Events with their pixels and samples as hashes, which `toEqual` compares far sooner. */
export const digestOf = ({ events }) =>
  JSON.stringify(events, (_, value) =>
    ArrayBuffer.isView(value) ? createHash('sha1').update(value).digest('hex') : value,
  );
