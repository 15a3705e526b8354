import type { Announcement, Band, Detection } from '../../sdk/detection.ts';
import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import type {
  Clip,
  DetectAnswer,
  DetectCommand,
  Measurement,
  Noticed,
  Past,
  PluginCall,
} from '../engine/plugins/detect-job.ts';
import { faultFromThrown } from '../engine/plugins/fault.ts';
import type { Installed } from '../engine/plugins/installed.ts';
import { Job } from '../engine/plugins/job.ts';
import { lingerMs } from '../engine/plugins/thread.ts';

/** The thread starts with no plugin: each comes with its first request. */
const NO_PLUGIN = { code: '', entry: process.execPath, map: '{}', inputs: [] };

/** The threads that no pipeline is using, with the timers that will end them. */
const idle = new Map<DetectThread, NodeJS.Timeout>();

/** Most of what a short recording costs is compiling the plugins' code, so a thread may serve the next one too. */
class DetectThread {
  readonly loaded = new Set<Installed>();
  ended = false;
  private readonly job: Job<'detect'>;
  private answer: ((answer: DetectAnswer | Error) => void) | undefined;
  private sentPast: Past | undefined;

  private constructor() {
    this.job = new Job(NO_PLUGIN, 'detect', {}, (report) => report.type === 'answer' && this.answer?.(report));
    const end = (outcome: Error | undefined): void => {
      this.ended = true;
      idle.delete(this);
      this.answer?.(outcome ?? { type: 'answer' });
    };
    this.job.result.then(end, end);
  }

  static take(): DetectThread {
    const [thread = new DetectThread()] = idle.keys();
    clearTimeout(idle.get(thread));
    idle.delete(thread);
    return thread;
  }

  async ask(past: Past, command: DetectCommand): Promise<DetectAnswer> {
    const answered = new Promise<DetectAnswer | Error>((resolve) => {
      this.answer = resolve;
    });
    if (past !== this.sentPast) this.job.send({ type: 'past', past });
    this.sentPast = past;
    this.job.send(command);
    const answer = await answered;
    this.answer = undefined;
    if (answer instanceof Error) throw answer;
    return answer;
  }

  release(): void {
    if (this.answer || this.ended) return void this.job.cancel();
    this.sentPast = undefined;
    this.job.send({ type: 'forget-past' });
    const end = (): void => {
      idle.delete(this);
      this.job.cancel();
    };
    idle.set(this, setTimeout(end, lingerMs()));
  }
}

/** The thread that measures signals and runs `detect`. It starts when it is first needed, and again after a fault. */
export class DetectWorker {
  private current: DetectThread | undefined;

  async measure(past: Past, clip: Clip, noticed: Noticed): Promise<Measurement | undefined> {
    return (await this.thread.ask(past, { type: 'measure', clip, noticed })).measurement;
  }

  /** Rejects with the plugin's fault. */
  async detect(
    past: Past,
    clip: Clip,
    plugin: Installed,
    settings: SettingsRecord,
    noticed: Band,
  ): Promise<Detection<SettingsRecord> | undefined> {
    return (await this.askPlugin(past, plugin, (call) => ({ type: 'detect', ...call, clip, settings, noticed })))
      .detection;
  }

  /** Likewise. */
  async findAnnouncements(past: Past, clip: Clip, plugin: Installed): Promise<Announcement[]> {
    return (
      (await this.askPlugin(past, plugin, (call) => ({ type: 'announcements', ...call, clip }))).announcements ?? []
    );
  }

  /** A request that is under way gets an empty answer. */
  close(): void {
    this.current?.release();
    this.current = undefined;
  }

  private async askPlugin(
    past: Past,
    plugin: Installed,
    commandFor: (call: Omit<PluginCall, 'clip'>) => DetectCommand,
  ): Promise<DetectAnswer> {
    const { compiled, manifest } = plugin;
    const { loaded } = this.thread;
    const source = loaded.has(plugin) ? undefined : { code: compiled.code, entry: compiled.entry };
    for (const other of source ? loaded : []) if (other.manifest.id === manifest.id) loaded.delete(other);
    loaded.add(plugin);
    const answer = await this.thread.ask(past, commandFor({ pluginId: manifest.id, source }));
    if (answer.thrown) throw faultFromThrown(answer.thrown, compiled);
    return answer;
  }

  private get thread(): DetectThread {
    if (!this.current || this.current.ended) this.current = DetectThread.take();
    return this.current;
  }
}
