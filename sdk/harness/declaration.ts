/** Checking a plugin's declaration, with messages that say what to change. */
import { type Appearance, SIGNAL_MODULATIONS, type SignalModulation, type Watch } from '../detection.ts';
import {
  type AudioInput,
  type Input,
  type IqInput,
  MAX_FLAT_SHARE,
  MODULATIONS,
  type ResolvedInput,
  radioBand,
} from '../input.ts';
import { type PanelDeclaration, type Widget, widget } from '../panel.ts';
import { type Amateur, API_VERSION, type Plugin, type Preset } from '../plugin.ts';
import { type Setting, type SettingsDeclaration, setting } from '../settings.ts';
import type { Timetable } from '../timetable.ts';
import type { Traffic } from '../traffic.ts';
import { checkRate, checkValues, demand, isObject, shown, within } from './demand.ts';
import { describeEncoder, type EncoderManifest } from './encoder-declaration.ts';
import { describeValues, readValue, resolveSettings, type SettingsRecord } from './setting-values.ts';
import { describeTimetable } from './timetable-declaration.ts';

export interface ResolvedAppearance extends Required<Omit<Appearance<SettingsRecord>, 'modulation'>> {
  modulation?: SignalModulation;
  input: ResolvedInput;
}

export interface ResolvedWatch {
  frequencyHz?: number;
  source?: Watch<unknown>['source'];
  settings: Partial<SettingsRecord>;
  input: ResolvedInput;
}

/** A declaration without its code, so that it can leave the plugin's thread. */
export interface Manifest extends EncoderManifest {
  id: string;
  aliases: Record<string, Partial<SettingsRecord>>;
  title: string;
  description: string;
  api: number;
  sharesThread: boolean;
  /** With the default settings. */
  input: ResolvedInput;
  /** Other settings may ask for another input. */
  inputVaries: boolean;
  settings: SettingsDeclaration;
  panel: PanelDeclaration;
  presets: Preset<SettingsRecord>[];
  detects: boolean;
  /** Empty for a plugin without `detect`. */
  appearances: ResolvedAppearance[];
  watch: ResolvedWatch[];
  announcements?: { input: ResolvedInput; widthHz: number; seconds: number; amToneHz?: number };
  timetable?: Timetable;
  amateur?: Amateur;
  demo: { frequencyHz?: number; periodSeconds?: number; settings?: Partial<SettingsRecord> }[];
  traffic?: Omit<Traffic, 'bursts'>;
}

const MAX_CHANNELS = 256;
const MIN_SNR_DB = -100;
const MAX_DETECT_SECONDS = 20;
const MIN_ANNOUNCING_HZ = 400;
const KEYS =
  'id aliases title description api sharesThread input settings panel presets timetable amateur start watch appearances detect announcements encode demo traffic'.split(
    ' ',
  );

/** The input that a plugin wants with these settings, checked and with its defaults filled in. */
export function resolveInput(plugin: Plugin, settings: SettingsRecord): ResolvedInput {
  const input: Input = typeof plugin.input === 'function' ? plugin.input(settings) : plugin.input;
  const resolved = withDefaults(input);
  const { alternatives } = input;
  if (alternatives === undefined) return resolved;
  demand(Array.isArray(alternatives), 'input.alternatives must be a list of inputs');
  return { ...resolved, alternatives: alternatives.map(withDefaults) };
}

