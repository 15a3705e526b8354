/** Auto's labels, along the top of the waterfall. */

import type { JSX } from 'preact';
import type { Band } from '../../../../sdk/detection.ts';
import { formatFrequency } from '../../../../sdk/units.ts';
import type { SignalState } from '../../../view/auto.ts';
import { middleOf, widthOf } from '../../../view/bands.ts';
import { colourOf, state, view } from '../store.ts';
import { flagRowsOf, isInView, placeOf } from './passbands.tsx';
import type { Picked } from './picker.tsx';

const SIGNS = { reading: '', waiting: ' …', pinned: ' •', dismissed: '' };

const spanOf = (range: Band): JSX.CSSProperties => ({
  left: placeOf(middleOf(range)),
  width: `${(100 * widthOf(range)) / widthOf(view.value)}%`,
});

export function Signals({ onPick }: { onPick(picked: Picked): void }): JSX.Element {
  const { auto, instances } = state.value;
  const shown = auto.signals.filter((signal) => isInView(middleOf(signal)));
  const rows = flagRowsOf(shown.map((signal) => [middleOf(signal)]));
  const colour = ({ instance }: SignalState): string => {
    const reader = instances.find(({ id }) => id === instance);
    return reader ? colourOf(reader) : '';
  };
  return (
    <div class="signals">
      {auto.unknown.map((range) => (
        <div key={`${range.lowHz} ${range.highHz}`} class="signal unknown" style={spanOf(range)} />
      ))}
      {shown.map((signal, at) => (
        <div
          key={signal.id}
          class={`signal ${signal.status} ${colour(signal)}`}
          style={{ ...spanOf(signal), '--row': rows[at][0] }}
        >
          <button
            type="button"
            title={signal.reason}
            aria-label={`${signal.plugin} at ${formatFrequency(signal.frequencyHz)}, ${signal.status}`}
            onClick={() => onPick({ signalHz: Math.round(middleOf(signal)), signalId: signal.id })}
          >
            {signal.plugin + SIGNS[signal.status]}
          </button>
        </div>
      ))}
    </div>
  );
}
