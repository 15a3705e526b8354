/** The settings and the panel, with the types that follow from them. */
import { type Context, commonSetting, type Panel, type SettingValues, setting, widget } from 'skywave/sdk';

export const settings = {
  palette: setting.choice({
    label: 'Palette',
    help: 'False colour paints side A from both channels; temperature paints side B from +40 °C (red) to −80 °C (white).',
    options: ['grey', 'false-colour', 'temperature'],
    default: 'grey',
  }),
  contrast: setting.choice({
    label: 'Grey scale',
    help: 'As the wedges give it, or each channel stretched or equalised to fill it.',
    options: ['calibrated', 'stretched', 'equalised'],
    default: 'calibrated',
  }),
  gamma: setting.number({ label: 'Gamma', help: 'Above 1 brightens the middle greys.', min: 0.2, max: 5, default: 1 }),
  reverse: setting.toggle({
    label: 'Northbound',
    help: 'Turn the finished picture so that north is up.',
    default: false,
  }),
  denoise: commonSetting.denoise(),
  sync: setting.toggle({ label: 'Follow sync', help: 'Off, lines are cut by the clock alone.', default: true }),
  slantPpm: commonSetting.slantPpm(),
  shiftPixels: commonSetting.shiftPixels(2080),
  start: setting.choice({
    label: 'Start on',
    help: 'The first sync, or at once.',
    options: ['sync', 'now'],
    default: 'sync',
  }),
  doppler: setting.toggle({ label: 'Follow Doppler', help: 'Retune to the carrier as it moves.', default: true }),
  keepSound: setting.toggle({
    label: 'Keep sound',
    help: 'Save all that is heard as a WAV at 11,025 Hz.',
    default: false,
  }),
  keepSignal: commonSetting.keepSignal(1.3),
};

export const panel = {
  locked: widget.lamp('Sync'),
  state: widget.readout('State'),
  lines: widget.readout('Lines'),
  snr: widget.readout('SNR', 'dB'),
  channelA: widget.readout('Channel A'),
  channelB: widget.readout('Channel B'),
  startNow: widget.button('Start now'),
  stop: widget.button('Stop'),
  save: widget.button('Save now'),
  reset: widget.button('Reset'),
  picture: widget.picture(),
};

export type Settings = SettingValues<typeof settings>;
export type AptContext = Context<Settings, Panel<typeof panel>>;
