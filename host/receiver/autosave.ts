import { causeOf } from '../errors.ts';
import { LOOPBACK } from '../sources/loopback.ts';
import type { SettingsFile } from '../store/settings.ts';
import { STDIN } from './choices.ts';
import type { Play } from './play.ts';

/** A drag makes many changes a second. */
const SAVE_MS = 300;

/** Keeps the settings file in step with what is playing. */
export class Autosave {
  /** Why the last save failed. */
  problem: string | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: SettingsFile,
    private readonly playing: () => Play | undefined,
    private readonly onProblem: (text: string) => void,
  ) {}

  soon(): void {
    this.timer ??= setTimeout(() => this.now(), SAVE_MS);
  }

  now(): void {
    const { settings } = this;
    const play = this.playing();
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!play) return;
    settings.remember(play.key, play.remembered);
    // A pipe will not be there next time, and the loopback is only for a trial.
    if (play.key !== STDIN && play.key !== LOOPBACK) settings.values.source = play.key;
    try {
      settings.save();
      this.problem = undefined;
    } catch (error) {
      const problem = `cannot save the settings in ${settings.path}: ${causeOf(error)}`;
      if (problem !== this.problem) this.onProblem(problem);
      this.problem = problem;
    }
  }
}