function withDefaults(input: IqInput | AudioInput): ResolvedInput {
  demand(isObject(input), "input is missing: declare one such as { kind: 'iq', rateHz: 4000 }");
  demand(['iq', 'audio'].includes(input.kind), `input.kind is ${shown(input.kind)}: make it 'iq' or 'audio'`);
  checkRate('input.rateHz', input.rateHz);
  const nyquistHz = input.kind === 'iq' ? input.rateHz : input.rateHz / 2;
  const { bandwidthHz = 0.8 * nyquistHz, frequenciesHz = [0] } = input;
  const widestHz = Math.floor(MAX_FLAT_SHARE * nyquistHz);
  demand(
    within(bandwidthHz, 1, widestHz) || (input.kind === 'iq' && bandwidthHz === input.rateHz),
    `input.bandwidthHz is ${shown(bandwidthHz)}: make it 1 to ${widestHz}, or raise input.rateHz`,
  );
  demand(
    Array.isArray(frequenciesHz) &&
      within(frequenciesHz.length, 1, MAX_CHANNELS) &&
      frequenciesHz.every(Number.isFinite),
    `input.frequenciesHz must list 1 to ${MAX_CHANNELS} numbers`,
  );
  if (input.kind === 'iq') return { ...input, bandwidthHz };
  const { modulation, deviationHz = 5000 } = input;
  demand(
    MODULATIONS.includes(modulation),
    `input.modulation is ${shown(modulation)}: make it ${MODULATIONS.join(', ')}`,
  );
  demand(within(deviationHz, 1, 1e6), `input.deviationHz is ${shown(deviationHz)}: make it 1 to 1000000`);
  const { widthOnAirHz = deviationHz } = input;
  demand(
    within(widthOnAirHz, deviationHz, 4e6),
    `input.widthOnAirHz is ${shown(widthOnAirHz)}: make it ${deviationHz} to 4000000`,
  );
  return { ...input, bandwidthHz, deviationHz };
}

export function checkSetting(key: string, declared: Setting): void {
  const name = `settings.${key}`;
  const makers = Object.keys(setting).map((kind) => `setting.${kind}()`);
  demand(
    isObject(declared) && declared.kind !== ('file' as string) && Object.hasOwn(setting, declared.kind),
    `make ${name} with ${makers.join(', ')}`,
  );
  demand(typeof declared.label === 'string', `give ${name} a label`);
  if (declared.kind === 'number') demand(declared.min <= declared.max, `give ${name} a min and a max above it`);
  if (declared.kind === 'choice') {
    const { options } = declared;
    demand(
      Array.isArray(options) && options.every((word) => typeof word === 'string'),
      `list ${name}'s options as strings`,
    );
  }
  demand(
    declared.default !== undefined && readValue(declared, declared.default) === declared.default,
    `${name}.default is ${shown(declared.default)}: make it ${describeValues(declared)}`,
  );
}

function checkWidget(key: string, declared: Widget): void {
  const name = `panel.${key}`;
  const known = isObject(declared) && Object.hasOwn(widget, declared.kind);
  demand(known, `make ${name} with one of widget.${Object.keys(widget).join(', ')}`);
  demand(typeof declared.label === 'string', `give ${name} a label`);
  if ('unit' in declared) demand(typeof declared.unit === 'string', `${name}'s unit must be a string`);
  if (declared.kind === 'readout') demand(within(declared.digits, 0, 20), `give ${name} 0 to 20 digits`);
  if (declared.kind === 'meter') demand(declared.min < declared.max, `give ${name} a min and a max above it`);
  if (declared.kind === 'chart') {
    const { x, y } = declared.axes ?? {};
    demand(typeof x === 'string' && typeof y === 'string', `give ${name} axes such as { x: 'Minutes', y: 'km' }`);
  }
  if (declared.kind === 'table') {
    const { columns } = declared;
    const headed = isObject(columns) && Object.values(columns).every((heading) => typeof heading === 'string');
    demand(headed, `give ${name} columns such as { call: 'Call sign' }`);
  }
}

/** The input that a plugin wants with these changes to its default settings. */
const inputWith = (plugin: Plugin, settings: object | undefined): ResolvedInput =>
  resolveInput(plugin, resolveSettings(plugin.id, plugin.settings ?? {}, { ...settings }));

function checkList<Item extends { settings?: object }>(plugin: Plugin, name: string, list: readonly Item[]): void {
  demand(Array.isArray(list) && list.every((item): boolean => isObject(item)), `${name} must be a list of objects`);
  for (const [index, item] of list.entries()) checkValues(plugin, `${name}[${index}].settings`, item.settings);
}

