import { relative } from 'node:path';
import { UsageError } from '../../sdk/errors.ts';
import type { Catalog } from '../runtime/catalog.ts';
import type { DemoSource } from './demo.ts';
import { openRecording, type RecordingOptions } from './recording.ts';
import type { Source } from './source.ts';

export const DEMO = 'demo';

const shortPath = (path: string): string => (relative('.', path).startsWith('..') ? path : relative('.', path));

export const namesRadio = (name: string): boolean => /^([a-z_]+:\/\/|(rtlsdr|soapy|soundcard)(:|$))/.test(name);

/** Opens what a user names as `SOURCE`. */
export async function openSource(
  name: string,
  options: RecordingOptions,
  catalog: Catalog,
): Promise<Source | DemoSource> {
  if (name === DEMO) {
    const { readAhead: _, ...given } = options;
    if (Object.values(given).some((value) => value !== undefined)) {
      throw new UsageError('the demo band has its own format, rate, centre and time: leave those options out');
    }
    return (await import('./demo.ts')).openDemo(catalog);
  }
  if (namesRadio(name)) {
    const pipe =
      'rtl_sdr -f 7040000 -s 1024000 - | skywave listen - --format cu8 --rate 1.024M --center 7.04M --load ID';
    throw new UsageError(`${name}: Skywave reads a file, - or demo. Pipe a radio in, as in: ${pipe}`);
  }
  return openRecording(name, options, name === '-' ? undefined : shortPath(name));
}
