/** What passes between `plugins test` and the worker that does the checks. */

export const CHECKS = [
  'own signal',
  'block sizes',
  'gaps',
  'silence',
  'noise',
  'NaN',
  'detect',
  'clean stop',
  'CPU share',
  'sensitivity',
] as const;
export type CheckName = (typeof CHECKS)[number];

export interface Verdict {
  /** A check that has nothing to go by is `skipped`. */
  result: 'passed' | 'failed' | 'skipped';
  detail: string;
  cpuShare?: number;
  /** The share that is read, from 0 to 1, by SNR in 2500 Hz. */
  curve?: { snrDb: number; share: number }[];
}

export interface CheckRequest {
  names: readonly CheckName[];
  /** What the encoder sends, in place of its demo. */
  text?: string;
}

export const passed = (detail: string): Verdict => ({ result: 'passed', detail });
export const failed = (detail: string): Verdict => ({ result: 'failed', detail });
export const skipped = (detail: string): Verdict => ({ result: 'skipped', detail });
