/** Hamlib's modes, and what each makes of the sound. */
import type { Modulation } from '../../../../sdk/input.ts';
import type { ListeningMode } from '../../../common/view/listening.ts';

interface RigMode {
  listening: ListeningMode;
  modulation: Modulation;
  /** The tone that a signal on the dial makes, where that is not zero. */
  tone?: 'pitch' | 'mark';
}

export const MARK_HZ = 2125;

const USB: RigMode = { listening: 'usb', modulation: 'usb' };
const LSB: RigMode = { listening: 'lsb', modulation: 'lsb' };
const AM: RigMode = { listening: 'am', modulation: 'am' };
const FM: RigMode = { listening: 'fm', modulation: 'fm' };

const MODES = new Map<string, RigMode>([
  ...['USB', 'PKTUSB', 'ECSSUSB'].map((name) => [name, USB] as const),
  ...['LSB', 'PKTLSB', 'ECSSLSB'].map((name) => [name, LSB] as const),
  ...['AM', 'AMS', 'AMN', 'SAM', 'SAL', 'SAH', 'DSB', 'PKTAM'].map((name) => [name, AM] as const),
  ...['FM', 'FMN', 'PKTFM', 'FM-D'].map((name) => [name, FM] as const),
  ['WFM', { ...FM, listening: 'wfm' }],
  ['CW', { listening: 'cw', modulation: 'usb', tone: 'pitch' }],
  ['CWR', { listening: 'cw', modulation: 'lsb', tone: 'pitch' }],
  ['RTTY', { ...LSB, tone: 'mark' }],
  ['RTTYR', { ...USB, tone: 'mark' }],
]);

export const findMode = (name: string): RigMode | undefined => MODES.get(name.toUpperCase());

/** A mode that is not known is taken for upper sideband. */
export const modeOf = (name: string): RigMode => findMode(name) ?? USB;
