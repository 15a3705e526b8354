/** A front end: a plugin that supplies samples from a radio or a sound card. It runs in a process of its own. */

import type { RawSamples } from './channel/channelizer.ts';
import type { Band } from './detection.ts';
import type { SampleKind } from './dsp/samples.ts';
import type { SettingsRecord } from './harness/setting-values.ts';
import type { API_VERSION } from './plugin.ts';
import type { SettingsDeclaration } from './settings.ts';

export type { RawSamples };

/** Something that a front end has found. */
export interface Device {
  /** What follows the front end's id and its colon in `SOURCE`. */
  address: string;
  name: string;
  /** True if the device makes sound, and takes none in. */
  outputOnly?: boolean;
  /** What in the system keeps it from opening, such as a permission or a driver, and the step that mends that. */
  problem?: string;
}

/** What the host asks of a radio. Frequencies are the device's own: the host applies ppm and converters. */
export interface Tuning {
  kind: SampleKind;
  rateHz: number;
  /** The centre, which has no meaning for a radio with no `range`. */
  centerHz: number;
  settings: SettingsRecord;
}

/** Where a running radio's samples go. */
export interface Sink {
  /**
   * Interleaved I and Q, or audio, which is always float. They are copied. A real radio never has to wait for the
   * result; one that could run faster than real time, such as a file behind a server, should. A radio with a better
   * clock than this machine's, such as GPS, gives `timeMs`: the first of these samples, in milliseconds since 1970 UTC.
   */
  push(samples: RawSamples, timeMs?: number): Promise<void> | undefined;
  /** Samples were lost before the next. With no count, the host works it out from the clock. */
  lost(samples?: number): void;
  /** The radio has gone. The host ends this process, and opens it again until it is back. */
  fail(error: unknown): void;
  /** Tells the user something. */
  note(text: string): void;
}

/** What a radio that has started really does. */
export interface Streaming {
  /** Given where it is not the rate that was asked for. */
  rateHz?: number;
  /** Given where it is not the centre that was asked for. */
  centerHz?: number;
  /** The width about the centre that its filter passes. Default: four fifths of the rate. */
  bandwidthHz?: number;
  /** How much of what it pushes after `tune` has resolved may still be the old band's. The host drops that. Default: 0. */
  retuneDelayMs?: number;
}

/** An opened device: what it offers, and how it is worked. */
export interface Radio {
  model: string;
  /** The kinds of samples that it can give, with the preferred one first. Default: `iq`. */
  kinds?: readonly SampleKind[];
  /** What it can be tuned to, and where it starts if nothing says better. A sound card has none. */
  range?: Band & { usualHz?: number };
  /** Its rates, with the default first. A user may ask for any other, which `start` takes or refuses. */
  ratesHz: readonly number[];
  /** Gains, antennas and the like. One called `gain` is what `--gain` sets. */
  settings?: SettingsDeclaration;
  /** Starts the samples. */
  start(tuning: Tuning, sink: Sink): Promise<Streaming | undefined> | Promise<void>;
  /**
   * Retunes, and gives the centre if that is not the one asked for. Without it, the host closes and opens the radio to
   * retune.
   */
  tune?(centerHz: number): Promise<number | undefined>;
  /** Applies new settings. Without it, the host closes the radio and opens it again. */
  configure?(settings: SettingsRecord): Promise<void>;
  close?(): Promise<void>;
}

/** An opened output for sound. */
export interface Speaker {
  rateHz: number;
  /** Plays mono sound, and resolves when it can take more. */
  play(samples: Float32Array): Promise<void>;
  /** The same for interleaved left and right. Without it, the host mixes stereo down. */
  playStereo?(samples: Float32Array): Promise<void>;
}

export interface FrontEnd {
  /** Lower-case letters, digits, hyphens and underscores: the start of `SOURCE`. */
  id: string;
  title: string;
  api: typeof API_VERSION;
  /** The form of `SOURCE` after the id, for help: `[:N]`. One that begins with `://` can be typed into the console. */
  usage?: string;
  /**
   * The wait between tries to open a lost radio doubles from a tenth of this up to it. Raise it for a receiver that is
   * somebody else's. Default: 2.
   */
  maxRetrySeconds?: number;
  /**
   * What is plugged in. If a library is missing, throw an `Error` that says how to get it. With `unasked`, the page is
   * looking of its own accord, so send nothing over a network.
   */
  list?(options?: { unasked: boolean }): Promise<Device[]>;
  /** `address` is empty if the user gave none. The message of an `Error` is shown as it is. */
  open(address: string): Promise<Radio>;
  openSpeaker?(address: string): Promise<Speaker>;
}

/** Declares a front end, to be a module's default export. */
export const defineFrontEnd = (frontEnd: FrontEnd): FrontEnd & { role: 'front-end' } => ({
  ...frontEnd,
  role: 'front-end',
});
