/** A mistake in what the user asked for. Its message is shown alone, with no stack trace. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}
