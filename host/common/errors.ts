import { UsageError } from '../../sdk/errors.ts';

/** What was asked for by name or id is not there. */
export class NotFound extends UsageError {}

/** Something outside the program went wrong, such as a broken file. Its message is shown alone, with no stack trace. */
export class Failure extends Error {
  override readonly name = 'Failure';
}

export const exitCodeFor = (error: unknown): 1 | 2 => (error instanceof UsageError ? 2 : 1);

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EEXIST: 'a file of that name is in the way',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be too large',
  ENAMETOOLONG: 'the name is too long',
};

/** Why something failed, in plain words where the system gave only a code. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return SYSTEM_CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? error.message;
}

/** The same error, saying what it is about. */
export const about = (name: string, error: unknown): Error =>
  new (error instanceof UsageError ? UsageError : Failure)(`${name}: ${causeOf(error)}`);

/** Does the work, and says in any error what it was about. */
export function attempt<Result>(name: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw about(name, error);
  }
}
