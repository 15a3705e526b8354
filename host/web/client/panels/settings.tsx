import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { describeValues } from '../../../../sdk/harness/setting-values.ts';
import type { Setting, SettingsDeclaration, SettingValue } from '../../../../sdk/settings.ts';
import type { InstanceState, State } from '../../../view/state.ts';
import { request } from '../api.ts';
import { Typed } from '../parts.tsx';
import { latest } from '../store.ts';

interface ControlProps {
  id: string;
  setting: Setting;
  value: SettingValue;
  onSet(value: SettingValue): void;
}

function Control({ id, setting, value, onSet }: ControlProps): JSX.Element {
  if (setting.kind === 'toggle') {
    return (
      <input
        id={id}
        type="checkbox"
        checked={value === true}
        onChange={({ currentTarget }) => onSet(currentTarget.checked)}
      />
    );
  }
  if (setting.kind === 'choice') {
    return (
      <select id={id} value={`${value}`} onChange={({ currentTarget }) => onSet(currentTarget.value)}>
        {setting.options.map((option) => (
          <option key={option}>{option}</option>
        ))}
      </select>
    );
  }
  const usual = setting.kind === 'number' ? new Set([setting.default, ...(setting.common ?? [])]) : [];
  return (
    <>
      <Typed
        id={id}
        list={`${id}-usual`}
        value={`${value}`}
        placeholder={describeValues(setting)}
        onCommit={(typed) => onSet(setting.kind === 'number' && !typed.trim() ? setting.default : typed)}
      />
      <datalist id={`${id}-usual`}>
        {[...usual].map((option) => (
          <option key={option} value={option} />
        ))}
      </datalist>
    </>
  );
}

export function SettingsForm({
  instance,
  declared,
}: {
  instance: InstanceState;
  declared: SettingsDeclaration;
}): JSX.Element {
  const [error, setError] = useState('');
  async function set(key: string, value: SettingValue): Promise<void> {
    try {
      latest.value = await request<State>('PATCH', `instances/${instance.id}`, { settings: { [key]: value } });
      setError('');
    } catch (refusal) {
      setError((refusal as Error).message);
    }
  }
  return (
    <div class="settings">
      {error && (
        <p class="error" role="alert">
          {error}
        </p>
      )}
      {Object.entries(declared).map(([key, setting]) => {
        const id = `setting-${instance.id}-${key}`;
        const unit = setting.kind === 'number' && setting.unit ? ` (${setting.unit})` : '';
        return (
          <div
            key={key}
            class={`field is-${setting.kind}`}
            title={`${setting.help ?? ''} Takes ${describeValues(setting)}.`.trim()}
          >
            <label for={id}>{setting.label + unit}</label>
            <Control id={id} setting={setting} value={instance.settings[key]} onSet={(value) => set(key, value)} />
          </div>
        );
      })}
    </div>
  );
}
