import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../../../sdk/errors.ts';
import { attempt, causeOf, Failure } from '../../../common/errors.ts';
import { TaskQueue } from '../../../common/task-queue.ts';
import type { WrittenSettings } from '../../../common/view/station-fields.ts';
import type { Catalog } from '../../../engine/plugins/catalog.ts';
import { replaceFile } from '../../../files/replace-file.ts';
import { stampOf, stateFolderFor } from '../common/files.ts';
import { Mistake, readTypedText } from '../common/typed-text.ts';
import type { Edit } from './edit.ts';
import { NO_SETTINGS, STATION_VERSION, type StationSettings } from './model.ts';

/** The file may hold passwords. */
const OWNER_ONLY = 0o600;
/** Some editors take the old file away before they write the new one. */
const SAVING_MS = 300;
const FIRST_TEXT = `# Skywave's unattended station: see docs/station.md. Times are UTC.\nversion: ${STATION_VERSION}\n`;

/** The readers are imported late, since most runs have no such file and so need not load YAML. */
export async function parseSettings(text: string, catalog: Catalog, lenient = false): Promise<StationSettings> {
  const [{ StationDocument }, { readSettings }] = await Promise.all([import('./document.ts'), import('./read.ts')]);
  return readSettings(new StationDocument(text), catalog, lenient);
}

/** The station's settings file. While it has a mistake it is left alone, and the last good settings hold. */
export class StationFile {
  settings = NO_SETTINGS;
  problem: string | undefined;
  /** Rises each time the file is read. */
  revision = 0;
  readonly stateFolder: string;
  private text = '';
  private stamp = '';
  private plugins: unknown;
  private readonly tasks = new TaskQueue();

  constructor(
    readonly path: string,
    readonly catalog: Catalog,
    private readonly options = { keepsLastGood: true },
  ) {
    this.stateFolder = stateFolderFor(path);
  }

  /** Reads it again if it has changed. */
  refresh(): Promise<void> {
    return this.tasks.run(() => this.read());
  }

  /** The settings that hold, as they are typed, with their secrets hidden. */
  async written(): Promise<WrittenSettings> {
    const [{ StationDocument }, { writtenSettings }] = await Promise.all([
      import('./document.ts'),
      import('./read.ts'),
    ]);
    return writtenSettings(new StationDocument(this.text));
  }

  /** With a `revision`, it is refused if the file has changed since. */
  edit(edit: Edit, revision?: number): Promise<void> {
    return this.tasks.run(async () => {
      const [{ StationDocument }, { applyEdit }] = await Promise.all([import('./document.ts'), import('./edit.ts')]);
      await this.read();
      if (this.problem) throw new Failure(`${this.problem}. Mend it first`);
      if (revision !== undefined && revision !== this.revision)
        throw new UsageError('the settings have been changed elsewhere meanwhile: look at them again');
      const text = applyEdit(new StationDocument(this.text.trim() ? this.text : FIRST_TEXT), edit);
      await parseSettings(text, this.catalog).catch((error) => {
        throw error instanceof Mistake ? new UsageError(error.what) : error;
      });
      attempt(`cannot save ${this.path}`, () => replaceFile(this.path, text, OWNER_ONLY));
      await this.read();
    });
  }

  private get lastGoodPath(): string {
    return join(this.stateFolder, 'last-good.yaml');
  }

  private async read(): Promise<void> {
    if (this.stamp && !stampOf(this.path)) await sleep(SAVING_MS);
    const stamp = stampOf(this.path);
    // A plugin that has come since may be the one that was missing.
    if (stamp === this.stamp && !(this.problem && this.plugins !== this.catalog.plugins)) return;
    this.stamp = stamp;
    this.plugins = this.catalog.plugins;
    try {
      const text = stamp ? (await readTypedText(readFileSync(this.path))).text : '';
      if (stamp && !text.trim() && existsSync(this.lastGoodPath))
        throw new UsageError('it has become empty; to have no settings, delete it');
      this.settings = stamp ? await parseSettings(text, this.catalog) : NO_SETTINGS;
      this.text = text;
      this.problem = undefined;
      if (this.options.keepsLastGood) this.keepLastGood();
    } catch (error) {
      if (this.revision === 0 && this.options.keepsLastGood) await this.readLastGood();
      const sequel = this.text ? '; the last good settings hold' : '';
      this.problem = `${this.path}${error instanceof Mistake ? ',' : ':'} ${causeOf(error)}${sequel}`;
    }
    this.revision++;
  }

  private keepLastGood(): void {
    const { lastGoodPath: path, text } = this;
    try {
      if (!text) rmSync(path, { force: true });
      else if (!existsSync(path) || readFileSync(path, 'utf8') !== text) replaceFile(path, text, OWNER_ONLY);
    } catch {
      // The copy matters only if the file is spoilt and Skywave then starts again.
    }
  }

  private async readLastGood(): Promise<void> {
    try {
      const text = readFileSync(this.lastGoodPath, 'utf8');
      this.settings = await parseSettings(text, this.catalog, true);
      this.text = text;
    } catch {
      // There never were good settings.
    }
  }
}
