import { type Context, type Panel, type SettingValues, setting, widget } from 'skywave/sdk';

export const settings = {
  events: setting.text({
    label: 'Events',
    help: 'Only these; ? is any letter. Empty is all.',
    default: '',
    format: { pattern: '[\\s,;]*([A-Z\\d?]{3}([\\s,;]+|$))*', expected: 'codes such as TOR,SVR,??W' },
  }),
  areas: setting.text({
    label: 'Areas',
    help: 'Only alerts that touch these. Empty is all.',
    default: '',
    format: { pattern: '[\\s,;]*(\\d{5,6}([\\s,;]+|$))*', expected: 'codes such as 020103,029000' },
  }),
  keepSound: setting.toggle({ label: 'Keep sound', help: 'Save the voice message as a WAV.', default: true }),
};

export const panel = {
  burst: widget.lamp('Burst'),
  message: widget.lamp('Message'),
  snr: widget.meter('SNR', -5, 30, 'dB'),
  text: widget.text('Alerts'),
};

export type Settings = SettingValues<typeof settings>;
export type SameContext = Context<Settings, Panel<typeof panel>>;
