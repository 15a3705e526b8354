/** Bringing channels into the source, and putting it back afterwards. */
import { UsageError } from '../../../../sdk/errors.ts';
import { resolveSettings } from '../../../../sdk/harness/setting-values.ts';
import type { Modulation, ResolvedInput } from '../../../../sdk/input.ts';
import { formatFrequency } from '../../../../sdk/units.ts';
import type { Source } from '../../../common/source.ts';
import { dialModeOf, type Listening, type ListeningMode } from '../../../common/view/listening.ts';
import type { Channel } from '../../../common/view/unattended.ts';
import { dialForAudio, heldBands } from '../../../engine/pipeline/steering.ts';
import { inputFor } from '../../../engine/plugins/catalog.ts';
import { covers, describeCoverage } from '../../../engine/sources/placement.ts';
import { centerFor } from '../../../engine/sources/radios/centering.ts';
import type { Session } from '../../../receiver/session/session.ts';
import { bandOf, bandsFit, listeningModeOf } from './bands.ts';

/** Below this, what a plugin takes as IQ comes through a rig in sideband. */
const MIN_VHF_HZ = 30e6;

/** How the receiver was set before the schedule or the scanner took it. */
export interface Home {
  sourceKey: string;
  centerHz?: number;
  dial?: Pick<Listening, 'frequencyHz' | 'mode'>;
  auto: boolean;
}

/** True for a source such as a sound card with no rig, where only the user knows the frequency. */
export const hasUnknownDial = ({ tuner, centerHz }: Source): boolean => !tuner && centerHz === undefined;

export async function inputOf({ mode, settings }: Channel, session: Session): Promise<ResolvedInput | undefined> {
  const plugin = session.catalog.plugins.get(mode);
  return plugin && inputFor(plugin, resolveSettings(mode, plugin.manifest.settings, settings));
}

async function tuneSound(session: Session, channel: Channel): Promise<void> {
  const { source } = session;
  const { rig } = session.sourceFacts;
  const { frequencyHz } = channel;
  const input = await inputOf(channel, session);
  const isCarrier = source.modulation === 'am' || source.modulation === 'fm';
  const forIq = isCarrier && frequencyHz < MIN_VHF_HZ ? 'usb' : undefined;
  const mode: ListeningMode | undefined =
    input?.kind === 'audio' ? input.modulation : (listeningModeOf(channel, session.catalog) ?? forIq);
  if (rig && mode) await session.listen({ mode });
  const modulation = rig && mode && mode !== 'cw' ? (dialModeOf(mode) as Modulation) : source.modulation;
  const centerHz = input ? dialForAudio({ ...source, modulation }, frequencyHz, input) : frequencyHz;
  if (centerHz !== source.centerHz) await session.changeSource({ centerHz });
}

/** IQ keeps what else is being decoded in its band, as far as there is room. */
export async function tuneTo(session: Session, channels: readonly Channel[]): Promise<void> {
  const { source, decoders } = session;
  if (!source.tuner) return;
  if (source.kind === 'audio') return tuneSound(session, channels[0]);
  const bands = channels.map((channel) => bandOf(channel, session.catalog));
  for (const held of heldBands(source, decoders)) if (bandsFit([...bands, held], source)) bands.push(held);
  const centerHz = centerFor(source, source.tuner, bands, source.centerHz ?? 0);
  if (centerHz !== source.centerHz) await session.changeSource({ centerHz });
}

export function checkHeld(source: Source, { frequencyHz }: Channel): void {
  if (hasUnknownDial(source) || (source.tuner && source.kind === 'audio') || covers(source, frequencyHz)) return;
  throw new UsageError(
    `${formatFrequency(frequencyHz)} is not in ${source.name}, which holds ${describeCoverage(source)}`,
  );
}

export function presentHome({ source, sourceFacts, dial, autoOn }: Session): Home {
  const { tuner, centerHz } = source;
  return {
    sourceKey: sourceFacts.key,
    centerHz: tuner && centerHz,
    dial: dial && { frequencyHz: dial.frequencyHz, mode: dial.mode },
    auto: autoOn,
  };
}

export async function tuneHome(session: Session, { centerHz, dial }: Home): Promise<void> {
  const { source } = session;
  if (session.sourceFacts.followsRig && dial) return session.listen(dial);
  if (source.tuner && centerHz !== undefined && centerHz !== source.centerHz) await session.changeSource({ centerHz });
  if (dial && covers(source, dial.frequencyHz)) await session.listen(dial);
}
