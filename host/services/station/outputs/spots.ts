import type { Station } from '../../../../sdk/plugin.ts';
import { PskReporter } from '../../../../sdk/psk-reporter.ts';
import type { Heard } from '../../../receiver/store/logbook.ts';
import type { SpotSettings } from '../settings/model.ts';

/** Below the lowest amateur band, a frequency is a place in the source and not on the air. */
const MIN_AMATEUR_HZ = 130_000;

/** Reports the amateurs that a radio has heard, in any mode, if the user has agreed to that. */
export class Spots {
  /** Why nothing is reported, though the user wants it. */
  warning: string | undefined;
  private reporter: PskReporter | undefined;
  private setUp = '';
  private closing: Promise<unknown> = Promise.resolve();

  constructor(private readonly notice: (text: string) => void) {}

  /** A reporter that is made anew starts its five minutes afresh, so one that still fits is kept. */
  tick(settings: SpotSettings | undefined, { callSign: call, locator }: Station, nowMs: number): void {
    const setUp = JSON.stringify(settings ? [settings, call, locator] : null);
    if (setUp !== this.setUp) {
      this.setUp = setUp;
      void this.close();
      const missing = !call ? 'call sign' : !locator ? 'position' : undefined;
      this.warning = settings && missing && `no station is reported until you give your station's ${missing}`;
      if (settings && call && locator)
        this.reporter = new PskReporter(settings.server, { call, locator, ...settings }, nowMs, this.notice);
    }
    this.reporter?.tick(nowMs);
  }

  take({ entry: { station: call, fields, frequencyHz, snrDb, timeMs }, pipeline }: Heard): void {
    const { amateurMode, locator, doubtful, mirrored, spot } = fields;
    // Where a mirrored signal is on the air depends on what mirrored it, which is not known.
    const isSure = !doubtful && !mirrored && spot !== false && frequencyHz >= MIN_AMATEUR_HZ;
    if (!call || !isSure || pipeline?.source.nature !== 'live') return;
    const where = typeof locator === 'string' ? locator : '';
    this.reporter?.report({ call, frequencyHz, snrDb: snrDb ?? 0, mode: `${amateurMode}`, locator: where, timeMs });
  }

  async close(): Promise<void> {
    this.closing = Promise.all([this.closing, this.reporter?.close()]);
    this.reporter = undefined;
    await this.closing;
  }
}
