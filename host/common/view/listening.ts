/** The receiver that a person listens to, beside the plugins. */
import type { DialSettings } from '../../../sdk/dial.ts';
import type { Input } from '../../../sdk/input.ts';

export const LISTENING_MODES = ['usb', 'lsb', 'cw', 'am', 'sam', 'fm', 'wfm'] as const;
export type ListeningMode = (typeof LISTENING_MODES)[number];

/** The mode in which a bare carrier is a tone. */
export const CARRIER_MODE = 'cw';

export const MAX_AUDIO_HZ = 7000;
const WIDE_FM_REACH_HZ = 110_000;
export const MIN_WIDTH_HZ = 50;
export const MAX_TONE_DB = 12;
export const MAX_GAIN_DB = 60;
export const DEEMPHASES_US = [50, 75] as const;

export interface Listening extends Omit<DialSettings, 'mode'> {
  mode: ListeningMode;
  bassDb: number;
  middleDb: number;
  trebleDb: number;
  /** The raster that keys and clicks tune to. With none, the dial moves freely. */
  stepHz: number | null;
  /** Silences crashes of static and ignition noise. */
  blanker: boolean;
  /** Of broadcast FM. */
  deemphasisUs: (typeof DEEMPHASES_US)[number];
  /** Play this instance's sound in place of the dial's. */
  instance: number | null;
}

export const DEFAULT_BANDS: Record<ListeningMode, Pick<Listening, 'lowHz' | 'highHz'>> = {
  usb: { lowHz: 200, highHz: 2900 },
  lsb: { lowHz: 200, highHz: 2900 },
  cw: { lowHz: 450, highHz: 950 },
  am: { lowHz: 60, highHz: 4500 },
  sam: { lowHz: 60, highHz: 4500 },
  fm: { lowHz: 250, highHz: 3500 },
  wfm: { lowHz: 40, highHz: 7000 },
};

/** Plugins and a rig's sound know one kind of FM, and one of AM. */
export const dialModeOf = (mode: ListeningMode): DialSettings['mode'] =>
  mode === 'wfm' ? 'fm' : mode === 'sam' ? 'am' : mode;

/** Another mode brings its usual band, unless the same changes name one. */
export const withUsualBand = (changes: Partial<Listening>, before: Listening): Partial<Listening> =>
  changes.mode && changes.mode !== before.mode ? { ...DEFAULT_BANDS[changes.mode], ...changes } : changes;

/** What is taken from the air, relative to the dial. */
export function passband({ mode, lowHz, highHz }: Pick<Listening, 'mode' | 'lowHz' | 'highHz'>): {
  lowHz: number;
  highHz: number;
} {
  if (mode === 'usb') return { lowHz, highHz };
  if (mode === 'lsb') return { lowHz: -highHz, highHz: -lowHz };
  if (mode === 'wfm') return { lowHz: -WIDE_FM_REACH_HZ, highHz: WIDE_FM_REACH_HZ };
  const reachHz = mode === 'cw' ? (highHz - lowHz) / 2 : dialModeOf(mode) === 'am' ? highHz : MAX_AUDIO_HZ;
  return { lowHz: -reachHz, highHz: reachHz };
}

/** The middle of a voice channel, where a narrow signal is put in sideband. */
const TONE_HZ = 1500;

/** Where the dial goes for a signal to be heard in this mode. */
export const dialFor = (signalHz: number, mode: ListeningMode | undefined): number =>
  signalHz + (mode === 'usb' ? -TONE_HZ : mode === 'lsb' ? TONE_HZ : 0);

/** Where a signal is, if it is being heard at this dial. */
export const signalAt = ({ frequencyHz, mode }: Listening): number => frequencyHz - dialFor(0, mode);

/** The nearest frequency on the dial's raster, and so many steps on from there. */
export const onRaster = (hz: number, stepHz: number | null, steps = 0): number =>
  stepHz === null ? hz : Math.round(stepHz * (Math.round(hz / stepHz) + steps));

/** Where a plugin's channel goes for a signal. */
export const dialForInput = (signalHz: number, input: Input): number =>
  dialFor(signalHz, input.kind === 'audio' ? input.modulation : undefined);
