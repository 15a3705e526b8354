import { OutputBuffer } from '../../../sdk/dsp/samples.ts';
import { checkedAnnouncements, checkedDetection } from '../../../sdk/harness/detection.ts';
import type { Plugin } from '../../../sdk/plugin.ts';

import type { Clip, DetectAnswer, DetectCommand } from '../../engine/plugins/detect-job.ts';
import { toThrown } from '../../engine/plugins/thrown.ts';
import type { Link } from '../../engine/plugins/worker/link.ts';
import { loadPlugin } from '../../engine/plugins/worker/load.ts';
import { measure } from '../measure/index.ts';
import { BinCache } from './bin-cache.ts';

const IDLE_BEAT_MS = 500;

/** Answers each command in turn, until the host ends the thread. */
export function answerRequests(link: Link): Promise<undefined> {
  const plugins = new Map<string, Plugin>();
  const caches: BinCache[] = [];
  let track = 0;
  let last = { key: '', samples: new Float32Array(0) as Float32Array };
  const copy = new OutputBuffer();

  /** Several plugins in a row may want the same clip, and each may change its copy. */
  function samplesOf(clip: Clip): Float32Array {
    const key = JSON.stringify(clip);
    if (key !== last.key) last = { key, samples: caches[track].cut(clip) };
    const samples = copy.take(last.samples.length);
    samples.set(last.samples);
    return samples;
  }

  function detect(command: Extract<DetectCommand, { pluginId: string }>): DetectAnswer {
    const { pluginId, source, clip } = command;
    const samples = samplesOf(clip);
    try {
      if (source) plugins.set(pluginId, loadPlugin(source.code, source.entry));
      const plugin = plugins.get(pluginId);
      if (command.type === 'announcements')
        return { type: 'answer', announcements: checkedAnnouncements(plugin?.announcements?.find(samples)) };
      const detection = plugin?.detect?.(samples, command.settings, command.noticed);
      return { type: 'answer', detection: checkedDetection(detection) };
    } catch (error) {
      return { type: 'answer', thrown: toThrown(error) };
    }
  }

  link.onCommand((command) => {
    link.beat();
    if (command.type === 'past') {
      ({ track } = command.past);
      last.key = '';
      if (caches[track]) caches[track].update(command.past);
      else caches[track] = new BinCache(command.past, () => link.beat());
    } else if (command.type === 'forget-past') {
      caches.length = 0;
    } else if (command.type === 'measure') {
      const { clip, noticed } = command;
      const measurement = measure({ samples: samplesOf(clip), rateHz: clip.input.rateHz }, noticed);
      link.report({ type: 'answer', measurement });
    } else if (command.type === 'detect' || command.type === 'announcements') link.report(detect(command));
    link.beat();
    link.flush();
  });
  setInterval(() => link.beat(), IDLE_BEAT_MS);
  return new Promise(() => {});
}
