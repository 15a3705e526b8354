/** Checking what a front end declares, with messages that say what to change. */
import type { SampleKind } from '../dsp/samples.ts';
import type { FrontEnd, Radio } from '../front-end.ts';
import type { SettingsDeclaration } from '../settings.ts';
import { checkSetting, checkVersion } from './declaration.ts';
import { demand } from './demand.ts';

export interface FrontEndManifest {
  role: 'front-end';
  id: string;
  title: string;
  usage: string;
  lists: boolean;
  plays: boolean;
  maxRetrySeconds: number;
}

/** A `Radio` without its code. */
export interface RadioFacts extends Pick<Radio, 'model' | 'range' | 'ratesHz'> {
  kinds: readonly SampleKind[];
  settings: SettingsDeclaration;
  tunes: boolean;
  configures: boolean;
}

export const isFrontEnd = <Other>(declared: Other | { role: 'front-end' }): declared is { role: 'front-end' } =>
  (declared as { role?: unknown } | undefined)?.role === 'front-end';

export function describeFrontEnd(frontEnd: FrontEnd): FrontEndManifest {
  const { id, title, api, usage = '', list, open, openSpeaker, maxRetrySeconds = 2 } = frontEnd;
  checkVersion(api);
  // One letter and a colon is a drive on Windows.
  demand(
    typeof id === 'string' && /^[a-z][a-z0-9_-]{1,39}$/.test(id) && id !== 'demo',
    `id is ${JSON.stringify(id)}: use 2 to 40 lower-case letters, digits, hyphens and underscores, and not "demo"`,
  );
  demand(typeof title === 'string' && title, 'title is missing: give the name that users will see');
  demand(typeof usage === 'string', 'usage must be a string');
  demand(typeof open === 'function', 'open is missing: add open(address), returning { model, ratesHz, start }');
  demand(maxRetrySeconds >= 1 && maxRetrySeconds <= 3600, 'maxRetrySeconds must be from 1 to 3600');
  return { role: 'front-end', id, title, usage, lists: !!list, plays: !!openSpeaker, maxRetrySeconds };
}

export function describeRadio(radio: Radio): RadioFacts {
  demand(typeof radio?.start === 'function', 'open() must return an object with a start(tuning, sink) function');
  const { model, kinds = ['iq'], range, ratesHz, settings = {} } = radio;
  demand(typeof model === 'string', 'give the radio a model: the name that users will see');
  demand(kinds.length > 0 && kinds.every((kind) => ['iq', 'audio'].includes(kind)), "list kinds as 'iq' or 'audio'");
  demand(Array.isArray(ratesHz) && ratesHz.length > 0 && ratesHz.every((hz) => hz > 0), 'list at least one of ratesHz');
  demand(!range || range.lowHz <= range.highHz, 'give range a lowHz and a highHz above it');
  for (const [key, declared] of Object.entries(settings)) checkSetting(key, declared);
  return { model, kinds, range, ratesHz, settings, tunes: !!radio.tune, configures: !!radio.configure };
}
