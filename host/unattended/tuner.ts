/** Bringing channels into the source, and putting it back afterwards. */
import { UsageError } from '../../sdk/errors.ts';
import { resolveSettings } from '../../sdk/harness/setting-values.ts';
import type { ResolvedInput } from '../../sdk/input.ts';
import { formatFrequency } from '../../sdk/units.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { inputFor } from '../runtime/catalog.ts';
import type { Source } from '../sources/source.ts';
import { centerFor } from '../station/centering.ts';
import { covers, describeCoverage } from '../station/placement.ts';
import { dialForAudio, heldBands } from '../station/steering.ts';
import type { Listening, ListeningMode } from '../view/listening.ts';
import type { Channel } from '../view/unattended.ts';
import { bandOf, bandsFit, listeningModeOf } from './bands.ts';

/** Below this, what a plugin takes as IQ comes through a rig in sideband. */
const LOWEST_VHF_HZ = 30e6;

/** How the receiver was set before the schedule or the scanner took it. */
export interface Home {
  sourceKey: string;
  centerHz?: number;
  dial?: Pick<Listening, 'frequencyHz' | 'mode'>;
  auto: boolean;
}

/** Such as a sound card with no rig: whoever tunes the radio knows what it hears. */
export const isBlind = ({ tuner, centerHz }: Source): boolean => !tuner && centerHz === undefined;

export async function inputOf({ mode, settings }: Channel, receiver: Receiver): Promise<ResolvedInput | undefined> {
  const plugin = receiver.options.catalog.plugins.get(mode);
  return plugin && inputFor(plugin, resolveSettings(mode, plugin.manifest.settings, settings));
}

async function tuneSound(receiver: Receiver, channel: Channel): Promise<void> {
  const { rig, station } = receiver.play;
  const { source } = station;
  const { frequencyHz } = channel;
  const input = await inputOf(channel, receiver);
  const isCarrier = source.modulation === 'am' || source.modulation === 'fm';
  const forIq = isCarrier && frequencyHz < LOWEST_VHF_HZ ? 'usb' : undefined;
  const mode: ListeningMode | undefined =
    input?.kind === 'audio' ? input.modulation : (listeningModeOf(channel, receiver.options.catalog) ?? forIq);
  if (rig && mode) await receiver.listen({ mode });
  const modulation = rig && mode && mode !== 'cw' ? (mode === 'wfm' ? 'fm' : mode) : source.modulation;
  const centerHz = input ? dialForAudio({ ...source, modulation }, frequencyHz, input) : frequencyHz;
  if (centerHz !== source.centerHz) await receiver.changeSource({ centerHz });
}

/** IQ keeps what else is being decoded in its band, as far as there is room. */
export async function tuneTo(receiver: Receiver, channels: readonly Channel[]): Promise<void> {
  const { source, slots } = receiver.play.station;
  if (!source.tuner) return;
  if (source.kind === 'audio') return tuneSound(receiver, channels[0]);
  const bands = channels.map((channel) => bandOf(channel, receiver.options.catalog));
  for (const held of heldBands(source, slots)) if (bandsFit([...bands, held], source)) bands.push(held);
  const centerHz = centerFor(source.rateHz, source.tuner, bands, source.centerHz ?? 0);
  if (centerHz !== source.centerHz) await receiver.changeSource({ centerHz });
}

export function checkHeld(source: Source, { frequencyHz }: Channel): void {
  if (isBlind(source) || (source.tuner && source.kind === 'audio') || covers(source, frequencyHz)) return;
  throw new UsageError(
    `${formatFrequency(frequencyHz)} is not in ${source.name}, which holds ${describeCoverage(source)}`,
  );
}

export function presentHome({ play, autoOn }: Receiver): Home {
  const { tuner, centerHz } = play.station.source;
  const dial = play.instruments?.listening;
  return {
    sourceKey: play.key,
    centerHz: tuner && centerHz,
    dial: dial && { frequencyHz: dial.frequencyHz, mode: dial.mode },
    auto: autoOn,
  };
}

export async function tuneHome(receiver: Receiver, { centerHz, dial }: Home): Promise<void> {
  const { station, followsRig } = receiver.play;
  const { source } = station;
  if (followsRig && dial) return receiver.listen(dial);
  if (source.tuner && centerHz !== undefined && centerHz !== source.centerHz) await receiver.changeSource({ centerHz });
  if (dial && covers(source, dial.frequencyHz)) await receiver.listen(dial);
}
