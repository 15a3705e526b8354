/** What radio facsimile is. */
export const RATE_HZ = 6000;
/** In sound, a channel this wide comes to rest on the usual centre. */
export const AUDIO_CENTER_HZ = 1900;
export const BANDWIDTH_HZ = 2 * AUDIO_CENTER_HZ;

export const DEFAULTS = { lpm: 120, ioc: 576, deviationHz: 400 };
/** Black and white alternate at these rates. */
export const START_HZ = { 576: 300, 288: 675 };
export const STOP_HZ = 450;
/** The phasing pulse's share of a line. Its middle is the line's edge. */
export const PULSE_SHARE = 0.05;

export const widthOf = (ioc: number): number => Math.floor(Math.PI * ioc);
export const periodOf = (lpm: number): number => (60 * RATE_HZ) / lpm;
export const linesPerRow = ({ tones }: { tones: string }): 1 | 3 => (tones === 'colour' ? 3 : 1);
