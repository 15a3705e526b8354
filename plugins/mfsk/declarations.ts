import { commonSetting, MultitoneReceiver, type SettingValues, setting, widget } from 'skywave/sdk';
import { MAX_SIDE } from './header.ts';
import { KEYINGS, type Keying, NAMES, type Variant } from './variants.ts';

export const settings = {
  variant: setting.choice({
    label: 'Variant',
    options: ['auto', ...NAMES],
    default: 'auto',
    help: 'Sent as mfsk16 when auto.',
  }),
  ...MultitoneReceiver.settings,
  denoise: commonSetting.denoise(),
  colour: setting.toggle({ label: 'Send colour', default: true, help: 'A grey picture takes a third of the time.' }),
  pictureWidth: setting.number({
    label: 'Sent width',
    unit: 'px',
    min: 8,
    max: MAX_SIDE,
    default: 160,
    help: 'A wider picture is scaled down to this.',
  }),
  pictureSpeed: setting.choice({
    label: 'Sent speed',
    options: ['1', '2', '4'],
    default: '1',
    help: 'Thousands of values a second. A faster picture is less sharp.',
  }),
};

export const panel = { ...MultitoneReceiver.panel, text: widget.text(), picture: widget.picture() };

export type MfskSettings = SettingValues<typeof settings>;

/** The keyings that the settings allow, the usual one first. */
export const keyingsOf = ({ variant }: MfskSettings): Keying[] =>
  variant === 'auto' ? Object.values(KEYINGS) : [KEYINGS[variant]];

/** The variants of one keying that the settings allow. */
export const variantsOf = ({ polarity }: MfskSettings, keying: Keying): Variant[] =>
  (polarity === 'auto' ? [false, true] : [polarity === 'reverse']).map((reversed) => ({ keying, reversed }));

export const sentVariantOf = (chosen: MfskSettings): Variant => variantsOf(chosen, keyingsOf(chosen)[0])[0];
