/** A device's gains, antennas and own settings, as the host's settings. */
import { clamp, type Setting, type SettingsDeclaration, setting, type Tuning } from 'skywave/sdk';
import { Gains } from './gains.ts';
import type { ArgInfo, Channel, Library } from './library.ts';
import type { Quirks } from './quirks.ts';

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

export class Controls {
  readonly declared: SettingsDeclaration = {};
  private readonly gains: Gains;
  private readonly setters = new Map<string, (value: Value) => void>();
  private applied: Tuning['settings'] | undefined;

  constructor(library: Library, channel: Channel, quirks: Quirks) {
    const { calls } = library;
    const [device] = channel;
    const antennas = library.list<string>('str', 'listAntennas', ...channel);
    if (antennas.length > 1) {
      const present: string = calls.getAntenna(...channel);
      const usual = antennas.includes(present) ? present : antennas[0];
      this.declared.antenna = setting.choice({ label: 'Antenna', options: antennas, default: usual });
      this.setters.set('antenna', (name) => library.checked('setAntenna', ...channel, name));
    }

    this.gains = new Gains(library, channel, quirks);
    Object.assign(this.declared, this.gains.declared);

    for (const info of library.settingsOf(device)) {
      if (Object.hasOwn(this.declared, info.key)) continue;
      // What a driver declares need not be what is set: SDRplay's calls its bias tee on, and starts with it off.
      const value: string = (!quirks.readsUnsetMemory && calls.readSetting(device, info.key)) || info.value;
      this.declared[info.key] = fromArgInfo({ ...info, value });
      this.setters.set(info.key, (value) => library.checked('writeSetting', device, info.key, `${value}`));
    }
  }

  /** Sends only what has changed, so that a driver's own defaults and the address's arguments stand. */
  apply(settings: Tuning['settings']): void {
    const { applied, declared } = this;
    const changed = Object.keys(declared).filter((key) => settings[key] !== (applied?.[key] ?? declared[key].default));
    if (applied && changed.length === 0) return;
    for (const key of changed) {
      this.setters.get(key)?.(settings[key]);
      this.applied = { ...this.applied, [key]: settings[key] };
    }
    this.applied ??= {};
    // Another setting may have undone the gains, as an RTL-SDR's direct sampling does.
    this.gains.apply(settings);
  }
}
