/** The channels in use. Each list has the busiest first, since a narrow radio is given the first that it can hold. */
import { parseQuantity } from 'skywave/sdk';

const REGIONS_MHZ = {
  europe: { name: 'Europe', mhz: [131.825, 131.725, 131.525, 131.85, 131.55, 130.825, 130.85] },
  usa: { name: 'USA', mhz: [131.55, 130.025, 130.45, 131.725, 131.125, 130.425, 131.475, 131.425, 130.825] },
  canada: { name: 'Canada', mhz: [131.55, 130.45, 131.725, 131.125, 130.025, 131.475, 131.825] },
  australia: { name: 'Australia', mhz: [131.55, 131.45] },
  japan: { name: 'Japan', mhz: [131.45, 131.475] },
  'south-america': { name: 'South America', mhz: [131.55, 131.725, 131.825] },
};
/** Minor channels of the USA, too far from its others for one RTL-SDR. */
const OUTLYING_MHZ = [129.35, 129.125];

export type Region = keyof typeof REGIONS_MHZ;
export const REGIONS = Object.keys(REGIONS_MHZ) as Region[];

const toHz = (mhz: number): number => Math.round(mhz * 1e6);

/** Megahertz, as ACARS channels are always given, or any frequency with its `k` or `M`. */
export const CHANNEL_LIST_PATTERN = ' *((\\d{2,3}(\\.\\d+)?|\\d+(\\.\\d+)?[kM])([, ]+|$)){0,64}';

export function channelsOf(region: Region | 'all', list = ''): number[] {
  const named = list
    .split(/[, ]+/)
    .filter(Boolean)
    .map((item) => Math.round(parseQuantity(/\d$/.test(item) ? `${item}M` : item) ?? 0));
  if (named.length > 0) return [...new Set(named)];
  if (region !== 'all') return REGIONS_MHZ[region].mhz.map(toHz);
  return [...new Set([...REGIONS.flatMap((one) => channelsOf(one)), ...OUTLYING_MHZ.map(toHz)])];
}

export const PRESETS = REGIONS.map((region) => {
  const channelsHz = channelsOf(region);
  const frequencyHz = (Math.min(...channelsHz) + Math.max(...channelsHz)) / 2;
  return { name: REGIONS_MHZ[region].name, frequencyHz, allChannels: true, settings: { region, channels: '' } };
});
