import type { Fields, PluginEvent } from '../../../sdk/events.ts';
import { type Position, pathBetween, positionOfLocator } from '../../../sdk/locator.ts';
import type { Amateur } from '../../../sdk/plugin.ts';
import { countries } from '../../files/countries.ts';
import { isSameSignal } from './same-signal.ts';
import { SignatureFinder } from './signatures.ts';

const MAX_SIGNALS = 500;
const CALL = /^(?=.*\d)(?=.*[A-Z])[A-Z\d/]{3,20}$/;
const LOCATOR = /^[A-R]{2}\d\d(?:[A-X]{2}(?:\d\d)?)?$/i;

/** Where a station is: at its locator if it has given one, and else in the middle of its country. */
export function positionOfStation({ station, locator }: Fields): Position | undefined {
  if (typeof locator === 'string' && LOCATOR.test(locator)) return positionOfLocator(locator);
  const country = countries().of(`${station}`);
  return country && { latitude: country.latitude, longitude: country.longitude };
}

/** Adds to the events of one pipeline's decoders who sent them, and from where. */
export class Amateurs {
  /** By signal, and not by decoder: one may take a signal over from another in the middle of a call. */
  private signals: { reader: string; frequencyHz: number; finder: SignatureFinder }[] = [];
  private readonly statuses = new WeakMap<object, Fields>();

  mark(event: PluginEvent, decoder: { track: number }, amateur: Amateur, home: Position | undefined): void {
    const status = this.statuses.get(decoder) ?? {};
    if (event.type === 'status') this.statuses.set(decoder, event.fields);
    else if (event.type === 'message') event.fields = described(event.fields, status, amateur, home);
    else if (event.type === 'text') {
      const finder = this.finderAt(`${event.plugin} ${decoder.track}`, event.frequencyHz);
      const signature = finder.take(event.text, event.at, event.snrDb);
      const mirrored = status.mirrored === true && { mirrored: true };
      const isPossible = signature && (/\/[AM]M$/.test(signature.station) || countries().of(signature.station));
      if (isPossible) event.fields = described({ ...signature, ...mirrored }, status, amateur, home);
    }
  }

  private finderAt(reader: string, frequencyHz: number): SignatureFinder {
    const known = this.signals.find((one) => one.reader === reader && isSameSignal(one.frequencyHz, frequencyHz));
    const signal = Object.assign(known ?? { reader, finder: new SignatureFinder() }, { frequencyHz });
    if (!known) this.signals = [...this.signals.slice(1 - MAX_SIGNALS), signal];
    return signal.finder;
  }
}

function described(
  fields: Fields,
  status: Fields,
  { mode, modeField = '' }: Amateur,
  home: Position | undefined,
): Fields {
  const { station } = fields;
  if (typeof station !== 'string' || !CALL.test(station)) return fields;
  const named = fields[modeField] ?? status[modeField];
  const country = countries().of(station);
  const position = positionOfStation(fields);
  return {
    ...fields,
    amateurMode: typeof named === 'string' && named ? named : mode,
    ...(country && { country: country.name, continent: country.continent }),
    ...(country && { cqZone: country.cqZone, ituZone: country.ituZone }),
    ...(home && position && fields.distanceKm === undefined && pathBetween(home, position)),
  };
}
