import { formatDuration } from '../../common/text.ts';
import type { Pipeline } from '../../engine/pipeline/pipeline.ts';
import { type Screen, terminal } from './terminal.ts';

const REDRAW_MS = 200;
/** Work that ends sooner needs no bar. */
const QUIET_MS = 700;
const MAX_BAR_CELLS = 40;

function progressLine(share: number, seconds: number, elapsedSeconds: number, columns: number): string {
  const left = formatDuration((elapsedSeconds * (1 - share)) / share);
  const figures = `${Math.floor(100 * share)} %  ${formatDuration(seconds)} read, ${left} to go`;
  const cells = Math.max(0, Math.min(MAX_BAR_CELLS, columns - 40));
  const done = Math.round(share * cells);
  return `${'█'.repeat(done)}${'░'.repeat(cells - done)} ${figures}`.slice(0, columns - 1);
}

/** Shows how far a file has been read, where standard error is a terminal. Returns the function that removes it. */
export function showProgress(pipeline: Pipeline, screen: Screen): () => void {
  const { source } = pipeline;
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return () => {};
  const startMs = performance.now();
  const timer = setInterval(() => {
    const elapsedMs = performance.now() - startMs;
    const share = source.progress?.();
    if (!share || screen.isHeld || elapsedMs < QUIET_MS) return;
    terminal.progress(progressLine(share, pipeline.seconds, elapsedMs / 1000, process.stderr.columns || 80));
  }, REDRAW_MS);
  return () => {
    clearInterval(timer);
    if (!screen.isHeld) terminal.progress('');
  };
}
