import { type NumberSetting, setting, type ToggleSetting } from './settings.ts';

/** Settings that many modes have. Declare each under its own name, and users find it alike everywhere. */
export const commonSetting = {
  afc: (help = 'Follow a signal that drifts.'): ToggleSetting => setting.toggle({ label: 'AFC', help, default: true }),
  strongest: (): ToggleSetting =>
    setting.toggle({
      label: 'Tune to strongest',
      help: 'Copy the strongest signal in the range, not the nearest. Always so when no frequency is named.',
      default: false,
    }),
  denoise: (): ToggleSetting =>
    setting.toggle({ label: 'Reduce noise', help: 'Clean the finished picture as far as it is noisy.', default: true }),
  slantPpm: (help = 'Added to the line length.'): NumberSetting<number> =>
    setting.number({ label: 'Slant', help, min: -20_000, max: 20_000, unit: 'ppm', default: 0 }),
  shiftPixels: (most: number): NumberSetting<number> =>
    setting.number({
      label: 'Shift',
      help: 'Moves the picture to the right.',
      min: -most,
      max: most,
      unit: 'px',
      default: 0,
    }),
  keepSignal: (megabytesPerMinute: number): ToggleSetting =>
    setting.toggle({
      label: 'Keep signal',
      help: `Save the signal beside each picture, so that it can be drawn again: ${megabytesPerMinute} MB a minute.`,
      default: true,
    }),
};
