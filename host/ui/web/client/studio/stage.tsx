/** A scene on a canvas, and the hand that moves its layers, pans its picture and paints on it. */

import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { clamp, rounded } from '../../../../../sdk/dsp/math.ts';
import { MAX_POINTS } from '../../../../common/view/patterns.ts';
import { type Layer, macroValues, sizeFor } from '../../../../common/view/studio.ts';
import type { Ready } from '../../../../common/view/studio-schemas.ts';
import type { Box } from '../../../../services/gallery/edits.ts';
import { type Pen, paintScene, pictureExtent, picturesOf } from '../../../../services/transmit/studio/paint.ts';
import { manifestOf } from '../shared/store.ts';
import { arrivals, bitmapOf } from './bitmaps.ts';
import { addLayer, brush, changeLayer, changeScene, draft, endGesture, removeLayer, selected } from './draft.ts';
import { studio, transmitter } from './state.ts';

type Point = [x: number, y: number];

const MAX_PREVIEW_PIXELS = 900;
const CLOCK_MS = 10_000;
const STEP = 0.01;
const ARROWS: Record<string, Point | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Paints only when what it shows has changed, and gives each layer's place. */
function usePainting(ready: Ready, maxPixels: number): [{ current: HTMLCanvasElement | null }, Box[]] {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [boxes, setBoxes] = useState<Box[]>([]);
  const { plugin, format: name, scene } = ready;
  const format = manifestOf(plugin)?.sending?.formats.find((one) => one.name === name) ?? {};
  const filled = macroValues(transmitter.value.settings, studio.value.partner, name ?? plugin, true);
  const macros = { ...filled, call: filled.call || '{call}', mycall: filled.mycall || '{mycall}' };
  const bitmaps = picturesOf(scene).map(bitmapOf);
  const { width, height } = sizeFor(format, scene, bitmaps[0] ?? { width: 4, height: 3 });
  const shown = JSON.stringify([
    width,
    height,
    macros,
    arrivals.value,
    studio.value.partner.receivedPicture,
    studio.value.heard[0]?.entry,
  ]);
  useEffect(() => {
    const scale = Math.min(1, maxPixels / Math.max(width, height));
    const sized = Object.assign(canvas.current as HTMLCanvasElement, {
      width: Math.ceil(scale * width),
      height: Math.ceil(scale * height),
    });
    const places = paintScene(sized.getContext('2d', { willReadFrequently: true }) as Pen, scene, { bitmapOf, macros });
    const [across, down] = [sized.width, sized.height];
    setBoxes(
      places.map((box) => ({
        left: box.left / across,
        top: box.top / down,
        width: box.width / across,
        height: box.height / down,
      })),
    );
    sized.parentElement?.style.setProperty('--shape', `${width / height}`);
  }, [scene, shown]);
  return [canvas, boxes];
}

export const Thumbnail = ({ ready }: { ready: Ready }): JSX.Element => <canvas ref={usePainting(ready, 240)[0]} />;

/** A frame is taken by its rim, and paint by its strokes, so that what lies within can still be reached. */
function isHit(layer: Layer, { left, top, width, height }: Box, [x, y]: Point): boolean {
  if (layer.kind === 'frame') return Math.min(x, y, 1 - x, 1 - y) < layer.size;
  if (layer.kind !== 'paint') return x >= left && x <= left + width && y >= top && y <= top + height;
  return layer.strokes.some(({ points, width: reach }) =>
    points.some(
      (across, at) => at % 2 === 0 && Math.hypot(layer.x + across - x, layer.y + points[at + 1] - y) < reach + 2 * STEP,
    ),
  );
}

function moved(layer: Layer, [across, down]: Point): object {
  const within = (share: number): number =>
    rounded(clamp(share, layer.kind === 'text' ? -0.1 : -0.95, layer.kind === 'text' ? 1 : 0.97), 4);
  return { ...('x' in layer && { x: within(layer.x + across) }), ...('y' in layer && { y: within(layer.y + down) }) };
}

function beginStroke(start: Point): (point: Point) => void {
  const { colour, width } = brush.value;
  const chosen = draft.value.scene.layers[selected.value ?? -1];
  const layer = chosen?.kind === 'paint' ? chosen : { kind: 'paint' as const, x: 0, y: 0, strokes: [] };
  const index = layer === chosen ? (selected.value as number) : addLayer(layer, 'drag');
  const points: number[] = [];
  const extend = ([x, y]: Point): void => {
    if (points.length < 2 * MAX_POINTS)
      points.push(rounded(clamp(x, -1, 2) - layer.x, 3), rounded(clamp(y, -1, 2) - layer.y, 3));
    changeLayer(index, { strokes: [...layer.strokes, { colour, width, points: [...points] }] }, 'drag');
  };
  extend(start);
  return extend;
}

