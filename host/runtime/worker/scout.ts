import { setFlagsFromString } from 'node:v8';
import { Channelizer } from '../../../sdk/channel/channelizer.ts';
import { sweep } from '../../../sdk/channel/extract.ts';
import { Feed } from '../../../sdk/channel/feed.ts';
import { floatsPerSample } from '../../../sdk/dsp/samples.ts';
import { checkedDetection } from '../../../sdk/harness/detection.ts';
import type { Plugin } from '../../../sdk/plugin.ts';
import { piecesOf } from '../../rewind/tape.ts';
import { toThrown } from '../protocol.ts';
import type { ScoutAnswer, ScoutCommand } from '../scout-job.ts';
import type { Link } from './link.ts';
import { loadPlugin } from './load.ts';

const IDLE_BEAT_MS = 500;
const HEAP_GROWTH_PERCENT = 600;

type Of<Type> = Extract<ScoutCommand, { type: Type }>;

/** One pass of a channelizer serves all the clips. */
function cut({ sampling, gain, loop, clips }: Of<'cut'>, link: Link): Float32Array[] {
  const channelizer = new Channelizer(sampling.kind, sampling.rateHz, sampling.modulation);
  channelizer.gain = gain;
  const { hop, blockSeconds } = channelizer;
  const [from, to] = [Math.min(...clips.map((clip) => clip.from)), Math.max(...clips.map((clip) => clip.to))];
  const takes = clips.map((clip) => {
    const [first, end] = [Math.floor((clip.from - from) / hop), Math.ceil((clip.to - from) / hop)];
    const most = Math.ceil((end - first + 2) * blockSeconds * clip.input.rateHz) * floatsPerSample(clip.input.kind);
    // One that reaches the end runs on until its filters are empty.
    const last = clip.to === to ? Infinity : end;
    return { ...clip, first, last, samples: new Float32Array(most), length: 0, feed: undefined as Feed | undefined };
  });
  const lasting: Feed[] = [];
  const openDue = (): void => {
    for (const take of takes) {
      if (take.first !== channelizer.blocks) continue;
      take.feed = new Feed(channelizer, take.input, take.offsetHz);
      if (take.last === Infinity) lasting.push(take.feed);
    }
  };
  openDue();
  const width = floatsPerSample(sampling.kind);
  for (const _ of sweep(channelizer, piecesOf(loop, width * from, width * to), lasting)) {
    for (const take of takes) {
      if (!take.feed || channelizer.blocks > take.last) continue;
      const block = take.feed.read();
      take.samples.set(block, take.length);
      take.length += block.length;
    }
    openDue();
    link.beat();
  }
  return takes.map(({ samples, length }) => samples.subarray(0, length));
}

/** Answers each command in turn, until the host ends the thread. */
export function scout(_: Plugin, __: object, link: Link): Promise<undefined> {
  const plugins = new Map<string, Plugin>();
  let clips: Float32Array[] = [];
  // Between questions nothing of a plugin is alive, so each full collection throws its optimised code away, and
  // compiling that again would cost as much as all the questions. The flag is the whole process's.
  setFlagsFromString(`--heap-growing-percent=${HEAP_GROWTH_PERCENT}`);
  link.memory.leastGrowthBytes = Infinity;

  function detect({ pluginId, source, clip, settings, noticed }: Of<'detect'>): ScoutAnswer {
    try {
      if (source) plugins.set(pluginId, loadPlugin(source.code, source.entry));
      // Each gets a copy, since a clip may go to several.
      const detection = plugins.get(pluginId)?.detect?.(clips[clip].slice(), settings, noticed);
      return { type: 'answer', detection: checkedDetection(detection) };
    } catch (error) {
      return { type: 'answer', thrown: toThrown(error) };
    }
  }

  link.onCommand((command) => {
    link.beat();
    if (command.type === 'cut') {
      clips = [];
      clips = cut(command, link);
      link.report({ type: 'answer' });
    } else if (command.type === 'detect') link.report(detect(command));
    link.beat();
    link.flush();
  });
  setInterval(() => link.beat(), IDLE_BEAT_MS);
  return new Promise(() => {});
}
