/** What views show of auto and of the past. */

import type { Band } from '../../../sdk/detection.ts';
import type { SettingsRecord } from '../../../sdk/harness/setting-values.ts';
import { CARRIER_MODE, type ListeningMode } from './listening.ts';

/** The name that stands for every plugin, and so is none's. */
export const AUTO = 'auto';
export const namesAuto = (typed: string): boolean => typed.trim().toLowerCase() === AUTO;
export const DEFAULT_REWIND_SECONDS = 180;

/** What auto calls each kind of analogue signal, and the mode in which it is heard. */
export const ANALOGUE = {
  am: { label: 'AM', mode: 'am' },
  'usb-voice': { label: 'USB', mode: 'usb' },
  'lsb-voice': { label: 'LSB', mode: 'lsb' },
  'narrow-fm': { label: 'NFM', mode: 'fm' },
  'fm-broadcast': { label: 'WFM', mode: 'wfm' },
  carrier: { label: 'carrier', mode: CARRIER_MODE },
  spur: { label: 'spur', mode: CARRIER_MODE },
} as const satisfies Record<string, { label: string; mode: ListeningMode }>;

export type Analogue = keyof typeof ANALOGUE;

export interface AnalogueState extends Band {
  analogue: Analogue;
  /** Where the dial goes to hear the signal. */
  frequencyHz: number;
}

export interface SignalState extends Band {
  id: number;
  /** The user's choice, if it has been corrected. */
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
  /** Strongest first. */
  analogue: AnalogueState[];
  /** The strongest of the rest. */
  unknown: Band[];
  /** For how long the signal that has waited longest has been waiting for its turn. */
  behindSeconds: number;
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
