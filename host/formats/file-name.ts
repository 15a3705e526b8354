/** What SDR programs write into their files' names. */
import { basename, extname } from 'node:path';
import { parseQuantity } from '../../sdk/units.ts';
import { isRawFormat, type RawFormat } from './raw-formats.ts';
import type { Circumstances } from './stream.ts';
import { utcMs } from './time.ts';

export interface NameHints extends Circumstances {
  format?: RawFormat;
  rateHz?: number;
  /** A program made this name. In one that a person typed, "518kHz" is seldom the dial of the audio. */
  stamped: boolean;
}

/** Below this, a number of hertz in a name is a tone or a shift. */
const LOWEST_CENTER_HZ = 10_000;

/** Programs that write local time are left out: their zone is unknown. */
function startOf(name: string): number | undefined {
  const full =
    /(\d{4})(\d\d)(\d\d)[_T](\d\d)(\d\d)(\d\d)Z/i.exec(name) ??
    /^gqrx_(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)(\d\d)/.exec(name);
  if (full) return utcMs(full.slice(1));
  const wsjtx = /^(\d\d)(\d\d)(\d\d)_(\d\d)(\d\d)(\d\d)?$/.exec(name);
  return wsjtx ? utcMs([`20${wsjtx[1]}`, ...wsjtx.slice(2)]) : undefined;
}

export function hintsFromName(path: string): NameHints {
  const extension = extname(path).slice(1).toLowerCase();
  const name = basename(path, extname(path));
  const quantity = (pattern: RegExp): number | undefined => parseQuantity(pattern.exec(name)?.[1] ?? '');
  const format = isRawFormat(extension) ? extension : /^gqrx_.*_fc$/.test(name) ? 'cf32' : undefined;
  const centerHz =
    quantity(/^(?:gqrx_\d{8}_\d{6}|\d{8}T\d{6}Z)_(\d+)/) ??
    quantity(/(?:^|[_ -])(\d+(?:\.\d+)?[kMG]?)Hz(?![a-z])/i) ??
    (format && quantity(/_(\d+(?:\.\d+)?M)(?:_|$)/i));
  const rateHz =
    quantity(/^gqrx_\d{8}_\d{6}_\d+_(\d+)_fc/) ??
    quantity(/(?:^|[_ -])(\d+(?:\.\d+)?[kM]?)sps(?![a-z])/i) ??
    quantity(/_(\d+(?:\.\d+)?k)(?:_|$)/i);
  const saysIq = /(^|[^a-z])(iq|baseband)([^a-z]|$)|_RF$/i.test(name);
  const saysAudio = /^audio_\d+Hz|_AF$/i.test(name);
  return {
    format,
    rateHz,
    centerHz: centerHz !== undefined && centerHz >= LOWEST_CENTER_HZ ? centerHz : undefined,
    startMs: startOf(name),
    iq: saysIq === saysAudio ? undefined : saysIq,
    stamped: /\d{8}[_T]\d{6}|\d\d-\d\d-\d\d_\d\d-\d\d|\d{4} \d{6}/.test(name),
  };
}
