import type { Analogue } from '../common/view/auto.ts';
import type { Signal } from './signal.ts';

/** About how well each kind's frequency is measured. */
const STEP_HZ: Record<Analogue, number> = {
  am: 1,
  carrier: 1,
  spur: 1,
  'narrow-fm': 100,
  'fm-broadcast': 10_000,
  'usb-voice': 50,
  'lsb-voice': 50,
};

/** Where the dial goes to hear an analogue signal. */
export function dialOf({ measurement, peakHz }: Signal): number {
  const stepHz = STEP_HZ[measurement?.analogue ?? 'carrier'];
  return stepHz * Math.round(peakHz / stepHz);
}
