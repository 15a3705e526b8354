/** What the benchmarks share: CPU clocks, peers and the report. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inPackage } from '../host/common/paths.ts';

export const BIN = inPackage('dist', 'skywave.js');

/** CPU seconds that this process, with all its threads, spends on `work`. */
export async function cpuSeconds(work: () => unknown): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

function finishedChildrenCpuSeconds(): number {
  const fields = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ');
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

export interface Finished {
  stdout: Buffer;
  /** To the nearest 10 ms, from Linux's accounting. */
  cpuSeconds: number;
  wallSeconds: number;
}

/** Runs a program to its end; throws if it fails. */
export function runProgram(command: string, args: readonly string[], input?: string | Uint8Array): Finished {
  const cpuBefore = finishedChildrenCpuSeconds();
  const startMs = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command, args, { input, maxBuffer: 1 << 30 });
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? stderr}`);
  const wallSeconds = (performance.now() - startMs) / 1000;
  return { stdout, cpuSeconds: finishedChildrenCpuSeconds() - cpuBefore, wallSeconds };
}

/** Runs `skywave` to its end, and takes the most memory that was resident. */
export function peakMemoryMb(folder: string, args: readonly string[]): Finished & { peakMb: number } {
  const [probe, peak] = ['probe.cjs', 'peak'].map((name) => join(folder, name));
  // The kernel's own high-water mark: getrusage would report this process's, from before the exec.
  writeFileSync(
    probe,
    `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(peak)}, require('fs').readFileSync('/proc/self/status')));`,
  );
  const finished = runProgram(process.execPath, ['--require', probe, BIN, ...args]);
  return { ...finished, peakMb: Number(/VmHWM:\s*(\d+)/.exec(readFileSync(peak, 'utf8'))?.[1]) / 1024 };
}

/** What a running process has taken, from Linux's accounting. */
export function usageOf(pid: number): Record<'cpuSeconds' | 'memoryMb' | 'peakMb' | 'threads' | 'files', number> {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const field = (name: string): number => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)?.[1]);
  const times = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return {
    cpuSeconds: (Number(times[11]) + Number(times[12])) / 100,
    memoryMb: Math.round(field('VmRSS') / 1024),
    peakMb: Math.round(field('VmHWM') / 1024),
    threads: field('Threads'),
    files: readdirSync(`/proc/${pid}/fd`).length,
  };
}

export async function inScratchFolder(work: (folder: string) => unknown): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'skywave-bench-'));
  try {
    await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const percent = (share: number): string => `${(100 * share).toFixed(1)} %`;

/** Prints rows as a Markdown table; the first is the heading. */
export function table(...rows: readonly (string | number)[][]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => String(row[column]).length)));
  const lines = rows.map((row) => row.map((cell, column) => String(cell).padEnd(widths[column])));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  console.log(`${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

/** States a goal and whether it was met. A miss fails the run. */
export function goal(description: string, met: boolean): void {
  console.log(`${met ? 'met   ' : 'MISSED'} ${description}`);
  if (!met) process.exitCode = 1;
}
