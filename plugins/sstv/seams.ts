/** AVT has no sync, but its level jumps where one scan ends and the next begins. Those seams give its clock. */
import { median, type Tape } from 'skywave/sdk';
import { bestPlace } from './baseband.ts';

/** AVT was made for crystal clocks. */
const MAX_CLOCK_ERROR = 1000e-6;
/** A jump is measured between the means of this many samples. */
const SIDE = 5;

/** The length of a scan, given the first one's start, the nominal length, and how many there were. */
export function scanLength(frequency: Tape, first: number, nominal: number, scans: number): number {
  const jumps = (length: number): number => {
    let sum = 0;
    for (let scan = 1; scan < scans; scan++) {
      const seam = Math.round(first + scan * length);
      const around = frequency.read(seam - SIDE, seam + SIDE);
      let jump = 0;
      for (let at = 0; at < SIDE; at++) jump += around[SIDE + at] - around[at];
      sum += Math.abs(jump);
    }
    return sum;
  };
  const [reach, step] = [MAX_CLOCK_ERROR * nominal, SIDE / scans];
  const rough = bestPlace(nominal, reach, step, jumps);
  const best = bestPlace(rough, step, step / 10, jumps);
  // A picture with a plain border all round has no seams.
  const usual = median([-1, -0.6, -0.3, 0.3, 0.6, 1].map((share) => jumps(nominal + share * reach)));
  return jumps(best) > 1.3 * usual ? best : nominal;
}