function describeAppearances(plugin: Plugin, usual: ResolvedInput): ResolvedAppearance[] {
  if (typeof plugin.detect !== 'function') {
    demand(plugin.appearances === undefined, 'appearances are of no use without detect: add that, or remove them');
    return [];
  }
  const { lowHz, highHz } = radioBand(usual);
  const { appearances = [{ leastWidthHz: 0, mostWidthHz: highHz - lowHz }] } = plugin;
  checkList(plugin, 'appearances', appearances);
  return appearances.map((given) => {
    const { leastWidthHz, mostWidthHz, leastSnrDb = MIN_SNR_DB, settings = {}, seconds = 8, modulation } = given;
    demand(
      modulation === undefined || SIGNAL_MODULATIONS.includes(modulation),
      `an appearance's modulation is ${shown(modulation)}: make it one of ${SIGNAL_MODULATIONS.join(', ')}`,
    );
    demand(Number.isFinite(leastSnrDb), `an appearance's leastSnrDb is ${shown(leastSnrDb)}: make it a number`);
    demand(
      within(leastWidthHz, 0, Infinity) && within(mostWidthHz, leastWidthHz, Infinity),
      'give each appearance a leastWidthHz and a mostWidthHz above it',
    );
    demand(
      within(seconds, 1, MAX_DETECT_SECONDS),
      `an appearance's seconds is ${shown(seconds)}: make it 1 to ${MAX_DETECT_SECONDS}`,
    );
    const input = inputWith(plugin, settings);
    const ways = { brief: !!given.brief, carried: !!given.carried, wholeChannel: !!given.wholeChannel };
    return { leastWidthHz, mostWidthHz, leastSnrDb, modulation, settings, seconds, ...ways, input };
  });
}

function describeWatch(plugin: Plugin): ResolvedWatch[] {
  const { watch = [] } = plugin;
  checkList(plugin, 'watch', watch);
  return watch.map(({ frequencyHz, source, settings = {} }) => {
    const input = inputWith(plugin, settings);
    if (source !== undefined) {
      const isWhole = ['iq', 'audio'].includes(source?.kind) && within(source.leastRateHz, 0, Infinity);
      demand(isWhole, "give a watch's source a kind and a rate, such as { kind: 'audio', leastRateHz: 22050 }");
      return { source, settings, input };
    }
    demand(
      frequencyHz === undefined ? input.frequenciesHz : Number.isFinite(frequencyHz),
      'give each entry of watch a frequencyHz, or its input frequenciesHz',
    );
    return { frequencyHz, settings, input };
  });
}

function describeAnnouncements(plugin: Plugin): Manifest['announcements'] {
  if (plugin.announcements === undefined) return undefined;
  demand(typeof plugin.announcements?.find === 'function', 'give announcements a function find(samples)');
  const { settings, widthHz, seconds, amToneHz } = plugin.announcements;
  checkValues(plugin, 'announcements.settings', settings);
  const input = inputWith(plugin, settings);
  demand(
    input.kind === 'iq' && within(widthHz, 1, input.bandwidthHz / 2) && input.bandwidthHz >= MIN_ANNOUNCING_HZ,
    `announcements need an IQ input of twice their widthHz, and of ${MIN_ANNOUNCING_HZ} Hz at least`,
  );
  demand(within(seconds, 0, 8), `announcements.seconds is ${shown(seconds)}: make it 0 to 8`);
  demand(within(amToneHz ?? 0, 0, 10_000), `announcements.amToneHz is ${shown(amToneHz)}: make it 0 to 10000`);
  return { input, widthHz, seconds, amToneHz };
}

function describeTraffic({ traffic }: Plugin): Manifest['traffic'] {
  if (traffic === undefined) return undefined;
  demand(typeof traffic?.bursts === 'function', 'give traffic a function bursts(second, scene)');
  const { rateHz, widthHz } = traffic;
  checkRate('traffic.rateHz', rateHz);
  demand(within(widthHz, 1, rateHz), `traffic.widthHz is ${shown(widthHz)}: make it 1 to ${rateHz}`);
  return { rateHz, widthHz };
}

function describeAmateur({ amateur }: Plugin): Amateur | undefined {
  if (amateur === undefined) return undefined;
  const isWhole = typeof amateur?.mode === 'string' && typeof (amateur.modeField ?? '') === 'string';
  demand(isWhole, "give amateur the name of its mode: { mode: 'HELL' }");
  return { mode: amateur.mode, modeField: amateur.modeField };
}

