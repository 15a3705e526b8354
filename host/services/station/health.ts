import type { Session } from '../../receiver/session/session.ts';
import type { Tally } from './tally.ts';

const SILENT_SECONDS = 15;

export interface Health {
  /** The status is `failing` while nothing is being received or kept. */
  status: 'ok' | 'warning' | 'failing';
  problems: string[];
  source: string;
  uptimeSeconds: number;
}

export function healthOf(
  { source, sourceFacts, decoders, warnings, logbook }: Session,
  { lastSamplesMs }: Tally,
): Health {
  const { ended, paused, allAbandoned } = sourceFacts;
  const { name, radio } = source;
  const silent = !ended && !paused && performance.now() - lastSamplesMs > 1000 * SILENT_SECONDS;
  const stopped = [...decoders].flatMap(({ name, instance: { error } }) =>
    error ? `${name} has stopped: ${error.message}` : [],
  );
  const deaf = ended ? [`${name} has ended`] : silent ? [`${name} gives no samples`] : [];
  const problems = [...deaf, ...stopped, ...warnings];
  const failing = deaf.length > 0 || radio?.state().problem || logbook.warning || allAbandoned;
  const status = failing ? 'failing' : problems.length > 0 ? 'warning' : 'ok';
  return { status, problems, source: name, uptimeSeconds: Math.round(process.uptime()) };
}
