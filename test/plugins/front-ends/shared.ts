import { startSkywave } from '../../support/cli.ts';
import { hears, probes } from '../../support/radios/probe.ts';
import { tonesOnAir } from '../../support/radios/servers.ts';

export const TUNED = ['--rate', '250k', '--center', '28M'];
export const LOAD = ['--headless', '--load', 'rtty'];

/** A whole number of periods, and so the same on and on. */
export function carrier(seconds: number) {
  const [piece] = tonesOnAir({ rateHz: 250_000, centerHz: 28e6 }, [28_020_100, 0.3]);
  return Buffer.concat(Array(50 * seconds).fill(piece));
}

export async function resumes(radio, source: string, lost: RegExp) {
  const run = startSkywave(
    ['listen', source, '--headless', '--json', ...TUNED, ...probes(), '--load', 'probe@28.02M'],
    radio,
  );
  await hears(run, 28_020_100);
  radio.unplug();
  await run.until(() => lost.test(run.stderr));
  radio.plugIn();
  await run.until(() => run.stderr.includes('back after a gap'));
  await hears(run, 28_020_100);
  return run;
}