export const ID_RULE = 'use up to 40 lower-case letters, digits and hyphens, a letter first, and not "auto"';
export const isPluginId = (id: unknown): boolean =>
  typeof id === 'string' && /^[a-z][a-z0-9-]{0,39}$/.test(id) && id !== 'auto';

function describeAliases(plugin: Plugin): Manifest['aliases'] {
  const { aliases = {} } = plugin;
  demand(
    isObject(aliases) && !Array.isArray(aliases) && Object.values(aliases).every(isObject),
    'give each of the aliases its settings, which may be none: { word: {} }',
  );
  for (const [word, settings] of Object.entries(aliases)) {
    demand(isPluginId(word), `an alias is ${shown(word)}: ${ID_RULE}`);
    demand(word !== plugin.id, `remove the alias ${shown(word)}: it is the id`);
    checkValues(plugin, `aliases.${word}`, settings);
  }
  return aliases;
}

export function checkVersion(api: unknown): void {
  demand(api !== undefined, `api is missing: add \`api: ${API_VERSION}\``);
  const advice = within(api, API_VERSION + 1, Infinity) ? 'update Skywave, or write the plugin for' : 'change it to';
  demand(
    api === API_VERSION,
    `api is ${shown(api)}, which this Skywave does not have: ${advice} \`api: ${API_VERSION}\``,
  );
}

/** Checks a module's default export and describes it. */
export function describePlugin(exported: unknown): Manifest {
  demand(isObject(exported), 'it exports no plugin: end it with `export default definePlugin({ … })`');
  const plugin = exported as Plugin;
  const { id, title, description = '', api, settings = {}, panel = {}, presets = [], demo = [] } = plugin;
  const { sharesThread = false } = plugin;
  checkVersion(api);
  for (const key of Object.keys(plugin))
    demand(KEYS.includes(key), `remove or rename "${key}": a plugin has ${KEYS.join(', ')}`);
  demand(isPluginId(id), `id is ${shown(id)}: ${ID_RULE}`);
  demand(typeof title === 'string' && title, 'title is missing: give the name that users will see');
  demand(typeof description === 'string', 'description must be a string');
  demand(typeof sharesThread === 'boolean', 'sharesThread must be true or false');
  demand(typeof plugin.start === 'function', 'start is missing: add start(context), returning { process(block) }');
  demand(isObject(settings) && isObject(panel), 'settings and panel must be objects');
  for (const [key, declared] of Object.entries(settings)) checkSetting(key, declared);
  for (const [key, declared] of Object.entries(panel)) checkWidget(key, declared);
  checkList(plugin, 'presets', presets);
  for (const { name, frequencyHz } of presets) {
    demand(typeof name === 'string' && Number.isFinite(frequencyHz), 'give each preset a name and a frequencyHz');
  }
  const encoder = describeEncoder(plugin);
  checkList(plugin, 'demo', demo);
  for (const station of demo) {
    demand(
      encoder.encodes.some((kind) => station[kind] || typeof station.samples === 'function'),
      'give each demo station a text or picture that encode can send',
    );
    const { periodSeconds = 1, gainDb = 0 } = station;
    demand(within(periodSeconds, 1, 86_400), `a demo's periodSeconds is ${shown(periodSeconds)}: make it 1 to 86400`);
    demand(within(gainDb, -60, 20), `a demo's gainDb is ${shown(gainDb)}: make it -60 to 20`);
  }
  const input = resolveInput(plugin, resolveSettings(id, settings, {}));
  return {
    id,
    aliases: describeAliases(plugin),
    title,
    description,
    api,
    sharesThread,
    input,
    inputVaries: typeof plugin.input === 'function',
    settings,
    panel,
    presets: [...presets],
    detects: typeof plugin.detect === 'function',
    appearances: describeAppearances(plugin, input),
    watch: describeWatch(plugin),
    announcements: describeAnnouncements(plugin),
    ...encoder,
    timetable: describeTimetable(plugin),
    amateur: describeAmateur(plugin),
    demo: demo.map(({ frequencyHz, periodSeconds, settings }) => ({ frequencyHz, periodSeconds, settings })),
    traffic: describeTraffic(plugin),
  };
}
