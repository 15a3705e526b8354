import { EventEmitter } from 'node:events';
import { locatorOf, positionOfLocator } from '../../../sdk/locator.ts';
import type { Station } from '../../../sdk/plugin.ts';

/** Who may say where and who the station is, the most trusted first. */
const ORIGINS = ['gps', 'settings', 'studio', 'elements'] as const;

/** The station's one call sign, position and locator, and its satellites' elements. */
export class OwnStation extends EventEmitter<{ change: [] }> {
  value: Station = {};
  private readonly told: Partial<Record<(typeof ORIGINS)[number], Station>> = {};

  tell(origin: (typeof ORIGINS)[number], station: Station): void {
    this.told[origin] = station;
    const all = ORIGINS.map((name) => this.told[name] ?? {});
    // A position and a locator come from the same origin, so that they agree.
    const { position, locator } = all.find((one) => one.position || one.locator) ?? {};
    const value = {
      callSign: all.find((one) => one.callSign)?.callSign,
      locator: position ? locatorOf(position) : locator || undefined,
      position: position ?? (locator ? positionOfLocator(locator) : undefined),
      satellites: all.find((one) => one.satellites?.length)?.satellites,
    };
    if (JSON.stringify(value) === JSON.stringify(this.value)) return;
    this.value = value;
    this.emit('change');
  }
}
