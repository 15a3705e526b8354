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

const named = (names: string, mode: RigMode): [string, RigMode][] => names.split(' ').map((name) => [name, mode]);

const MODES = new Map<string, RigMode>([
  ...named('USB PKTUSB USB-D USBD1 USBD2 USBD3 ECSSUSB ISBUSB', USB),
  ...named('LSB PKTLSB LSB-D LSBD1 LSBD2 LSBD3 ECSSLSB ISBLSB', LSB),
  ...named('AM AMN PKTAM AM-D DSB', AM),
  ...named('AMS SAM SAL SAH', { ...AM, listening: 'sam' }),
  ...named('FM FMN PKTFM PKTFMN FM-D', FM),
  ...named('WFM', { ...FM, listening: 'wfm' }),
  ...named('CW CWN', { listening: 'cw', modulation: 'usb', tone: 'pitch' }),
  ...named('CWR CW-R', { listening: 'cw', modulation: 'lsb', tone: 'pitch' }),
  ...named('RTTY', { ...LSB, tone: 'mark' }),
  ...named('RTTYR RTTY-R', { ...USB, tone: 'mark' }),
]);

export const findMode = (name: string): RigMode | undefined => MODES.get(name.toUpperCase());

/** A mode that is not known is taken for upper sideband. */
export const modeOf = (name: string): RigMode => findMode(name) ?? USB;
