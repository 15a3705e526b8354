/** The panel, and the station's name on the waterfall. */
import type { RdsContext } from './declarations.ts';
import { hexOf, type Station } from './station.ts';

const COUNTRY_NAMES = new Intl.DisplayNames('en', { type: 'region' });

const listed = (frequenciesHz: number[]): string =>
  frequenciesHz.map((hz) => (hz < 30e6 ? `${hz / 1e3} kHz` : (hz / 1e6).toFixed(1))).join(', ');

/** `item.artist` is shown as Artist, and `phone.studio` as Phone studio. */
const headingOf = (tagClass: string): string =>
  tagClass
    .replace(/^(item|info)\./, '')
    .replace(/[._]/g, ' ')
    .replace(/^./, (first) => first.toUpperCase());

function detailsOf(station: Station, tunedHz: number): { what: string; value: string }[] {
  const { tags, clock, country } = station;
  const { sameHz, regionalHz } = station.frequencies.at(tunedHz);
  const rows = [
    ...Object.entries(tags).map(([tagClass, value]) => [headingOf(tagClass), value]),
    ['Clock', clock && `${clock.slice(0, 10)} ${clock.slice(11, 16)} (UTC${clock.slice(19)})`],
    ['Country', country && COUNTRY_NAMES.of(country)],
    ['Also on', listed(sameHz)],
    ['Regional', listed(regionalHz)],
  ];
  return rows.flatMap(([what, value]) => (what && value ? { what, value } : []));
}

export function showStation({ panel, frequenciesHz }: RdsContext, station: Station | undefined): void {
  panel.name.set(station?.shownName ?? null);
  panel.pi.set(station ? [hexOf(station.pi), station.call ?? []].flat().join(' ') : null);
  panel.programmeType.set(station?.programmeType ?? null);
  panel.trafficProgramme.set(station?.trafficProgramme ?? false);
  panel.trafficAnnouncement.set(station?.trafficAnnouncement ?? false);
  panel.text.set(station?.text ?? (station?.partialText ? `${station.partialText} …` : null));
  panel.details.set(station ? detailsOf(station, frequenciesHz[0]) : []);
}
