import { expect, test } from 'vitest';
import { SampleClock } from '../../../../../host/engine/sources/radios/clock.ts';

/** Blocks of 100 ms by the radio's count, for so many seconds; `arrivalAt` turns its time into the wall clock's. */
function run(seconds: number, arrivalAt: (ms: number) => number) {
  const clock = new SampleClock(1000, 100, arrivalAt(100));
  const steps = Array.from({ length: 10 * seconds }, (_, n) => clock.take(100, arrivalAt(100 * n + 100), false));
  return { clock, steps: steps.filter(Boolean), errorMs: Math.abs(clock.nextMs - arrivalAt(1000 * seconds)) };
}

test.for([100, -100])('a crystal that is %d ppm off keeps within 0.3 s of the clock for a day', (ppm) => {
  expect(run(86_400, (ms) => ms * (1 + ppm / 1e6)).errorMs).toBeLessThan(300);
});

test('a network that stalls for 20 s, and then catches up, sets nothing', () => {
  expect(run(300, (ms) => (ms > 50_000 && ms < 70_000 ? 70_000 : ms)).steps).toEqual([]);
});

test('a wall clock that is set by a year is followed', () => {
  expect(run(200, (ms) => ms + (ms > 45_000 ? 3e10 : 0)).steps).toEqual([3e10]);
});

test('what is missing is counted from the usual delay, not from the first', () => {
  const { clock } = run(10, (ms) => (ms === 100 ? 300 : ms));
  expect(clock.missing(100, 12_100)).toBe(2000);
});

test("a radio's own time overrules the wall clock, and a gap is still counted from the usual delay", () => {
  const clock = new SampleClock(1000, 100, 5100);
  expect([Number.NaN, 1e18, 2000, 2000.5].map((timeMs) => clock.set(timeMs))).toEqual([0, 0, -3000, 0]);
  const steps = Array.from({ length: 1000 }, (_, n) => clock.take(100, 5100 + 100 * n, false));
  expect([steps.filter(Boolean), clock.nextMs]).toEqual([[], 102_000]);
  expect(clock.missing(100, 107_100)).toBe(2000);
});
