/** The settings and the panel, with the types that follow from them. */
import { type Context, type Panel, type SettingValues, setting, widget } from 'skywave/sdk';

export const settings = {
  widthHz: setting.number({ label: 'Width', unit: 'Hz', min: 300, max: 70_000, common: [4000, 16_000], default: 4000 }),
};

export const panel = { heard: widget.table('Heard', { mode: 'Mode', kHz: 'kHz', snrDb: 'dB' }) };

export type Settings = SettingValues<typeof settings>;
export type RsidContext = Context<Settings, Panel<typeof panel>>;
