import { MultitoneReceiver, type SettingValues, setting, widget } from 'skywave/sdk';
import { CONTESTIA, FORMATS, type Keying, keyingOf, OLIVIA, type Variant } from './variants.ts';

export const settings = {
  code: setting.choice({
    label: 'Code',
    options: ['auto', 'olivia', 'contestia'],
    default: 'auto',
    help: 'Sent as Olivia when auto.',
  }),
  format: setting.choice({
    label: 'Format',
    options: ['auto', ...FORMATS],
    default: 'auto',
    help: 'Tones and bandwidth. Sent as 8/250 when auto.',
  }),
  ...MultitoneReceiver.settings,
};

export const panel = { ...MultitoneReceiver.panel, text: widget.text() };

export type OliviaSettings = SettingValues<typeof settings>;

/** The keyings that the settings allow, the usual one first. */
export const keyingsOf = ({ format }: OliviaSettings): Keying[] =>
  (format === 'auto' ? FORMATS : [format]).map(keyingOf);

/** The variants of one keying that the settings allow. */
export const variantsOf = ({ code, polarity }: OliviaSettings, keying: Keying): Variant[] =>
  [OLIVIA, CONTESTIA]
    .filter(({ name }) => code === 'auto' || code === name.toLowerCase())
    .flatMap((family) =>
      (polarity === 'auto' ? [false, true] : [polarity === 'reverse']).map((reversed) => ({
        family,
        keying,
        reversed,
      })),
    );

export const sentVariantOf = (chosen: OliviaSettings): Variant => variantsOf(chosen, keyingsOf(chosen)[0])[0];
