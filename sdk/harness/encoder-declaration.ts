import type { Plugin } from '../plugin.ts';
import { checkRate, demand } from './demand.ts';

export interface EncoderManifest {
  encodes: ('text' | 'picture')[];
}

export function describeEncoder({ encode }: Plugin): EncoderManifest {
  const encodes = (['text', 'picture'] as const).filter((kind) => typeof encode?.[kind] === 'function');
  if (encode) {
    demand(encodes.length > 0, 'give encode a text(text, settings) or a picture(picture, settings) generator');
    checkRate('encode.rateHz', encode.rateHz);
  }
  return { encodes };
}
