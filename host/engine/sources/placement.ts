/** Where in a source a plugin's channels go. Frequencies are on the air if the centre is known, else within it. */

import { restingOffsetHz, span } from '../../../sdk/channel/span.ts';
import { UsageError } from '../../../sdk/errors.ts';
import type { Manifest } from '../../../sdk/harness/declaration.ts';
import type { SettingsRecord } from '../../../sdk/harness/setting-values.ts';
import type { ResolvedInput } from '../../../sdk/input.ts';
import { formatFrequency } from '../../../sdk/units.ts';
import type { Source } from '../../common/source.ts';
import { holds } from '../../common/view/bands.ts';
import { LOWEST_ON_AIR_HZ, type Reach } from '../../common/view/typed-frequency.ts';
import type { Plan } from '../plugins/instance.ts';

export type Place = Pick<Plan, 'frequenciesHz' | 'searching'>;

export function coverage(source: Source): { lowHz: number; highHz: number } {
  const { lowHz, highHz } = span(source);
  return { lowHz: lowHz + (source.centerHz ?? 0), highHz: highHz + (source.centerHz ?? 0) };
}

/** What a frequency that is typed for this source must fit, if the source is to stay where it is. */
export const heldBy = (source: Source): Reach => ({ ...coverage(source), centerHz: source.centerHz });

export const covers = (source: Source, frequencyHz: number): boolean => holds(coverage(source), frequencyHz);

/** The frequency is in the source, and not where a radio's filter has closed. */
export function passes(source: Source, frequencyHz: number): boolean {
  const { centerHz = 0, bandwidthHz = Infinity } = source;
  return covers(source, frequencyHz) && Math.abs(frequencyHz - centerHz) <= bandwidthHz / 2;
}

export function describeCoverage(source: Source): string {
  const { lowHz, highHz } = coverage(source);
  return `${formatFrequency(lowHz)} to ${formatFrequency(highHz)}`;
}

/** A radio has demodulated this source already, so an audio plugin has nothing to tune. */
export const isDemodulated = (source: Source, input: ResolvedInput): boolean =>
  source.kind === 'audio' && input.kind === 'audio';

/** Only a single channel that the host cuts out can be moved. */
export const isTunable = (source: Source, { frequenciesHz, input }: Pick<Plan, 'frequenciesHz' | 'input'>): boolean =>
  frequenciesHz.length === 1 && !isDemodulated(source, input);

/** Following a satellite in FM changes nothing in the sound. */
export const soundsAlike = (before: Source, { modulation }: Pick<Source, 'modulation'>): boolean =>
  before.kind === 'audio' && modulation === before.modulation && (modulation === 'am' || modulation === 'fm');

/** −1 where higher tones are lower on the air. */
export const sidebandSign = ({ kind, modulation }: Source): number =>
  kind === 'audio' && modulation === 'lsb' ? -1 : 1;

/** Nothing is on the air this low, so a source that can tune is not sent there. */
export const isOffset = (frequencyHz: number): boolean => frequencyHz < LOWEST_ON_AIR_HZ;

/** IQ that can tune keeps a plugin on a frequency that it does not hold, in case it comes back there. */
export const canWait = (source: Source): boolean => source.tuner !== undefined && source.kind === 'iq';

/** Where something is on the air, if a plugin with this input has heard it at `frequencyHz`. */
export function onAir(source: Source, input: ResolvedInput, frequencyHz: number): number {
  const { centerHz, modulation = 'usb' } = source;
  if (source.kind === 'iq' || centerHz === undefined) return frequencyHz;
  if (modulation === 'am' || modulation === 'fm') return centerHz;
  // A plugin that is given sound reckons with its own sideband, which may not be the radio's.
  const mirrored = input.kind === 'audio' && (input.modulation === 'lsb') !== (modulation === 'lsb');
  return mirrored ? Number((2 * centerHz - frequencyHz).toFixed(1)) : frequencyHz;
}

/** The frequency that a user means. One that is not on the air here may still be an offset within the source. */
export function checkedFrequency(source: Source, frequencyHz: number): number {
  const offset =
    !source.tuner || isOffset(frequencyHz) ? [(source.centerHz ?? 0) + sidebandSign(source) * frequencyHz] : [];
  const meant = [frequencyHz, ...offset].find((hz) => covers(source, hz));
  if (meant !== undefined) return meant;
  const advice = source.centerHz === undefined ? `; for frequencies on the air, give its --center` : '';
  throw new UsageError(
    `${formatFrequency(frequencyHz)} is not in ${source.name}, which holds ${describeCoverage(source)}${advice}`,
  );
}

/** The frequency that a plugin asks for when the user names none, if the source has it. */
export function homeFrequency(source: Source, { presets }: Manifest, settings: SettingsRecord): number | undefined {
  // The dial of audio is too often the station's own frequency to tell where its tones are.
  if (source.kind === 'audio' || source.centerHz === undefined) return undefined;
  const within = presets.filter(({ frequencyHz }) => covers(source, frequencyHz));
  const usual = presets.find((preset) => preset.default);
  // Settings that name another preset's station ask for that one.
  const isNamed = (preset: (typeof presets)[number]): boolean =>
    Object.entries(usual?.settings ?? {}).some(
      ([key, value]) => settings[key] !== value && settings[key] === preset.settings?.[key],
    );
  return (within.find(isNamed) ?? within.find((preset) => preset.default))?.frequencyHz;
}

export const meansAllChannels = ({ presets }: Manifest, { frequenciesHz }: ResolvedInput, hz: number): boolean =>
  frequenciesHz?.includes(hz) === false && presets.some((preset) => preset.allChannels && preset.frequencyHz === hz);

export function place(
  source: Source,
  { plugin: { manifest }, input, settings }: Pick<Plan, 'plugin' | 'input' | 'settings'>,
  namedHz?: number,
): Place {
  const { centerHz = 0 } = source;
  if (isDemodulated(source, input)) return { frequenciesHz: [centerHz], searching: true };
  const frequencyHz = namedHz !== undefined && meansAllChannels(manifest, input, namedHz) ? undefined : namedHz;
  if (frequencyHz !== undefined)
    return { frequenciesHz: [canWait(source) ? frequencyHz : checkedFrequency(source, frequencyHz)], searching: false };
  if (input.frequenciesHz && source.centerHz !== undefined && source.kind === 'iq') {
    const frequenciesHz = input.frequenciesHz.filter((hz) => covers(source, hz));
    if (frequenciesHz.length > 0) return { frequenciesHz, searching: false };
  }
  return {
    frequenciesHz: [homeFrequency(source, manifest, settings) ?? centerHz + restingOffsetHz(source, input)],
    searching: true,
  };
}
