/** The two files of a SigMF recording. */

export const META = '.sigmf-meta';
export const DATA = '.sigmf-data';
export const ARCHIVE = '.sigmf';

/** The other file of the pair; undefined if this is neither. */
export function partnerOf(path: string): string | undefined {
  const stem = path.slice(0, -META.length);
  const extension = path.slice(-META.length).toLowerCase();
  return extension === META ? stem + DATA : extension === DATA ? stem + META : undefined;
}

export const isMeta = (path: string): boolean => path.toLowerCase().endsWith(META);

/** One name for each recording: a pair goes by its metadata. */
export const withoutPairedData = (names: readonly string[]): string[] =>
  names.filter((name) => isMeta(name) || !names.includes(partnerOf(name) ?? ''));
