/** What the command symbols mean, by the field that they stand in. */
import { DISTRESS_CATEGORY } from './symbols.ts';

export type Vocabulary = Readonly<Record<number, string>>;

export const FORMATS: Vocabulary = {
  102: 'area',
  112: 'distress',
  114: 'group',
  116: 'all ships',
  120: 'individual',
  123: 'automatic',
};

export const CATEGORIES: Vocabulary = {
  100: 'routine',
  106: "ship's business",
  108: 'safety',
  110: 'urgency',
  112: 'distress',
};

export const ENDS: Vocabulary = { 117: 'request', 122: 'acknowledgement', 127: 'plain' };

export const NATURES: Vocabulary = {
  100: 'fire or explosion',
  101: 'flooding',
  102: 'collision',
  103: 'grounding',
  104: 'listing',
  105: 'sinking',
  106: 'adrift',
  107: 'undesignated',
  108: 'abandoning ship',
  109: 'piracy',
  110: 'man overboard',
  112: 'EPIRB',
};

export const TELECOMMAND = { distressAcknowledgement: 110, distressRelay: 112, position: 121 } as const;

/** Whether the casualty and its trouble follow the first telecommand. */
export const carriesDistress = (category?: number, telecommand?: number): boolean =>
  category === DISTRESS_CATEGORY &&
  (telecommand === TELECOMMAND.distressAcknowledgement || telecommand === TELECOMMAND.distressRelay);

export const TELECOMMANDS: Vocabulary = {
  100: 'FM phone',
  101: 'FM duplex phone',
  103: 'polling',
  104: 'unable to comply',
  105: 'end of call',
  106: 'data',
  109: 'SSB phone',
  110: 'distress acknowledgement',
  112: 'distress relay',
  113: 'telex FEC',
  115: 'telex ARQ',
  118: 'test',
  121: 'position',
};

export const SECOND_TELECOMMANDS: Vocabulary = {
  100: 'no reason given',
  101: 'congestion',
  102: 'busy',
  103: 'queued',
  104: 'station barred',
  105: 'no operator',
  106: 'operator away',
  107: 'equipment disabled',
  108: 'cannot use channel',
  109: 'cannot use mode',
  110: 'neutral craft',
  111: 'medical transport',
  112: 'pay phone',
  113: 'fax',
};
