/** From what is asked for to the parts of a transmission, with every refusal that can be made before keying. */

import type { SentSignal } from '../../../../sdk/encoder.ts';
import { UsageError } from '../../../../sdk/errors.ts';
import type { Picture } from '../../../../sdk/events.ts';
import { type GivenSettings, resolveSettings } from '../../../../sdk/harness/setting-values.ts';
import { takesTone } from '../../../../sdk/input.ts';
import type { SlotMessage } from '../../../../sdk/sequence.ts';
import { Failure } from '../../../common/errors.ts';
import { formatDuration } from '../../../common/text.ts';
import { middleOf } from '../../../common/view/bands.ts';
import { BURST, MAX_SECONDS, type TransmitSettings, TUNING_HZ } from '../../../common/view/transmit.ts';
import type { Catalog } from '../../../engine/plugins/catalog.ts';
import type { Rehearsal, TransmissionPart } from '../../../engine/plugins/encoding-jobs.ts';
import { PluginFault } from '../../../engine/plugins/fault.ts';
import type { Installed } from '../../../engine/plugins/installed.ts';
import { Job } from '../../../engine/plugins/job.ts';
import { SharedQueue } from '../../../engine/plugins/shared-queue.ts';
import type { Listener } from '../outputs/loopback.ts';
import type { EncoderPart, Part } from './parts.ts';

/** A moment in place of the mode's next slot. */
export type Due = Pick<SlotMessage<unknown>, 'startMs' | 'lateSeconds'>;

interface ModeRequest {
  plugin: string;
  settings?: GivenSettings;
  /** Where an IQ signal's centre goes in the sound. */
  audioHz?: number;
  title?: string;
  due?: Due;
}

export type TransmitRequest =
  | { tone: 'tune' | 'burst'; audioHz?: number }
  | { morse: string }
  | (ModeRequest & ({ text: string; typing?: boolean } | { picture: Picture }));

export interface Plan {
  title: string;
  /** What the transmission is called in a file's name. */
  name: string;
  parts: Part[];
  /** The one of them that holds the text or the picture. */
  main?: EncoderPart;
  /** Infinite if it goes on until it is ended. */
  seconds: number;
  /** The part of that which comes before the signal. */
  leadInSeconds: number;
  signal?: SentSignal;
  due?: Due;
  /** Takes the code points of what is typed. */
  typed?: SharedQueue;
  listener?: Listener;
}

export interface PlanContext {
  catalog: Catalog;
  settings: TransmitSettings;
  lowerSideband: boolean;
}

export const MAX_TYPED = 20_000;
const PAUSE_SECONDS = 0.3;
/** After the mode has been announced, the other station needs a moment to change to it. */
const SWITCHING = { seconds: 0.5 };
/** Time for the rig's answer and the card's last buffers. */
const SPARE_SECONDS = 0.5;
const SHOWN_LENGTH = 30;
/** A lead-in this near to the burst's pitch could open a repeater, so it is moved that far up. */
const BURST_CLEARANCE_HZ = 150;

export const limitSecondsOf = ({ output, limitSeconds }: TransmitSettings): number =>
  output === 'file' ? MAX_SECONDS : limitSeconds;

export function morsePlugin(catalog: Catalog): Installed {
  const plugin = [...catalog.plugins.values()].find(({ manifest }) => manifest.sending?.morseSpeedSetting);
  if (!plugin) throw new UsageError('no plugin that sends Morse is installed');
  return plugin;
}

type RehearsedPart = EncoderPart & Omit<Rehearsal, 'seconds'>;

/** Every encoder that is heard in a transmission passes here. */
async function rehearse(
  plugin: Installed,
  passage: TransmissionPart,
  { settings, lowerSideband }: PlanContext,
): Promise<RehearsedPart> {
  const { id, title, sending } = plugin.manifest;
  if (settings.output !== 'file' && !sending?.onAir)
    throw new UsageError(`${title} is not for the air: it goes to files alone`);
  const job = new Job(plugin.compiled, 'rehearse', { ...passage, maxSeconds: MAX_SECONDS });
  const { seconds, signal, aliases } = await job.result.catch((error) => {
    throw error instanceof PluginFault ? new Failure(`${id} could not encode: ${error.message}`) : error;
  });
  if (seconds === Infinity) throw new UsageError('it would take more than an hour');
  const mirrored = lowerSideband && settings.output === 'card';
  return { plugin, passage: { ...passage, mirrored }, seconds: seconds ?? Infinity, signal, aliases };
}

function morsePart(text: string, around: PlanContext): Promise<RehearsedPart> {
  const plugin = morsePlugin(around.catalog);
  const { id, settings: declared, sending } = plugin.manifest;
  const settings = resolveSettings(id, declared, { [sending?.morseSpeedSetting ?? '']: around.settings.morseWpm });
  return rehearse(plugin, { settings, content: { text } }, around);
}

/** The burst that names a part's mode, on its frequency. Undefined for a mode that the burst has no code for. */
async function announcementOf(
  { signal, aliases }: RehearsedPart,
  around: PlanContext,
): Promise<RehearsedPart | undefined> {
  const plugin = [...around.catalog.plugins.values()].find(
    ({ manifest }) => manifest.announcements && manifest.sending,
  );
  if (!plugin || !signal || signal.slotSeconds) return undefined;
  const settings = resolveSettings(plugin.manifest.id, plugin.manifest.settings, {});
  for (const text of aliases) {
    try {
      return await rehearse(plugin, { settings, content: { text }, centerHz: middleOf(signal) }, around);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
    }
  }
  return undefined;
}

