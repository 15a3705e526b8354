import { causeOf } from '../../common/errors.ts';
import { LOOPBACK } from '../../engine/sources/loopback.ts';
import type { SettingsFile } from '../store/settings.ts';
import type { ActiveSource } from './active-source.ts';
import { STDIN } from './choices.ts';

/** A drag makes many changes a second. */
const SAVE_MS = 300;
/** A scanner or a tracker retunes without end, which would wear out a memory card. A person stays within the burst. */
const RETUNE_SAVE_MS = 60_000;
const RETUNE_BURST = 30;

/** All that is kept, but for where the source and the dial are, and the filter that goes with the dial's mode. */
function untuned({ values }: SettingsFile, sourceKey: string): string {
  const { radio, listening, ...setup } = values.setups[sourceKey];
  const { frequencyHz, mode, lowHz, highHz, ...sound } = listening;
  return JSON.stringify({ ...values, setups: [sourceKey, setup, radio?.settings, sound] });
}

/** Keeps the settings file in step with what is playing. */
export class Autosave {
  /** Why the last save failed. */
  problem: string | undefined;
  /** True while the source only stands in for a radio, which the next start should try again. */
  standsIn = false;
  private timer: NodeJS.Timeout | undefined;
  private savedUntuned: string | undefined;
  /** From when a mere retune may be saved. */
  private retuneDueMs = -Infinity;

  constructor(
    private readonly settings: SettingsFile,
    private readonly playing: () => ActiveSource | undefined,
    private readonly onProblem: (text: string) => void,
  ) {}

  soon(): void {
    this.timer ??= setTimeout(() => this.save(performance.now() >= this.retuneDueMs), SAVE_MS);
  }

  now(): void {
    this.save(true);
  }

  private save(retunesToo: boolean): void {
    const { settings } = this;
    const active = this.playing();
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!active) return;
    settings.remember(active.key, active.remembered);
    // A pipe will not be there next time, and the loopback is only for a trial.
    if (active.key !== STDIN && active.key !== LOOPBACK && !this.standsIn) settings.values.source = active.key;
    const present = untuned(settings, active.key);
    const isRetune = present === this.savedUntuned;
    if (isRetune && !retunesToo) {
      this.soon();
      return;
    }
    try {
      if (settings.save() && isRetune)
        this.retuneDueMs =
          Math.max(this.retuneDueMs, performance.now() - RETUNE_BURST * RETUNE_SAVE_MS) + RETUNE_SAVE_MS;
      this.savedUntuned = present;
      this.problem = undefined;
    } catch (error) {
      const problem = `cannot save the settings in ${settings.path}: ${causeOf(error)}`;
      if (problem !== this.problem) this.onProblem(problem);
      this.problem = problem;
    }
  }
}
