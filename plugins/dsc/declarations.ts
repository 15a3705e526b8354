/** The settings and the panel, with the types that follow from them. */
import { type Context, type Panel, type SettingValues, setting, widget } from 'skywave/sdk';

export const settings = {
  band: setting.choice({
    label: 'Band',
    help: 'Auto hears both. HF alone takes a narrower channel and less work. The encoder sends HF unless VHF is named.',
    options: ['auto', 'hf', 'vhf'],
    default: 'auto',
  }),
};

export const panel = {
  heard: widget.readout('Calls'),
  unreadable: widget.readout('Unreadable'),
  calls: widget.table('Latest calls', {
    time: 'Time',
    kind: 'Call',
    from: 'From',
    to: 'To',
    details: 'Details',
  }),
  map: widget.map('Positions'),
};

export type Settings = SettingValues<typeof settings>;
export type DscContext = Context<Settings, Panel<typeof panel>>;