/** A plugin may send several modes, such as FT8 and FT4. One that has an alias of its own goes by its own name. */
function modeNameOf({ plugin, signal, aliases }: RehearsedPart): string {
  const name = signal?.submode ?? signal?.mode;
  return name && aliases.includes(name.toLowerCase()) ? name : plugin.manifest.title;
}

type Body = Omit<Plan, 'seconds' | 'leadInSeconds'>;

async function modeBody(request: Extract<TransmitRequest, ModeRequest>, around: PlanContext): Promise<Body> {
  const plugin = around.catalog.get(request.plugin);
  const { id, encodes, sending, settings: declared, input } = plugin.manifest;
  const isPicture = 'picture' in request;
  if (!sending) throw new UsageError(`${id} has no encoder`);
  if (!encodes.includes(isPicture ? 'picture' : 'text'))
    throw new UsageError(`${id} sends ${isPicture ? 'text' : 'pictures'} only`);
  if (!isPicture && !request.typing && !request.text.trim()) throw new UsageError('there is no text to send');
  if (request.audioHz !== undefined && !takesTone(input))
    throw new UsageError(`${id} has tones of its own, and takes no other`);

  const { callSign, modeId, morseId, announce } = around.settings;
  const named = sending.callSignSetting ? { [sending.callSignSetting]: modeId ? callSign : '' } : {};
  const settings = { ...resolveSettings(id, declared, request.settings ?? {}), ...named };
  const typed = !isPicture && request.typing ? SharedQueue.holding(MAX_TYPED) : undefined;
  const live = typed && { typed: typed.memory, rhythm: SharedQueue.holding(2 * MAX_TYPED).memory };
  const content = isPicture ? { picture: request.picture } : (live ?? { text: request.text });
  const [main, morse] = await Promise.all([
    rehearse(plugin, { settings, content, centerHz: request.audioHz }, around),
    isPicture && morseId && callSign ? morsePart(`DE ${callSign}`, around) : undefined,
  ]);
  const announcement = announce ? await announcementOf(main, around) : undefined;
  const title = modeNameOf(main);
  const words = isPicture || typed ? [] : [...request.text.trim().replace(/\s+/g, ' ')];
  const shown = words.slice(0, SHOWN_LENGTH).join('') + (words.length > SHOWN_LENGTH ? '…' : '');
  return {
    title: [announcement ? `${title} with ${announcement.plugin.manifest.title}` : title, request.title ?? shown]
      .filter(Boolean)
      .join(': '),
    name: id,
    parts: [
      ...(announcement ? [announcement, SWITCHING] : []),
      main,
      ...(morse ? [{ seconds: PAUSE_SECONDS }, morse] : []),
    ],
    main,
    signal: main.signal,
    due: request.due,
    typed,
    // A picture says what it is, and a decoder that was told would take the next for the same.
    listener: { pluginId: id, settings: isPicture ? undefined : request.settings },
  };
}

async function bodyOf(request: TransmitRequest, around: PlanContext): Promise<Body> {
  if ('morse' in request) {
    const part = await morsePart(request.morse, around);
    const { id } = part.plugin.manifest;
    return {
      title: `Morse: ${request.morse}`,
      name: id,
      parts: [part],
      signal: part.signal,
      listener: { pluginId: id },
    };
  }
  if (!('tone' in request)) return modeBody(request, around);
  if (request.tone === 'burst') return { title: `${BURST.hz} Hz burst`, name: 'burst', parts: [BURST] };
  return { title: 'Tuning tone', name: 'tone', parts: [{ hz: request.audioHz ?? TUNING_HZ, seconds: Infinity }] };
}

function leadInHz(signal: SentSignal | undefined): number {
  const middleHz = signal ? middleOf(signal) : TUNING_HZ;
  return Math.abs(middleHz - BURST.hz) < BURST_CLEARANCE_HZ ? BURST.hz + BURST_CLEARANCE_HZ : middleHz;
}

export async function planFor(request: TransmitRequest, around: PlanContext): Promise<Plan> {
  const { settings } = around;
  const body = await bodyOf(request, around);
  const leadInSeconds = 'tone' in request ? 0 : settings.leadInMs / 1000;
  const parts = [{ hz: leadInHz(body.signal), seconds: leadInSeconds }, ...body.parts];
  const seconds = parts.reduce((sum, part) => sum + part.seconds, 0);
  const keyedSeconds =
    seconds + (settings.output === 'card' ? (settings.keyDelayMs + settings.tailMs) / 1000 + SPARE_SECONDS : 0);
  if (seconds < Infinity && keyedSeconds > limitSecondsOf(settings)) {
    const [needed, limit] = [Math.ceil(keyedSeconds), limitSecondsOf(settings)].map(formatDuration);
    throw new UsageError(`it would take ${needed}, and the time limit is ${limit}`);
  }
  return { ...body, parts, seconds, leadInSeconds };
}
