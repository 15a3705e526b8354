import { Channelizer } from '../channel/channelizer.ts';
import { extractChannels, sweep } from '../channel/extract.ts';
import { Feed } from '../channel/feed.ts';
import { restingOffsetHz, span } from '../channel/span.ts';
import type { Wish } from '../deprecated.ts';
import type { Detection } from '../detection.ts';
import type { DialSettings } from '../dial.ts';
import { BlockBuffer } from '../dsp/block-buffer.ts';
import { floatsPerSample, joinBlocks } from '../dsp/samples.ts';
import type { PluginEvent } from '../events.ts';
import { describePlugin, resolveInput } from '../harness/declaration.ts';
import type { WidgetValue } from '../harness/live-panel.ts';
import { type PluginRequest, Run, retuneDelayBlocks } from '../harness/run.ts';
import { resolveSettings } from '../harness/setting-values.ts';
import { type Content, toRadio, toSound, transmit } from '../harness/transmit.ts';
import { inputFrom, radioBand } from '../input.ts';
import type { Label, PanelDeclaration } from '../panel.ts';
import type { Plugin, Station } from '../plugin.ts';
import type { SettingsDeclaration, SettingValues } from '../settings.ts';
import type { Recording } from './recording.ts';

export interface RunOptions<Settings> {
  settings?: Partial<Settings>;
  /** Where the signal is within the recording, or one place for each channel. Left out, the plugin is `searching`. */
  frequencyHz?: number | readonly number[];
  /** Samples in each call of `process`. Default: as the host would deliver them. */
  blockSize?: number;
  /** The recording's first sample, in milliseconds since 1970 UTC. */
  startMs?: number;
  /** What the plugin is told of its source. Default: `recording`. */
  source?: 'live' | 'recording' | 'synthetic';
  station?: Station;
  /** What `readFile` finds, by name. */
  userFiles?: Readonly<Record<string, string>>;
  /** Gives it a dial, which stays as it is. */
  dial?: DialSettings & { levelDb: number };
  /** Goes through its `filterSound` after the recording, and is changed in place. */
  sound?: Float32Array;
  /** Stretches that the plugin misses, as it would by falling behind a live source. */
  gaps?: readonly { at: number; seconds: number }[];
}

export interface RunResult {
  events: PluginEvent[];
  /** All running text, joined. */
  text: string;
  messages: Extract<PluginEvent, { type: 'message' }>[];
  tracks: Extract<PluginEvent, { type: 'track' }>[];
  statuses: Extract<PluginEvent, { type: 'status' }>[];
  /** Each widget's last value. */
  panel: Record<string, WidgetValue>;
  labels: readonly Label[];
  /** What it gave to `appendTo`, by file name. */
  files: Record<string, string>;
  /** The plugin's calls of `set`, `dial.set`, `unload` and `correctClock`, none of which has an effect here. */
  requests: PluginRequest[];
  /** @deprecated Use `requests`. */
  wishes: Wish[];
}

function prepare(plugin: Plugin, recording: Recording, options: RunOptions<object>) {
  const manifest = describePlugin(plugin);
  const settings = resolveSettings(manifest.id, manifest.settings, { ...options.settings });
  const input = inputFrom(recording, resolveInput(plugin, settings));
  return { settings, input, frequenciesHz: [options.frequencyHz ?? restingOffsetHz(recording, input)].flat() };
}

/** Joins the parts of a picture into one event, as the host does. */
function addJoined(events: PluginEvent[], event: PluginEvent): void {
  const at = event.type === 'picture' ? events.findLastIndex(({ type }) => type === 'picture') : -1;
  const last = events[at];
  if (event.type !== 'picture' || last?.type !== 'picture' || !last.continues) {
    events.push(event);
    return;
  }
  const pixels = new Uint8Array(Buffer.concat([last.picture.pixels, event.picture.pixels]));
  events[at] = { ...event, picture: { ...event.picture, height: last.picture.height + event.picture.height, pixels } };
}

