/** What views show of auto and of the past. */

import type { Band } from '../../sdk/detection.ts';
import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';

/** The name that stands for every plugin, and so is none's. */
export const AUTO = 'auto';
export const namesAuto = (typed: string): boolean => typed.trim().toLowerCase() === AUTO;
export const USUAL_REWIND_SECONDS = 180;

export interface SignalState extends Band {
  id: number;
  plugin: string;
  /** Where its decoder is tuned. */
  frequencyHz: number;
  confidence: number;
  reason: string;
  /** From the source's first sample. */
  startSeconds: number;
  /** `waiting` is for a place in the budget; `pinned` has a decoder that is the user's. */
  status: 'reading' | 'waiting' | 'pinned' | 'dismissed';
  instance: number | null;
}

export interface AutoState {
  on: boolean;
  signals: SignalState[];
  /** The strongest of those that no plugin knows. */
  unknown: Band[];
}

/** One answer to "What is this?". */
export interface Candidate {
  plugin: string;
  /** Above 0.5, something was decoded. */
  confidence: number;
  reason: string;
  /** How to load it. */
  frequencyHz?: number;
  settings: Partial<SettingsRecord>;
}

export interface Identification {
  /** `null` where nothing stands out of the noise. */
  signal: (Band & { snrDb: number }) | null;
  /** The likeliest first. */
  candidates: Candidate[];
}
