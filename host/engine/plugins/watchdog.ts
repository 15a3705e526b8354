import { memoryFault, type PluginFault, stuckFault } from './fault.ts';
import { HEARTBEAT, MEMORY_LIMIT_MB } from './protocol.ts';
import { threadTimes } from './thread-times.ts';

/** Silence is counted in ticks, not by the clock, so that a suspended machine wakes with its plugins alive. */
const TICK_MS = 100;
/** A thread may be slow to start on a busy machine. */
const STARTING_SECONDS = 30;

/**
 * Calls `onFault` when a worker gives no sign of life for too long, or when the process swells while it is silent:
 * the worker checks its own memory only between calls. Returns the function that ends the watch.
 */
export function watchHeartbeat(
  heartbeat: Int32Array,
  onFault: (fault: PluginFault) => void,
  silentSeconds: number,
): () => void {
  let beats = 0;
  let silentTicks = 0;
  let minRssBytes = Infinity;
  let waitedBeforeMs = 0;
  const timer = setInterval(() => {
    const latest = Atomics.load(heartbeat, HEARTBEAT.beats);
    if (latest !== beats) {
      beats = latest;
      silentTicks = 0;
      minRssBytes = Infinity;
      return;
    }
    const seconds = beats === 0 ? STARTING_SECONDS : silentSeconds;
    // Time spent waiting for a core is not the plugin's, as when a dozen finish their pictures at once.
    const waitedMs = threadTimes(Atomics.load(heartbeat, HEARTBEAT.threadId))?.waitedMs ?? 0;
    if (silentTicks === 0) waitedBeforeMs = waitedMs;
    if (++silentTicks * TICK_MS - (waitedMs - waitedBeforeMs) >= 1000 * seconds) onFault(stuckFault(seconds));
    if (beats === 0) return;
    const rssBytes = process.memoryUsage.rss();
    minRssBytes = Math.min(minRssBytes, rssBytes);
    if (rssBytes - minRssBytes > MEMORY_LIMIT_MB * 2 ** 20) onFault(memoryFault());
  }, TICK_MS);
  return () => clearInterval(timer);
}
