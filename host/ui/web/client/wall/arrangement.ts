/** How this browser has arranged the wall. */
import { z } from 'zod/mini';
import { storedJson } from '../shared/stored.ts';

/** The tiles along one side. */
export const SIDES = [1, 2, 3];

/** For each tile, what was chosen for it. A tile with no choice takes the next that is not shown yet. */
const stored = z.object({ version: z.literal(1), side: z.literal(SIDES), chosen: z.array(z.nullable(z.string())) });
type Arrangement = z.infer<typeof stored>;

export const arrangement = storedJson<Arrangement>('wall', { version: 1, side: 2, chosen: [] }, stored.parse);

export function arrange(changes: Partial<Arrangement>): void {
  arrangement.value = { ...arrangement.value, ...changes };
}
