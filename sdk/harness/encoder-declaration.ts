import type { PictureFormat, SentSignal } from '../encoder.ts';
import type { Plugin } from '../plugin.ts';
import { checkRate, checkValues, demand, isObject, shown, within } from './demand.ts';
import { resolveSettings, type SettingsRecord } from './setting-values.ts';

export interface Sending {
  onAir: boolean;
  keyboard: boolean;
  formats: PictureFormat<SettingsRecord>[];
  offered: string[];
  /** With the default settings. */
  signal?: SentSignal;
  callSignSetting?: string;
  morseSpeedSetting?: string;
}

export interface EncoderManifest {
  encodes: ('text' | 'picture')[];
  sending?: Sending;
}

const MAX_SIDE_PIXELS = 8192;
const isSide = (pixels: unknown): boolean => Number.isInteger(pixels) && within(pixels, 1, MAX_SIDE_PIXELS);

export function signalOf({ encode }: Plugin, settings: SettingsRecord): SentSignal | undefined {
  if (!encode?.signal) return undefined;
  const { lowHz, highHz, slotSeconds, mode, submode } = encode.signal(settings) ?? {};
  const reachHz = encode.rateHz / 2;
  demand(
    within(lowHz, -reachHz, reachHz) && within(highHz, lowHz, reachHz),
    `encode.signal must give a lowHz, and a highHz above it, within ±${reachHz}`,
  );
  demand(within(slotSeconds ?? 1, 1, 3600), `a signal's slotSeconds is ${shown(slotSeconds)}: make it 1 to 3600`);
  return { lowHz, highHz, slotSeconds, mode, submode };
}

function checkFormat(plugin: Plugin, format: PictureFormat<SettingsRecord>): void {
  demand(
    isObject(format) && typeof format.name === 'string' && isSide(format.width) && isSide(format.height ?? 1),
    `give each of encode.formats a name, and a width and height of 1 to ${MAX_SIDE_PIXELS} pixels`,
  );
  checkValues(plugin, `the format ${format.name}`, format.settings);
}

export function describeEncoder(plugin: Plugin): EncoderManifest {
  const { id, encode, settings = {} } = plugin;
  const encodes = (['text', 'picture'] as const).filter((kind) => typeof encode?.[kind] === 'function');
  if (!encode) return { encodes };
  demand(encodes.length > 0, 'give encode a text(text, settings) or a picture(picture, settings) generator');
  checkRate('encode.rateHz', encode.rateHz);
  const { formats = [], offered = Object.keys(settings), callSignSetting, morseSpeedSetting } = encode;
  const keyboard = typeof encode.keyboard === 'function';
  demand(!keyboard || encodes.includes('text'), 'encode.keyboard needs encode.text beside it');
  demand(Array.isArray(formats) && Array.isArray(offered), 'encode.formats and encode.offered must be lists');
  for (const format of formats) checkFormat(plugin, format);
  for (const key of [...offered, callSignSetting, morseSpeedSetting]) {
    demand(key === undefined || Object.hasOwn(settings, key), `encode names ${shown(key)}, which is not a setting`);
  }
  const signal = signalOf(plugin, resolveSettings(id, settings, {}));
  // Only `true` lets an encoder key a radio; no other truthy value does.
  const onAir = encode.onAir === true;
  return { encodes, sending: { onAir, keyboard, formats, offered, signal, callSignSetting, morseSpeedSetting } };
}
