/** The settings and the panel, with the types that follow from them. */
import { type Context, type Panel, type SettingValues, setting, widget } from 'skywave/sdk';
import { REGIONS } from './station.ts';

export const settings = {
  region: setting.choice({
    label: 'Region',
    help: 'North America has calls, and programme types of its own. Auto goes by what the station sends.',
    options: REGIONS,
    default: 'auto',
  }),
  widthHz: setting.number({
    label: 'Width',
    help: 'The radio channel. Narrow it beside a much stronger station.',
    unit: 'Hz',
    min: 130_000,
    max: 230_000,
    default: 200_000,
  }),
  saveGroups: setting.toggle({
    label: 'Save groups',
    help: "Add every group, in RDS Spy's hex, to a file among the results that is named for the PI.",
    default: false,
  }),
};

export const panel = {
  name: widget.readout('Name'),
  pi: widget.readout('PI'),
  programmeType: widget.readout('Programme'),
  blocks: widget.meter('Blocks read', 0, 100, '%'),
  sync: widget.lamp('Sync'),
  trafficProgramme: widget.lamp('TP'),
  trafficAnnouncement: widget.lamp('TA'),
  text: widget.readout('RadioText'),
  symbols: widget.xy('Symbols'),
  details: widget.table('Details', { what: 'Item', value: 'Latest' }),
  texts: widget.text('Texts heard', { followsEvents: false }),
};

export type RdsContext = Context<SettingValues<typeof settings>, Panel<typeof panel>>;
