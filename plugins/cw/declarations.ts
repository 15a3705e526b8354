import { commonSetting, type SettingValues, setting, widget } from 'skywave/sdk';

const SPEED = { unit: 'WPM', min: 5, max: 60, default: 'auto' } as const;

export const settings = {
  wpm: setting.number({
    ...SPEED,
    label: 'Expected speed',
    common: [12, 15, 20, 25, 30],
    help: 'A hint for weak signals; the speed is still followed. Sent as 20 when auto.',
  }),
  farnsworthWpm: setting.number({
    ...SPEED,
    label: 'Farnsworth speed',
    help: 'For sending: widens the spaces until the whole text has this speed.',
  }),
  filterHz: setting.number({
    label: 'Filter',
    unit: 'Hz',
    min: 20,
    max: 140,
    common: [30, 50, 80, 120],
    default: 'auto',
    help: 'The width before the matched filters. Auto is 120 Hz, or less beside another signal.',
  }),
  squelch: setting.toggle({ label: 'Squelch', default: true, help: 'Off, all that is read on a tone is printed.' }),
  afc: commonSetting.afc(),
  strongest: commonSetting.strongest(),
  rangeHz: setting.number({
    label: 'Range',
    unit: 'Hz',
    min: 10,
    max: 2000,
    common: [50, 250, 500, 2000],
    default: 'auto',
    help: 'How far to each side a signal may be. Auto is 80 Hz for the nearest and 2000 Hz for the strongest.',
  }),
};

export const panel = {
  locked: widget.lamp('Locked'),
  offset: widget.readout('Offset', 'Hz'),
  wpm: widget.readout('Speed', 'WPM'),
  dot: widget.readout('Dot', 'ms'),
  space: widget.readout('Space', 'ms'),
  signal: widget.readout('Signal', 'dBFS'),
  noise: widget.readout('Noise', 'dBFS'),
  snr: widget.meter('SNR', -15, 35, 'dB'),
  keying: widget.scope('Keying'),
  text: widget.text(),
};

export type CwSettings = SettingValues<typeof settings>;
