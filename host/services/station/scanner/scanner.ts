import { UsageError } from '../../../../sdk/errors.ts';
import { causeOf } from '../../../common/errors.ts';
import type { Channel, ListedChannel, ScannerState } from '../../../common/view/unattended.ts';
import type { Pipeline } from '../../../engine/pipeline/pipeline.ts';
import type { ScannerSettings } from '../settings/model.ts';
import type { Operator } from '../tuning/operator.ts';
import { hasUnknownDial } from '../tuning/tuner.ts';
import { channelsToScan } from './channels.ts';
import { Scan } from './scan.ts';

/** The scanner's switch. While it is on, it scans whenever it is given the radio. */
export class Scanner {
  private isOn = false;
  private plan: { settings: ScannerSettings; channels: Channel[] } | undefined;
  private unplanned: string | undefined;
  private scan: Scan | undefined;
  private at = 0;

  constructor(private readonly operator: Operator) {}

  get on(): boolean {
    return this.isOn && !!this.plan;
  }

  get state(): ScannerState {
    return this.scan?.state ?? { phase: this.on ? 'waiting' : 'off', channel: null, levelDb: null };
  }

  get warning(): string | undefined {
    return this.isOn && this.unplanned ? `the scanner cannot run: ${this.unplanned}` : this.scan?.problem;
  }

  async configure(settings: ScannerSettings | undefined, list: readonly ListedChannel[]): Promise<void> {
    const before = this.plan;
    try {
      if (!settings) throw new UsageError('it is not set up');
      this.plan = { settings, channels: channelsToScan(settings, list) };
      this.unplanned = undefined;
    } catch (error) {
      this.plan = undefined;
      this.unplanned = causeOf(error);
    }
    if (!settings) this.isOn = false;
    else if (settings.autostart && !before?.settings.autostart) this.isOn = true;
    if (JSON.stringify(before) !== JSON.stringify(this.plan)) await this.pause();
  }

  turn(on: boolean): void {
    if (on && this.unplanned) throw new UsageError(`the scanner cannot run: ${this.unplanned}`);
    this.isOn = on;
  }

  skip(): void {
    this.scan?.skip();
  }

  async runOn(pipeline: Pipeline): Promise<void> {
    if (this.scan?.pipeline === pipeline) return;
    await this.pause();
    if (this.plan && !hasUnknownDial(pipeline.source))
      this.scan = new Scan(pipeline, this.operator, this.plan.settings, this.plan.channels, this.at);
  }

  async pause(): Promise<void> {
    await this.scan?.stop();
    this.at = this.scan?.at ?? this.at;
    this.scan = undefined;
  }
}
