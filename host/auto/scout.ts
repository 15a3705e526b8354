import type { Band, Detection } from '../../sdk/detection.ts';
import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import type { Installed } from '../runtime/catalog.ts';
import { faultFromThrown } from '../runtime/fault.ts';
import { Job } from '../runtime/job.ts';
import type { Clip, ScoutAnswer, ScoutCommand } from '../runtime/scout-job.ts';
import type { Station } from '../station/station.ts';

/** Its thread is nobody's: the plugins come with their first questions. */
const NO_PLUGIN = { code: '', entry: process.execPath, map: '{}', inputs: [] };

/** The thread in which plugins look at stretches of the tape. It starts when it is first needed, and after a fault. */
export class Scout {
  private job: Job<'scout'> | undefined;
  private answer = (_: ScoutAnswer | Error): void => {};
  private readonly loaded = new Set<Installed>();
  private lastCut: ScoutCommand | undefined;

  constructor(private readonly station: Station) {}

  /** Makes the clips that `detect` will be asked about. */
  async cut(track: number, clips: Clip[]): Promise<void> {
    const { source, tape, engine } = this.station;
    const { kind, rateHz, modulation } = source;
    const { gain } = engine.channelizer;
    this.lastCut = { type: 'cut', sampling: { kind, rateHz, modulation }, gain, loop: tape.loops[track], clips };
    await this.ask(this.lastCut);
  }

  /** Rejects with the plugin's fault. */
  async detect(
    plugin: Installed,
    clip: number,
    settings: SettingsRecord,
    noticed: Band,
  ): Promise<Detection<SettingsRecord> | undefined> {
    if (!this.job && this.lastCut) await this.ask(this.lastCut);
    const { compiled, manifest } = plugin;
    const source = this.loaded.has(plugin) ? undefined : { code: compiled.code, entry: compiled.entry };
    for (const other of source ? this.loaded : []) if (other.manifest.id === manifest.id) this.loaded.delete(other);
    this.loaded.add(plugin);
    const { detection, thrown } = await this.ask({
      type: 'detect',
      pluginId: manifest.id,
      source,
      clip,
      settings,
      noticed,
    });
    if (thrown) throw faultFromThrown(thrown, compiled);
    return detection;
  }

  close(): void {
    this.lastCut = undefined;
    this.job?.cancel();
  }

  private async ask(command: ScoutCommand): Promise<ScoutAnswer> {
    this.job ??= this.start();
    const answered = new Promise<ScoutAnswer | Error>((resolve) => {
      this.answer = resolve;
    });
    this.job.send(command);
    const answer = await answered;
    if (answer instanceof Error) throw answer;
    return answer;
  }

  private start(): Job<'scout'> {
    const job = new Job(NO_PLUGIN, 'scout', {}, (report) => report.type === 'answer' && this.answer(report));
    const ended = (outcome: Error | undefined): void => {
      this.job = undefined;
      this.loaded.clear();
      this.answer(outcome ?? { type: 'answer' });
    };
    job.result.then(ended, ended);
    return job;
  }
}
