import { type NumberSetting, setting } from '../settings.ts';

/** The user's correction of a picture's line length. */
export const slantSetting = (help = 'Added to the line length.'): NumberSetting<number> =>
  setting.number({ label: 'Slant', help, min: -20_000, max: 20_000, unit: 'ppm', default: 0 });
