import type { Report, Resumption } from './protocol.ts';

/** The deferred work of a run could be endless. */
const MAX_REMEMBERED = 1000;

/**
 * Keeps a run that starts again in the past from repeating its results. Up to the time when the earlier run last had
 * no deferred work, the worker holds all of them back. After that time they come in no fixed order, so those that were
 * passed on are known here by what they say.
 */
export class RepeatFilter {
  private passed: { seconds: number; key: string }[] = [];
  private readonly expected: string[];

  constructor(
    readonly resumption?: Resumption,
    earlier?: RepeatFilter,
  ) {
    const unsettled = earlier?.passed.filter(({ seconds }) => seconds > (resumption?.quietUntilSeconds ?? 0));
    this.expected = unsettled?.map(({ key }) => key) ?? [];
  }

  admits(report: Report, reportedSeconds: number): boolean {
    if (report.type !== 'event' && report.type !== 'append') return true;
    const { seconds } = report;
    const isSettled = seconds <= reportedSeconds;
    const mayRepeat = this.expected.length > 0 && seconds <= (this.resumption?.untilSeconds ?? 0);
    if (isSettled && !mayRepeat) return true;
    const said = report.type === 'event' ? report.event : report;
    const key = `${said.type} ${'text' in said ? said.text : ''}`;
    if (this.passed.length >= 2 * MAX_REMEMBERED) this.passed.splice(0, MAX_REMEMBERED);
    if (this.passed[0]?.seconds <= reportedSeconds)
      this.passed = this.passed.filter((one) => one.seconds > reportedSeconds);
    this.passed.push({ seconds, key });
    const at = mayRepeat ? this.expected.indexOf(key) : -1;
    if (at >= 0) this.expected.splice(at, 1);
    return at < 0;
  }
}
