/** What comes back at the next start. */
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { causeOf } from '../../common/errors.ts';
import {
  describeIssue,
  expirySchema,
  frequencySchema,
  gainSchema,
  listeningSchema,
  presetSchema,
  settingValuesSchema,
  sourceOptionsSchema,
  specSchema,
} from '../../common/view/schemas.ts';
import { replaceFile } from '../../files/replace-file.ts';
import { readTextFile } from '../../files/text-file.ts';

/** Version 2 adds `corrects` to a plugin and more to `listening`, so a file of version 1 reads as it is. */
const VERSION = 2;
const MAX_SOURCES = 50;

const bandSchema = z.object({ lowHz: frequencySchema, highHz: frequencySchema });

const setupSchema = z.object({
  options: sourceOptionsSchema.default({}),
  gainDb: gainSchema.default(0),
  plugins: z.array(specSchema.extend({ corrects: bandSchema.optional() })).default([]),
  auto: z.boolean().optional(),
  listening: listeningSchema.partial().default({}),
  /** Where a radio was tuned, and those of its settings that were not the defaults. */
  radio: z.object({ centerHz: frequencySchema.optional(), settings: settingValuesSchema.default({}) }).optional(),
});

const ownPresetsSchema = z.object({
  added: z.array(presetSchema).default([]),
  deleted: z.array(z.string()).default([]),
});

const settingsSchema = z.object({
  version: z.literal([1, VERSION]).transform(() => VERSION),
  /** The last one used: `demo`, a radio, or a file's path. */
  source: z.string().default('demo'),
  /** How each source was left, the most recent last. */
  setups: z.record(z.string(), setupSchema).default({}),
  /** The user's presets, by plugin. */
  presets: z.record(z.string(), ownPresetsSchema).default({}),
  expiry: expirySchema.default({ maxAgeDays: null, maxSizeMb: null }),
});

export type Setup = z.infer<typeof setupSchema>;
export type OwnPresets = z.infer<typeof ownPresetsSchema>;

export class SettingsFile {
  values = settingsSchema.parse({ version: VERSION });
  /** Why it could not be read. It is then left as it is, and nothing is saved over it. */
  readonly problem: string | undefined;
  private savedText = '';

  constructor(readonly path: string) {
    if (!existsSync(path)) return;
    try {
      const written = JSON.parse(readTextFile(path));
      if (written?.version > VERSION) throw new Error(`a later Skywave wrote it (version ${written.version})`);
      this.values = settingsSchema.parse(written);
    } catch (error) {
      const cause = error instanceof z.ZodError ? describeIssue(error) : causeOf(error).replace(/\s+/g, ' ');
      this.problem = `cannot read ${path}: ${cause}. Mend or delete it; until then no settings are saved`;
    }
  }

  setupOf(source: string): Setup | undefined {
    return Object.hasOwn(this.values.setups, source) ? this.values.setups[source] : undefined;
  }

  remember(source: string, setup: Setup): void {
    const others = Object.entries(this.values.setups).filter(([name]) => name !== source);
    this.values.setups = Object.fromEntries([...others.slice(1 - MAX_SOURCES), [source, setup]]);
  }

  /** Gives whether there was anything to write. */
  save(): boolean {
    const text = `${JSON.stringify(this.values, null, 2)}\n`;
    if (this.problem || text === this.savedText) return false;
    replaceFile(this.path, text);
    this.savedText = text;
    return true;
  }
}
