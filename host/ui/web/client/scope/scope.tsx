import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { clamp } from '../../../../../sdk/dsp/math.ts';
import { formatFrequency } from '../../../../../sdk/units.ts';
import { widthOf } from '../../../../common/view/bands.ts';
import { LINES_PER_SECOND, MAX_POINTS } from '../../../../common/view/frames.ts';
import { dialFor, onRaster, signalAt } from '../../../../common/view/listening.ts';
import { roundStep } from '../../../../common/view/scale.ts';
import { command } from '../shared/api.ts';
import { viewPoints } from '../shared/connection.ts';
import { lines } from '../shared/lines.ts';
import { IconButton } from '../shared/parts.tsx';
import { listen, listening, state, tuneDial, view, withinBand } from '../shared/store.ts';
import { Gestures, panBy, zoomBy } from './gestures.ts';
import { Painter } from './painter.ts';
import { isInView, keyStepHz, Passbands, placeOf } from './passbands.tsx';
import { type Picked, Picker } from './picker.tsx';
import { Signals } from './signals.tsx';

/** How far a click may miss its signal. */
const REACH_PIXELS = { mouse: 8, touch: 18 };
/** A click nearer than this to the waterfall's top means the present. */
const PRESENT_SECONDS = 1;
const MIN_POINTS = 256;

function Cursor({ hz }: { hz: { value: number | undefined } }): JSX.Element | null {
  if (hz.value === undefined || !isInView(hz.value)) return null;
  const stepHz = roundStep(widthOf(view.value) / 4000);
  return (
    <div class="cursor" style={{ left: placeOf(hz.value) }}>
      <span>{formatFrequency(stepHz * Math.round(hz.value / stepHz))}</span>
    </div>
  );
}

export function Scope(): JSX.Element {
  const surface = useRef<HTMLDivElement>(null);
  const picked = useSignal<Picked | undefined>(undefined);
  const hoverHz = useSignal<number | undefined>(undefined);
  const element = (): HTMLDivElement => surface.current as HTMLDivElement;

  /** A line of the waterfall is a pixel high. */
  const secondsAbove = (clientY: number): number =>
    (clientY - (element().querySelector('.waterfall') as Element).getBoundingClientRect().top) / LINES_PER_SECOND;

  async function pick(nearHz: number, reachHz: number, clickedSeconds = 0): Promise<void> {
    const { source, rewindSeconds } = state.value;
    const backSeconds = clickedSeconds < PRESENT_SECONDS || source.ended ? 0 : Math.min(clickedSeconds, rewindSeconds);
    const query = `nearHz=${nearHz}&reachHz=${reachHz}&backSeconds=${backSeconds}`;
    const found = await command<{ frequencyHz: number | null }>('GET', `signal?${query}`);
    const signalHz = withinBand(found?.frequencyHz ?? nearHz);
    picked.value = { signalHz, seconds: backSeconds ? source.seconds - backSeconds : undefined };
    // Here the dial is a rig's, and turning it would take the signal away.
    if (state.value.rig && state.value.source.kind === 'audio') return;
    const { mode, stepHz } = listening.value;
    listen({ frequencyHz: withinBand(onRaster(dialFor(signalHz, mode), stepHz)) });
  }
  const gestures: Gestures = useMemo(() => {
    const reachHz = (type: string): number => gestures.hzPerPixel * REACH_PIXELS[type === 'touch' ? type : 'mouse'];
    return new Gestures(element, ({ clientX, clientY, pointerType }) =>
      pick(gestures.hzAt(clientX), reachHz(pointerType), secondsAbove(clientY)),
    );
  }, []);

  useEffect(() => {
    const [spectrum, waterfall] = Array.from(element().querySelectorAll('canvas'));
    const painter = new Painter(spectrum, waterfall);
    let frame = requestAnimationFrame(function draw(nowMs) {
      const pixels = Math.round(waterfall.clientWidth * Math.min(2, devicePixelRatio));
      viewPoints.value = clamp(pixels, MIN_POINTS, MAX_POINTS);
      lines.advance(nowMs);
      painter.paint(view.value, viewPoints.value);
      frame = requestAnimationFrame(draw);
    });
    return () => cancelAnimationFrame(frame);
  }, []);

  const heardHz = (): number => signalAt(listening.value);
  const zoom = (factor: number): void => zoomBy(factor, isInView(heardHz()) ? heardHz() : undefined);
  const showAll = (): void => zoomBy(0);
  const onKeyDown = (event: KeyboardEvent): void => {
    const { frequencyHz, stepHz } = listening.value;
    const move = (direction: number) => () =>
      event.shiftKey
        ? panBy((direction * widthOf(view.value)) / 8)
        : tuneDial(stepHz ? onRaster(frequencyHz, stepHz, direction) : frequencyHz + 5 * direction * keyStepHz());
    const action = {
      ArrowLeft: move(-1),
      ArrowRight: move(1),
      '+': () => zoom(2),
      '=': () => zoom(2),
      '-': () => zoom(0.5),
      0: showAll,
      Enter: () => pick(heardHz(), REACH_PIXELS.mouse * gestures.hzPerPixel),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };

  const { ended, name } = state.value.source;
  return (
    <section class="scope" aria-label="Spectrum and waterfall">
      <div
        ref={surface}
        class="surface"
        role="application"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it is worked by keys
        tabIndex={0}
        aria-label="Waterfall. Arrows tune, and with Shift pan; plus, minus and zero zoom; Enter offers decoders."
        onKeyDown={onKeyDown}
        onWheel={gestures.wheel}
        onPointerDown={gestures.down}
        onPointerUp={gestures.up}
        onPointerCancel={gestures.up}
        onPointerMove={(event) => {
          gestures.move(event);
          hoverHz.value = event.pointerType === 'mouse' ? gestures.hzAt(event.clientX) : undefined;
        }}
        onPointerLeave={() => {
          hoverHz.value = undefined;
        }}
      >
        <canvas class="spectrum" />
        <canvas class="waterfall" />
        <Passbands gestures={gestures} />
        <Cursor hz={hoverHz} />
      </div>
      <Signals
        onPick={(signal) => {
          picked.value = signal;
        }}
      />
      <div class="zoom">
        <span class="reading" title="The width in view">
          {formatFrequency(Number(widthOf(view.value).toPrecision(3)))}
        </span>
        <IconButton icon="minus" label="Zoom out" onClick={() => zoom(0.5)} />
        <IconButton icon="add" label="Zoom in" onClick={() => zoom(2)} />
        <IconButton icon="fit" label="Show the whole band" onClick={showAll} />
      </div>
      {ended && <p class="ended">{name} has ended.</p>}
      {picked.value && isInView(picked.value.signalHz) && (
        <Picker
          key={JSON.stringify(picked.value)}
          picked={picked.value}
          onClose={() => {
            picked.value = undefined;
            element().focus({ preventScroll: true });
          }}
        />
      )}
    </section>
  );
}
