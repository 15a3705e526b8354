import { commonSetting, type SettingValues, setting, widget } from 'skywave/sdk';
import { BAUDS, BPSK, type Keying, QPSK, REVERSED_QPSK } from './variants.ts';

export const settings = {
  variant: setting.choice({
    label: 'Variant',
    options: ['auto', 'bpsk31', 'bpsk63', 'bpsk125', 'qpsk31', 'qpsk63', 'qpsk125'],
    default: 'auto',
    help: 'Sent as bpsk31 when auto.',
  }),
  polarity: setting.choice({
    label: 'Polarity',
    options: ['auto', 'normal', 'reverse'],
    default: 'auto',
    help: 'For QPSK: normal is the upper sideband.',
  }),
  filter: setting.choice({
    label: 'Filter',
    options: ['matched', 'narrow'],
    default: 'matched',
    help: 'Narrow gives up a little sensitivity to keep out a neighbour that all but touches.',
  }),
  squelch: setting.number({
    label: 'Squelch',
    unit: '%',
    min: 0,
    max: 95,
    common: [0, 50, 70, 85],
    default: 50,
    help: 'The quality that text needs. At 0, a signal once found is printed through any noise.',
  }),
  afc: commonSetting.afc(),
  strongest: commonSetting.strongest(),
  rangeHz: setting.number({
    label: 'Range',
    unit: 'Hz',
    min: 5,
    max: 2000,
    common: [20, 100, 500, 2000],
    default: 'auto',
    help: 'How far to each side a signal may be. Auto is 50 Hz for the nearest, and else 2000 Hz.',
  }),
  browser: setting.toggle({ label: 'Browser', default: false, help: 'Decode every signal in the range at once.' }),
};

export const panel = {
  locked: widget.lamp('Locked'),
  variant: widget.readout('Variant'),
  offset: widget.readout('Offset', 'Hz', 1),
  snr: widget.readout('SNR', 'dB'),
  quality: widget.meter('Quality', 0, 100, '%'),
  constellation: widget.xy('Constellation'),
  text: widget.text(),
  signals: widget.table('Signals', { offset: 'Hz', variant: 'Variant', snr: 'dB', text: 'Text' }),
};

export type PskSettings = SettingValues<typeof settings>;

/** The rates that the settings allow, the usual one first. */
export const baudsOf = ({ variant }: PskSettings): number[] =>
  Object.entries(BAUDS).flatMap(([speed, baud]) => (variant === 'auto' || variant.slice(4) === speed ? baud : []));

/** The keyings that the settings allow. */
export const keyingsOf = ({ variant, polarity }: PskSettings): Keying[] =>
  [BPSK, QPSK, REVERSED_QPSK].filter(
    ({ modulation, reversed }) =>
      (variant === 'auto' || variant.startsWith(modulation)) &&
      (modulation === 'bpsk' || polarity === 'auto' || reversed === (polarity === 'reverse')),
  );