function beginPan([fromX, fromY]: Point, canvas: HTMLCanvasElement): (point: Point) => void {
  const { scene } = draft.value;
  const bitmap = bitmapOf(scene.picture);
  const [width, height] = bitmap ? pictureExtent(scene, bitmap, canvas) : [0, 0];
  const panned = (from: number, share: number, slack: number): number =>
    Math.abs(slack) < 0.005 ? from : clamp(from + share / slack, 0, 1);
  return ([x, y]) =>
    changeScene(
      {
        panX: panned(scene.panX, x - fromX, 1 - width / canvas.width),
        panY: panned(scene.panY, y - fromY, 1 - height / canvas.height),
      },
      'drag',
    );
}

export function Stage(): JSX.Element {
  const [canvas, boxes] = usePainting(draft.value, MAX_PREVIEW_PIXELS);
  const drag = useRef<((point: Point) => void) | undefined>(undefined);
  useEffect(() => {
    const timer = setInterval(() => arrivals.value++, CLOCK_MS);
    return () => clearInterval(timer);
  }, []);
  const { layers, zoom } = draft.value.scene;
  const index = selected.value ?? -1;

  function pointOf({ clientX, clientY }: PointerEvent): Point {
    const { left, top, width, height } = (canvas.current as HTMLCanvasElement).getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height];
  }
  function grab(event: JSX.TargetedPointerEvent<HTMLElement>): void {
    if (event.button !== 0) return;
    const from = pointOf(event);
    event.currentTarget.setPointerCapture(event.pointerId);
    endGesture();
    if (brush.value.on) {
      drag.current = beginStroke(from);
      return;
    }
    const sizing = (event.target as HTMLElement).classList.contains('handle');
    const hit = sizing ? index : layers.findLastIndex((layer, at) => boxes[at] && isHit(layer, boxes[at], from));
    const layer = layers[hit];
    selected.value = layer && hit;
    if (!layer) drag.current = beginPan(from, canvas.current as HTMLCanvasElement);
    else if (sizing && 'size' in layer) {
      drag.current = ([, y]) =>
        changeLayer(
          hit,
          { size: rounded(clamp(layer.size * (1 + (y - from[1]) / boxes[hit].height), 0.02, 1), 4) },
          'drag',
        );
    } else if (layer.kind !== 'frame')
      drag.current = ([x, y]) => changeLayer(hit, moved(layer, [x - from[0], y - from[1]]), 'drag');
  }
  function press(event: KeyboardEvent): void {
    const arrow = ARROWS[event.key];
    const step = event.shiftKey ? 5 * STEP : STEP;
    if (!layers[index]) return;
    if (arrow) changeLayer(index, moved(layers[index], [step * arrow[0], step * arrow[1]]), `keys-${index}`);
    else if (event.key === 'Delete' || event.key === 'Backspace') removeLayer(index);
    else return;
    event.preventDefault();
  }
  function wheel(event: WheelEvent): void {
    event.preventDefault();
    changeScene({ zoom: rounded(clamp(zoom * 1.1 ** -Math.sign(event.deltaY), 1, 8), 3) }, 'wheel');
  }
  const box = layers[index] && boxes[index];
  const percent = (share: number): string => `${100 * share}%`;
  return (
    <div
      class={`easel ${brush.value.on ? 'painting' : ''}`}
      role="application"
      aria-label="The picture to send"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: its keys move the chosen layer
      tabIndex={0}
      onPointerDown={grab}
      onPointerMove={(event) => drag.current?.(pointOf(event))}
      onLostPointerCapture={() => {
        drag.current = undefined;
      }}
      onKeyDown={press}
      onWheel={wheel}
    >
      <canvas ref={canvas} />
      {box && !brush.value.on && (
        <div
          class="marquee"
          style={{
            left: percent(box.left),
            top: percent(box.top),
            width: percent(box.width),
            height: percent(box.height),
          }}
        >
          {['text', 'picture', 'bar'].includes(layers[index].kind) && <i class="handle" title="Drag to resize" />}
        </div>
      )}
    </div>
  );
}
