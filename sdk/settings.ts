/** Settings: one declaration gives their types, their validation, their help and their controls. */

interface Described {
  label: string;
  /** A sentence for the help and the tooltip. */
  help?: string;
}

interface NumberOptions extends Described {
  min: number;
  max: number;
  unit?: string;
  integer?: boolean;
  /** The usual values, offered first. */
  common?: readonly number[];
}

export interface NumberSetting<Value extends number | 'auto' = number | 'auto'> extends NumberOptions {
  kind: 'number';
  default: Value;
}

export interface ToggleSetting extends Described {
  kind: 'toggle';
  default: boolean;
}

export interface ChoiceSetting<Option extends string = string> extends Described {
  kind: 'choice';
  options: readonly Option[];
  default: Option;
}

export interface TextSetting extends Described {
  kind: 'text';
  default: string;
  /** Default: 1000. */
  maxLength?: number;
  /** A regular expression that the whole text must match, in either case, and what to tell a user when it does not. */
  format?: { pattern: string; expected: string };
  /** True if the setting names a file that the user has loaded. */
  file?: true;
}

export type Setting = NumberSetting | ToggleSetting | ChoiceSetting | TextSetting;
export type SettingsDeclaration = Record<string, Setting>;
export type SettingValue = Setting['default'];

/** The values that a plugin receives for its declared settings. */
export type SettingValues<Declared extends SettingsDeclaration> = {
  readonly [Key in keyof Declared]: Declared[Key]['default'];
};

/** A number in a range. With `default: 'auto'` it may also be `'auto'`. */
function number(options: NumberOptions & { default: number }): NumberSetting<number>;
function number(options: NumberOptions & { default: 'auto' }): NumberSetting<number | 'auto'>;
function number(options: NumberOptions & { default: number | 'auto' }): NumberSetting {
  return { kind: 'number', ...options };
}

export const setting = {
  number,
  /** On or off. */
  toggle: (options: Omit<ToggleSetting, 'kind'>): ToggleSetting => ({ kind: 'toggle', ...options }),
  /** One of a few words. */
  choice: <const Option extends string>(
    options: Described & { options: readonly Option[]; default: NoInfer<Option> },
  ): ChoiceSetting<Option> => ({ kind: 'choice', ...options }),
  /** Free text. */
  text: (options: Omit<TextSetting, 'kind' | 'file'>): TextSetting => ({ kind: 'text', ...options }),
  /** A text file of the user's, for `context.readFile`; empty if there is none. */
  file: (options: Described): TextSetting => ({
    kind: 'text',
    file: true,
    default: '',
    format: { pattern: '(?:\\w[\\w.-]{0,99})?', expected: 'a file' },
    ...options,
  }),
};

/** A setting's value, if the user has given one. */
export const unlessAuto = <Value>(value: Value | 'auto'): Exclude<Value, 'auto'> | undefined =>
  value === 'auto' ? undefined : (value as Exclude<Value, 'auto'>);
