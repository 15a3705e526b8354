import { Channelizer } from '../../../sdk/channel/channelizer.ts';
import { sweep } from '../../../sdk/channel/extract.ts';
import { Feed } from '../../../sdk/channel/feed.ts';
import { floatsPerSample } from '../../../sdk/dsp/samples.ts';
import { checkedDetection } from '../../../sdk/harness/detection.ts';
import type { Plugin } from '../../../sdk/plugin.ts';
import { collectGarbage } from '../../garbage.ts';
import { piecesOf } from '../../rewind/tape.ts';
import { toThrown } from '../protocol.ts';
import type { ScoutAnswer, ScoutCommand } from '../scout-job.ts';
import type { Link } from './link.ts';
import { loadPlugin } from './load.ts';

const IDLE_BEAT_MS = 500;
/** The kernels' memory is given back only when its owners have been collected, and they are too small to cause that. */
const QUESTIONS_PER_COLLECTION = 48;

type Of<Type> = Extract<ScoutCommand, { type: Type }>;

function cut({ sampling, gain, loop, from, to, clips }: Of<'cut'>, link: Link): Float32Array[] {
  const channelizer = new Channelizer(sampling.kind, sampling.rateHz, sampling.modulation);
  channelizer.gain = gain;
  const allSeconds = (to - from) / floatsPerSample(sampling.kind) / sampling.rateHz;
  const takes = clips.map(({ input, seconds }) => {
    const most = Math.ceil((Math.min(seconds, allSeconds) + 2 * channelizer.blockSeconds) * input.rateHz);
    return {
      samples: new Float32Array(most * floatsPerSample(input.kind)),
      length: 0,
      feed: undefined as Feed | undefined,
    };
  });
  const feeds: Feed[] = [];
  const openDue = (): void => {
    const leftSeconds = allSeconds - (channelizer.blocks + 1) * channelizer.blockSeconds;
    for (const [at, { input, offsetHz, seconds }] of clips.entries()) {
      if (takes[at].feed || seconds <= leftSeconds) continue;
      takes[at].feed = new Feed(channelizer, input, offsetHz);
      feeds.push(takes[at].feed);
    }
  };
  openDue();
  for (const _ of sweep(channelizer, piecesOf(loop, from, to), feeds)) {
    for (const take of takes) {
      const block = take.feed?.read() ?? [];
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
  let questions = 0;

  function detect({ pluginId, source, clip, settings, noticed }: Of<'detect'>): ScoutAnswer {
    questions++;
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
      if (questions >= QUESTIONS_PER_COLLECTION) {
        questions = 0;
        collectGarbage();
      }
      clips = cut(command, link);
      link.report({ type: 'answer' });
    } else if (command.type === 'detect') link.report(detect(command));
    link.beat();
    link.flush();
  });
  setInterval(() => link.beat(), IDLE_BEAT_MS);
  return new Promise(() => {});
}
