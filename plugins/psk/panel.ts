import { clamp, type Panel, widget } from 'skywave/sdk';
import type { Station } from './station.ts';
import { nameOf } from './variants.ts';

export const panel = {
  lock: widget.lamp('Lock'),
  variant: widget.readout('Variant'),
  offset: widget.readout('Offset', 'Hz', 1),
  snr: widget.readout('SNR', 'dB'),
  quality: widget.meter('Quality', 0, 100, '%'),
  constellation: widget.xy('Constellation'),
  output: widget.text(),
  signals: widget.table('Signals', { offset: 'Hz', variant: 'Variant', snr: 'dB', text: 'Text' }),
};

/** Shows the state of a station, or that there is none. */
export function display(handles: Panel<typeof panel>, station: Station | undefined): void {
  const copied = station?.copying ? station : undefined;
  handles.lock.set(copied !== undefined);
  handles.variant.set(copied ? nameOf(copied.demodulator.keying, copied.baud) : null);
  handles.offset.set(copied?.offsetHz ?? null);
  handles.snr.set(copied?.snrDb ?? null);
  handles.quality.set(station ? clamp(100 * station.quality, 0, 100) : null);
  handles.constellation.set(station?.constellation ?? []);
}
