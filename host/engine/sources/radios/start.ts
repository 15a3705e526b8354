/** Opening a radio and starting its samples. */
import type { Tuning } from '../../../../sdk/front-end.ts';
import type { RadioFacts } from '../../../../sdk/harness/front-end-declaration.ts';
import { Failure } from '../../../common/errors.ts';
import { MAX_RATE_HZ, MIN_RATE_HZ } from '../../../common/sample-stream.ts';
import type { InstalledFrontEnd } from '../../plugins/installed.ts';
import type { FrontEndProcess } from './process.ts';
import type { Arrival, Message } from './protocol.ts';

const SILENCE_SECONDS = 5;
const MAX_RETUNE_DELAY_MS = 5000;

/** Rejects once the radio has gone, or has been silent too long. */
export const nextFrom = (process: FrontEndProcess): Promise<Arrival | Message> =>
  process.next(SILENCE_SECONDS, 'it has sent no samples');

/** A radio that has been started, and its first samples. */
export interface Started {
  process: FrontEndProcess;
  facts: RadioFacts;
  /** The tuning that was asked for. */
  tuning: Tuning;
  /** The rate that the radio really gives. */
  rateHz: number;
  centerHz: number;
  bandwidthHz: number | undefined;
  retuneDelayMs: number;
  first: Arrival;
}

export interface Dialling {
  frontEnd: InstalledFrontEnd;
  address: string;
  choose(facts: RadioFacts): Tuning;
}

export async function startRadio(process: FrontEndProcess, { address, choose }: Dialling): Promise<Started> {
  try {
    const facts = await process.ask('open', address);
    const tuning = choose(facts);
    const streaming = (await process.ask('start', tuning)) ?? {};
    const { rateHz = tuning.rateHz, centerHz = tuning.centerHz, bandwidthHz: declaredHz = 0 } = streaming;
    if (!(rateHz >= MIN_RATE_HZ && rateHz <= MAX_RATE_HZ)) throw new Failure(`it gives its rate as ${rateHz}`);
    const bandwidthHz = declaredHz > 0 ? Math.min(declaredHz, rateHz) : undefined;
    const retuneDelayMs = Math.min(streaming.retuneDelayMs || 0, MAX_RETUNE_DELAY_MS);
    for (;;) {
      const first = await nextFrom(process);
      if (first.type === 'samples')
        return { process, facts, tuning, rateHz, centerHz, bandwidthHz, retuneDelayMs, first };
    }
  } catch (error) {
    await process.close();
    throw error;
  }
}
