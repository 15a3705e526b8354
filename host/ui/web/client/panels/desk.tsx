/** All below the waterfall: the handle that moves the split, the list of decoders, and their panels. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { clamp } from '../../../../../sdk/dsp/math.ts';
import { counted } from '../../../../common/text.ts';
import { arranged, changeLayout, DEFAULT_SCOPE_SHARE, fullPage, layout } from '../shared/layout.ts';
import { Button, Dialog, Icon } from '../shared/parts.tsx';
import { state } from '../shared/store.ts';
import { DecoderList } from './list.tsx';
import { Panel } from './panel.tsx';

const SCOPE_SHARES = { least: 0.1, most: 0.85, step: 0.05 };

const split = (share: number): void =>
  changeLayout({ scopeShare: clamp(share, SCOPE_SHARES.least, SCOPE_SHARES.most) });

export function Splitter(): JSX.Element {
  const { scopeShare } = layout.value;
  return (
    // biome-ignore lint/a11y/useSemanticElements: an <hr> cannot be moved
    <div
      class="splitter"
      role="separator"
      tabIndex={0}
      aria-label="Height of the waterfall"
      aria-valuenow={Math.round(100 * scopeShare)}
      onPointerDown={({ currentTarget, pointerId }) => currentTarget.setPointerCapture(pointerId)}
      onPointerMove={({ currentTarget, pointerId, clientY }) => {
        if (!currentTarget.hasPointerCapture(pointerId)) return;
        const { top } = (currentTarget.previousElementSibling as Element).getBoundingClientRect();
        split((clientY - top - currentTarget.clientHeight / 2) / (currentTarget.parentElement as Element).clientHeight);
      }}
      onDblClick={() => split(DEFAULT_SCOPE_SHARE)}
      onKeyDown={(event) => {
        const steps = { ArrowUp: -1, ArrowDown: 1 }[event.key];
        if (!steps) return;
        event.preventDefault();
        split(scopeShare + steps * SCOPE_SHARES.step);
      }}
    />
  );
}

export function Desk(): JSX.Element {
  const [surveying, setSurveying] = useState(false);
  const instances = arranged.value;
  const close = (): void => setSurveying(false);
  return (
    <div class="desk">
      {instances.length > 1 && (
        <div class="index">
          <Button class="quiet" onClick={() => setSurveying(true)}>
            <Icon name="list" /> All {counted(instances.length, 'decoder')}
          </Button>
          {!surveying && <DecoderList />}
        </div>
      )}
      <section class="panels" aria-label="Decoders">
        {(fullPage.value ? [fullPage.value] : instances).map((instance) => (
          <Panel key={instance.id} instance={instance} />
        ))}
        {instances.length === 0 && (
          <p class="empty">
            <b>{state.value.auto.on ? 'Auto is looking for signals.' : 'No decoder is running.'}</b> Click a signal in
            the waterfall to read it, or drop a recording here.
          </p>
        )}
      </section>
      {surveying && (
        <Dialog title="Running decoders" onClose={close}>
          <DecoderList onChoose={close} />
        </Dialog>
      )}
    </div>
  );
}
