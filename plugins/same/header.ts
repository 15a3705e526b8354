/** A header's parts, and what they mean. */
import { STATES } from './states.ts';

const FORM = /^ZCZC-([A-Z]{3})-([A-Z\d]{3})((?:-\d{6}){1,31})\+(\d\d)(\d\d)-(\d{3})(\d\d)(\d\d)-([ -,.-~]{3,8})-$/;

const ORIGINATORS: Record<string, string | undefined> = {
  PEP: 'the national warning system',
  EAN: 'the national warning system',
  CIV: 'the civil authorities',
  WXR: 'the weather service',
  EAS: 'a broadcaster',
};

// biome-ignore format: a table
const EVENTS: Record<string, string | undefined> = {
  RWT: 'Required weekly test', RMT: 'Required monthly test', NPT: 'National test', DMO: 'Demonstration',
  EAN: 'National emergency', EAT: 'End of the national emergency', NIC: 'National information',
  ADR: 'Administrative message', TOR: 'Tornado warning', SVR: 'Severe thunderstorm warning',
  SVS: 'Severe weather statement', SPS: 'Special weather statement', CAE: 'Child abduction emergency',
  CDW: 'Civil danger warning', CEM: 'Civil emergency message', EQW: 'Earthquake warning', EVI: 'Immediate evacuation',
  FRW: 'Fire warning', HMW: 'Hazardous materials warning', LAE: 'Local area emergency', LEW: 'Law enforcement warning',
  NUW: 'Nuclear power plant warning', RHW: 'Radiological hazard warning', SPW: 'Shelter in place warning',
  TOE: '911 telephone outage emergency', VOW: 'Volcano warning', BLU: 'Blue alert',
};

/** Other events are one of these and a last letter. */
// biome-ignore format: a table
const HAZARDS: Record<string, string | undefined> = {
  AV: 'Avalanche', BZ: 'Blizzard', CF: 'Coastal flood', DS: 'Dust storm', EW: 'Extreme wind', FF: 'Flash flood',
  FL: 'Flood', FZ: 'Freeze', HL: 'Hurricane', HU: 'Hurricane', HW: 'High wind', SM: 'Special marine', SQ: 'Snow squall',
  SS: 'Storm surge', SV: 'Severe thunderstorm', TO: 'Tornado', TR: 'Tropical storm', TS: 'Tsunami', WS: 'Winter storm',
};
const LEVELS: Record<string, string | undefined> = { W: 'warning', A: 'watch', S: 'statement', E: 'emergency' };
const PARTS = ['', 'north-west', 'north', 'north-east', 'west', 'central', 'east', 'south-west', 'south', 'south-east'];

export type Header = {
  originator: string;
  eventCode: string;
  event: string;
  areaCodes: string[];
  areas: string[];
  validMinutes: number;
  /** The day of the year. */
  issuedDay: number;
  issuedUtc: string;
  station: string;
};

function nameArea(code: string): string {
  const [part, state, county] = [PARTS[Number(code[0])], code.slice(1, 3), code.slice(3)];
  if (state + county === '00000') return 'the whole United States';
  const [stateName, counties] = STATES[state] ?? [];
  const countyName = counties
    ?.split('|')
    .find((one) => one.startsWith(county))
    ?.slice(3);
  if (!stateName || (!countyName && county !== '000'))
    return stateName ? `area ${code} (${stateName})` : `area ${code}`;
  return `${part && `${part} `}${countyName ? `${countyName} (${stateName})` : part ? stateName : `all of ${stateName}`}`;
}

export function parseHeader(text: string): Header | undefined {
  const [, originator, eventCode, places, hours, minutes, day, hour, minute, sender] = FORM.exec(text) ?? [];
  if (!originator) return undefined;
  const areaCodes = places.slice(1).split('-');
  const [hazard, level] = [HAZARDS[eventCode.slice(0, 2)], LEVELS[eventCode[2]]];
  return {
    originator,
    eventCode,
    event: EVENTS[eventCode] ?? (hazard && level ? `${hazard} ${level}` : `Unknown ${level ?? 'event'} ${eventCode}`),
    areaCodes,
    areas: areaCodes.map(nameArea),
    validMinutes: 60 * Number(hours) + Number(minutes),
    issuedDay: Number(day),
    issuedUtc: `${hour}:${minute}`,
    station: sender.trim(),
  };
}

export function describe({ event, originator, station, areas, issuedDay, issuedUtc, validMinutes }: Header): string {
  const [hours, minutes] = [Math.floor(validMinutes / 60), validMinutes % 60];
  const length = [hours > 0 && `${hours} h`, (minutes > 0 || hours === 0) && `${minutes} min`]
    .filter(Boolean)
    .join(' ');
  const from = `${ORIGINATORS[originator] ?? originator} (${station})`;
  return `${event} from ${from} for ${areas.join(', ')}; valid ${length} from ${issuedUtc} UTC on day ${issuedDay} of the year`;
}

export const isUrgent = ({ event, eventCode }: Header): boolean =>
  eventCode !== 'EAT' && /warning|emergency|evacuation|alert/i.test(event);

/** Both lists are as the settings take them. A national emergency passes any filter. */
export function isWanted({ eventCode, areaCodes }: Header, events: string, areas: string): boolean {
  const items = (list: string): string[] =>
    list
      .toUpperCase()
      .split(/[\s,;]+/)
      .filter(Boolean);
  const [wantedEvents, wantedAreas] = [items(events), items(areas).map((code) => code.padStart(6, '0'))];
  // Zeros stand for the whole of a county, a state or the country.
  const overlap = (one: string, other: string): boolean =>
    [
      [0, 1],
      [1, 3],
      [3, 6],
    ].every(([from, to]) => {
      const [a, b] = [one, other].map((code) => Number(code.slice(from, to)));
      return a === b || a * b === 0;
    });
  const eventFits =
    wantedEvents.length === 0 || wantedEvents.some((one) => new RegExp(one.replaceAll('?', '.')).test(eventCode));
  const areaFits =
    wantedAreas.length === 0 || wantedAreas.some((one) => areaCodes.some((other) => overlap(one, other)));
  return eventCode === 'EAN' || (eventFits && areaFits);
}
