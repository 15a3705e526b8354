import type { Facts } from './facts.ts';

type Lamps = Facts['sync'];

const FRAMES_TO_GO_OUT = 4;

/** The lamps as `status` gives them. On a weak signal the panel's lamps flicker, and each flicker would be an event. */
export class SteadyLamps {
  private readonly framesLeft = { time: 0, fac: 0, sdc: 0, audio: 0 };

  /** Takes the lamps of one frame. */
  follow(lamps: Lamps): Lamps {
    const { framesLeft } = this;
    for (const name of Object.keys(lamps) as (keyof Lamps)[])
      framesLeft[name] = lamps[name] ? FRAMES_TO_GO_OUT : Math.max(0, framesLeft[name] - 1);
    const { time, fac, sdc, audio } = framesLeft;
    return { time: time > 0, fac: fac > 0, sdc: sdc > 0, audio: audio > 0 };
  }
}
