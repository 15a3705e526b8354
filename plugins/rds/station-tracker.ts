import type { Group } from './group-decoder.ts';
import { type Region, Station } from './station.ts';

/** A PI that has not come again by then was false. */
const MAX_HELD_GROUPS = 32;

/** Gives each group to its station. A PI must come twice to make a new one; its groups wait meanwhile. */
export class StationTracker {
  station: Station | undefined;
  private held: Group[] = [];

  constructor(
    private readonly region: Region,
    private readonly onGroup: (station: Station, group: Group) => void = () => {},
  ) {}

  receive(group: Group): void {
    const { held } = this;
    const [pi] = group;
    if (pi !== undefined && pi !== this.station?.pi && pi === held[0]?.[0]) this.station = new Station(pi, this.region);
    else if (held.length > (pi === undefined ? MAX_HELD_GROUPS : 0)) {
      this.station?.lose(held.length);
      held.length = 0;
    }
    const { station } = this;
    const isOwn = pi === undefined ? held.length === 0 : pi === station?.pi;
    if (!isOwn) held.push(group);
    else if (station)
      for (const one of [...held.splice(0), group]) {
        station.receive(one);
        this.onGroup(station, one);
      }
  }
}
