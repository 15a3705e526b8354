/** A device's gains, antennas and own settings, as the host's settings. */
import { clamp, type Setting, type SettingsDeclaration, setting, type Tuning } from 'skywave/sdk';
import type { ArgInfo, Library, Pointer, Range } from './library.ts';

type Value = Tuning['settings'][string];

const BOOLEAN = 0;
const INTEGER = 1;
const TEXT = 3;

function fromArgInfo({ key, value, name, description, units, type, range, options }: ArgInfo): Setting {
  const described = { label: name || key, help: description };
  if (options.length > 0)
    return setting.choice({ ...described, options, default: options.includes(value) ? value : options[0] });
  if (type === BOOLEAN) return setting.toggle({ ...described, default: value === 'true' });
  const { minimum: min, maximum: max } = range;
  if (type === TEXT || !(min < max)) return setting.text({ ...described, default: value });
  const integer = type === INTEGER && Number.isInteger(min) && Number.isInteger(max);
  const usual = clamp(Number(value) || 0, min, max);
  return setting.number({ ...described, unit: units, min, max, integer, default: integer ? Math.round(usual) : usual });
}

const gainSetting = (label: string, help: string, { minimum, maximum }: Range): Setting =>
  setting.number({ label, help, unit: 'dB', min: minimum, max: maximum, default: 'auto' });

export class Controls {
  readonly declared: SettingsDeclaration = {};
  private readonly setters = new Map<string, (value: Value) => void>();
  private readonly applied = new Map<string, Value>();

  /** `channel` is a device, a direction and a channel's number. */
  constructor(library: Library, channel: [Pointer, number, number]) {
    const { calls } = library;
    const antennas = library.list<string>('str', 'listAntennas', ...channel);
    if (antennas.length > 1) {
      const present: string = calls.getAntenna(...channel);
      const usual = antennas.includes(present) ? present : antennas[0];
      this.add('antenna', setting.choice({ label: 'Antenna', options: antennas, default: usual }), (name) =>
        library.checked('setAntenna', ...channel, name),
      );
    }

    const stages = library.list<string>('str', 'listGains', ...channel);
    const automatic: boolean = calls.hasGainMode(...channel);
    const whole: Range = calls.getGainRange(...channel);
    if (whole.minimum < whole.maximum) {
      const help = automatic ? "auto is the radio's own AGC." : 'It has no AGC: auto is half way.';
      this.add('gain', gainSetting('Gain', help, whole), (gain) => {
        if (automatic) library.checked('setGainMode', ...channel, gain === 'auto');
        if (gain !== 'auto' || !automatic) {
          library.checked('setGain', ...channel, gain === 'auto' ? (whole.minimum + whole.maximum) / 2 : gain);
        }
        // The whole is spread over the stages, which undoes any that was set by itself.
        for (const stage of stages) this.applied.set(`gain${stage}`, 'auto');
      });
      this.applied.delete('gain');
    }
    for (const stage of stages.length > 1 ? stages : []) {
      const declared = gainSetting(
        `${stage} gain`,
        'auto leaves it alone.',
        calls.getGainElementRange(...channel, stage),
      );
      this.add(`gain${stage}`, declared, (gain) => {
        if (gain === 'auto') return;
        if (automatic) library.checked('setGainMode', ...channel, false);
        library.checked('setGainElement', ...channel, stage, gain);
      });
    }

    for (const info of library.settingsOf(channel[0])) {
      if (this.setters.has(info.key)) continue;
      this.add(info.key, fromArgInfo(info), (value) =>
        library.checked('writeSetting', channel[0], info.key, `${value}`),
      );
    }
  }

  /** Sends only what has changed, so that a driver's own defaults and the address's arguments stand. */
  apply(settings: Tuning['settings']): void {
    for (const [key, set] of this.setters) {
      if (this.applied.get(key) === settings[key]) continue;
      set(settings[key]);
      this.applied.set(key, settings[key]);
    }
  }

  private add(key: string, declared: Setting, set: (value: Value) => void): void {
    this.declared[key] = declared;
    this.setters.set(key, set);
    this.applied.set(key, declared.default);
  }
}
