import { existsSync } from 'node:fs';
import { z } from 'zod';
import { attempt, causeOf, Failure } from '../../../common/errors.ts';
import { describeIssue } from '../../../common/view/schemas.ts';
import { replaceFile } from '../../../files/replace-file.ts';
import { readTextFile } from '../../../files/text-file.ts';

const describe = (error: unknown): string =>
  error instanceof z.ZodError ? describeIssue(error) : causeOf(error).replace(/\s+/g, ' ');

/** A versioned JSON file. One that cannot be read is left as it is, and changes are refused until it is mended. */
export class Stored<Values extends object> {
  readonly problem: string | undefined;
  private present: Values;

  /** `read` checks what is written, and gives the defaults for an empty object. It reads every version up to `version`. */
  constructor(
    private readonly path: string,
    read: (written: object) => Values,
    private readonly version = 1,
  ) {
    this.present = read({});
    try {
      if (!existsSync(path)) return;
      const { version, ...written } = Object(JSON.parse(readTextFile(path)));
      if (version > this.version) throw new Error(`a later Skywave wrote it (version ${version})`);
      if (!(Number.isInteger(version) && version >= 1)) throw new Error(`it has no "version": ${this.version}`);
      this.present = read(written);
    } catch (error) {
      this.problem = `cannot read ${path}: ${describe(error)}. Mend or delete it, and start Skywave again`;
    }
  }

  get values(): Readonly<Values> {
    return this.present;
  }

  /** Nothing changes unless it has reached the disk. */
  change(changes: Partial<Values>): void {
    if (this.problem) throw new Failure(this.problem);
    const next = { ...this.present, ...changes };
    const text = `${JSON.stringify({ version: this.version, ...next }, null, 2)}\n`;
    attempt(`cannot write ${this.path}`, () => replaceFile(this.path, text));
    this.present = next;
  }
}