/** Runs a plugin over a recording in this thread, through the same channelizer and harness as the host uses. */
export async function runPlugin<Declared extends SettingsDeclaration, Widgets extends PanelDeclaration>(
  typed: Plugin<Declared, Widgets>,
  recording: Recording,
  options: RunOptions<SettingValues<Declared>> = {},
): Promise<RunResult> {
  const plugin = typed as unknown as Plugin;
  const { settings, input, frequenciesHz } = prepare(plugin, recording, options);
  const { blockSize, gaps = [], source = 'recording' } = options;
  const channelizer = new Channelizer(recording.kind, recording.rateHz);
  const feeds = frequenciesHz.map((hz) => new Feed(channelizer, input, hz));
  const retunes: { block: number; frequencyHz: number; channel: number }[] = [];
  const delayBlocks = retuneDelayBlocks(channelizer.blockSeconds);
  const events: PluginEvent[] = [];
  let labels: readonly Label[] = [];
  const files: Record<string, string> = {};
  const requests: PluginRequest[] = [];
  const searching = options.frequencyHz === undefined;
  const { levelDb = 0, ...dialSettings } = options.dial ?? {};
  const state = { ...(dialSettings as DialSettings), sourceBand: span(recording) };
  const dial = options.dial && { state, levelDb: Float32Array.of(levelDb) };
  const run = new Run(
    plugin,
    input,
    {
      frequenciesHz,
      searching,
      source,
      sourceStartMs: options.startMs,
      startSeconds: 0,
      dial,
      station: options.station,
    },
    {
      event: (event) => addJoined(events, event),
      tune: (frequencyHz, channel) => retunes.push({ block: channelizer.blocks + delayBlocks, frequencyHz, channel }),
      labels: (latest) => {
        labels = latest;
      },
      readFile(name) {
        const text = options.userFiles?.[name];
        if (text === undefined) throw new Error(`cannot read ${name}: it is not among userFiles`);
        return text;
      },
      request: (request) => requests.push(request),
      append: (fileName, text) => {
        files[fileName] = (files[fileName] ?? '') + text;
      },
    },
  );
  const width = floatsPerSample(input.kind);
  const deliver = (block: Float32Array, channel: number): void => {
    run.process(block, channel);
    while (run.work());
  };
  const blockBuffers = blockSize
    ? feeds.map((_, at) => new BlockBuffer(blockSize * width, (frame) => deliver(frame, at)))
    : [];
  const flush = (): void => {
    for (const [channel, blockBuffer] of blockBuffers.entries()) {
      deliver(blockBuffer.partial, channel);
      blockBuffer.reset();
    }
  };

  await run.start(settings);
  let lostSamples = 0;
  for (const _ of sweep(channelizer, [recording.samples], feeds)) {
    for (let due = retunes[0]; due && due.block <= channelizer.blocks; due = retunes[0]) {
      flush();
      retunes.shift();
      feeds[due.channel].tune(due.frequencyHz);
      run.retuned(due.frequencyHz, due.channel);
    }
    const blocks = feeds.map((feed) => feed.read());
    const now = (channelizer.blocks - 0.5) * channelizer.blockSeconds;
    if (gaps.some(({ at, seconds }) => now >= at && now < at + seconds)) {
      lostSamples += blocks[0].length / width;
      continue;
    }
    if (lostSamples > 0) {
      flush();
      run.gap(lostSamples);
      lostSamples = 0;
    }
    for (const [channel, block] of blocks.entries()) {
      if (blockSize) blockBuffers[channel].push(block);
      else deliver(block, channel);
    }
  }
  flush();
  if (options.sound) run.filterSound(options.sound);
  await run.stop();
  return {
    events,
    text: events.map((event) => (event.type === 'text' ? event.text : '')).join(''),
    messages: events.filter((event) => event.type === 'message'),
    tracks: events.filter((event) => event.type === 'track'),
    statuses: events.filter((event) => event.type === 'status'),
    panel: run.panel.values,
    labels,
    files,
    requests,
    wishes: requests,
  };
}

/** What a plugin's `detect` makes of a recording. */
export function runDetector<Declared extends SettingsDeclaration, Widgets extends PanelDeclaration>(
  typed: Plugin<Declared, Widgets>,
  recording: Recording,
  options: Pick<RunOptions<SettingValues<Declared>>, 'settings' | 'frequencyHz'> = {},
): Detection<object> | undefined {
  const plugin = typed as unknown as Plugin;
  const { settings, input, frequenciesHz } = prepare(plugin, recording, options);
  const [samples] = extractChannels(recording, [recording.samples], input, frequenciesHz);
  return plugin.detect?.(samples, settings, radioBand(input));
}

export interface EncodeOptions<Settings> {
  settings?: Partial<Settings>;
  /** `audio`, the default, is what `skywave encode` writes; `iq` is the signal on the air, at zero hertz. */
  kind?: 'audio' | 'iq';
  /** Default: 8000. */
  rateHz?: number;
  /** Where an IQ plugin's signal lies in audio. Default: where its encoder says. */
  centerHz?: number;
}

/** A recording of a plugin's own transmitter. */
export function runEncoder<Declared extends SettingsDeclaration, Widgets extends PanelDeclaration>(
  plugin: Plugin<Declared, Widgets>,
  content: string | Content,
  { settings, kind = 'audio', rateHz = 8000, centerHz }: EncodeOptions<SettingValues<Declared>> = {},
): Recording {
  const sent = transmit(plugin as unknown as Plugin, typeof content === 'string' ? { text: content } : content, {
    ...settings,
  });
  const blocks = kind === 'iq' ? toRadio(sent, rateHz) : toSound(sent, rateHz, centerHz ?? sent.audioCenterHz);
  return { kind, rateHz, samples: joinBlocks(blocks) };
}
