import { type Context, type Panel, type SettingValues, setting, widget } from 'skywave/sdk';

export const settings = {
  service: setting.number({
    label: 'Service',
    help: "Its number in the panel's list; auto is the first with sound.",
    min: 1,
    max: 4,
    integer: true,
    common: [1, 2, 3, 4],
    default: 'auto',
  }),
  keepSound: setting.choice({
    label: 'Keep sound',
    help: 'As a WAV, which takes up to 700 MB an hour. auto saves it from recordings only.',
    options: ['auto', 'on', 'off'],
    default: 'auto',
  }),
  robustness: setting.choice({ label: 'Send: mode', options: ['A', 'B', 'C', 'D'], default: 'B' }),
  bandwidth: setting.choice({ label: 'Send: kHz', options: ['4.5', '5', '9', '10', '18', '20'], default: '10' }),
  qam: setting.choice({ label: 'Send: QAM', options: ['16', '64'], default: '16' }),
  protection: setting.number({
    label: 'Send: protection',
    help: '0 is the most.',
    min: 0,
    max: 3,
    integer: true,
    default: 0,
  }),
  interleaver: setting.choice({ label: 'Send: interleaver', options: ['long', 'short'], default: 'long' }),
  label: setting.text({ label: 'Send: label', maxLength: 16, default: 'Skywave' }),
};

export const panel = {
  time: widget.lamp('Time'),
  fac: widget.lamp('FAC'),
  sdc: widget.lamp('SDC'),
  audio: widget.lamp('Audio'),
  snr: widget.meter('SNR', 0, 35, 'dB'),
  label: widget.readout('Station'),
  offset: widget.readout('Offset', 'Hz', 1),
  signal: widget.readout('Signal'),
  codec: widget.readout('Codec'),
  rate: widget.readout('Rate', 'kbit/s', 1),
  path: widget.readout('Path'),
  utc: widget.readout('UTC'),
  services: widget.table('Services', { number: 'No.', label: 'Label', language: 'Language', content: 'Content' }),
  echoes: widget.scope('Impulse response'),
  text: widget.text('Text', { followsEvents: false }),
  constellation: widget.xy('Constellation'),
};

export type Settings = SettingValues<typeof settings>;
export type DrmContext = Context<Settings, Panel<typeof panel>>;
