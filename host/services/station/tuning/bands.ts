/** How much of the air channels take, and whether a source holds them together. */

import type { Band } from '../../../../sdk/detection.ts';
import type { Source } from '../../../common/source.ts';
import { DEFAULT_BANDS, LISTENING_MODES, type ListeningMode, passband } from '../../../common/view/listening.ts';
import type { Channel } from '../../../common/view/unattended.ts';
import type { Catalog } from '../../../engine/plugins/catalog.ts';
import { bandAt, usableWidthHz, type Width } from '../../../engine/sources/radios/centering.ts';

type Tuned = Pick<Channel, 'frequencyHz' | 'mode'>;

/** The listening mode of a channel whose mode names no plugin, and is not `auto`. */
export const listeningModeOf = ({ mode }: Tuned, catalog: Catalog): ListeningMode | undefined =>
  catalog.plugins.has(mode) ? undefined : LISTENING_MODES.find((one) => one === mode);

export function bandOf(channel: Tuned, catalog: Catalog): Band {
  const { frequencyHz } = channel;
  const input = catalog.plugins.get(channel.mode)?.manifest.input;
  if (input) return bandAt(frequencyHz, input);
  const mode = listeningModeOf(channel, catalog) ?? 'am';
  const { lowHz, highHz } = passband({ mode, ...DEFAULT_BANDS[mode] });
  return { lowHz: frequencyHz + lowHz, highHz: frequencyHz + highHz };
}

export const bandsFit = (bands: readonly Band[], width: Width): boolean =>
  Math.max(...bands.map(({ highHz }) => highHz)) - Math.min(...bands.map(({ lowHz }) => lowHz)) <= usableWidthHz(width);

/** One frequency always fits. What cannot be tuned has no choice to make, and so knows no clash. */
export function channelsFit(
  channels: readonly Tuned[],
  source: Pick<Source, 'kind'> & Width & { tuner?: unknown },
  catalog: Catalog,
): boolean {
  if (!source.tuner || channels.every(({ frequencyHz }) => frequencyHz === channels[0].frequencyHz)) return true;
  return (
    source.kind === 'iq' &&
    bandsFit(
      channels.map((channel) => bandOf(channel, catalog)),
      source,
    )
  );
}
