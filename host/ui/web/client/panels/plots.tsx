/** The widgets that are drawn: plots and pictures. */
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Picture } from '../../../../../sdk/events.ts';
import type { WidgetValues } from '../../../../../sdk/panel.ts';

const joined = (values: ArrayLike<number>, point: (value: number, at: number) => string): string =>
  Array.from(values, point).join(' ');

export function XyPlot({ label, points }: { label: string; points: ArrayLike<number> }): JSX.Element {
  const dots = joined(points, (value, at) => (at % 2 ? `${-value}h0` : at + 1 < points.length ? `M${value}` : ''));
  return (
    <svg class="plot xy" role="img" aria-label={label} viewBox="-1.1 -1.1 2.2 2.2">
      <path class="grid" d="M-1.1 0h2.2M0-1.1v2.2" />
      <path class="dots" d={dots} />
    </svg>
  );
}

interface TraceProps {
  label: string;
  values: ArrayLike<number>;
  range: [low: number, high: number];
}

export function Trace({ label, values, range: [low, high] }: TraceProps): JSX.Element {
  return (
    <svg class="plot" role="img" aria-label={label} viewBox="0 0 1 1" preserveAspectRatio="none">
      <path class="grid" d="M0 .5h1M.5 0v1" />
      <polyline
        points={joined(
          values,
          (value, at) => `${at / Math.max(1, values.length - 1)},${(high - value) / (high - low)}`,
        )}
      />
    </svg>
  );
}

const MIN_RANGE_DB = 30;

interface SpectrumPlotProps {
  label: string;
  spectrum: WidgetValues['spectrum'] | undefined;
}

export function SpectrumPlot({ label, spectrum }: SpectrumPlotProps): JSX.Element {
  const levels = Array.from(spectrum?.levelsDb ?? []);
  const lowDb = 10 * Math.floor(Math.min(...levels) / 10);
  const highDb = Math.max(lowDb + MIN_RANGE_DB, 10 * Math.ceil(Math.max(...levels) / 10));
  return (
    <>
      <Trace label={label} values={levels} range={[lowDb, highDb]} />
      {spectrum && (
        <div class="axis">
          <span>{Math.round(spectrum.lowHz)} Hz</span>
          <span>{Math.round(spectrum.highHz)} Hz</span>
        </div>
      )}
    </>
  );
}

export function PictureView({ label, picture }: { label: string; picture: Picture | undefined }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    if (!picture) return;
    const { width, height, channels, pixels } = picture;
    const image = new ImageData(width, height);
    const step = channels === 3 ? 1 : 0;
    for (let from = 0, to = 0; from < pixels.length; from += channels, to += 4) {
      image.data[to] = pixels[from];
      image.data[to + 1] = pixels[from + step];
      image.data[to + 2] = pixels[from + 2 * step];
      image.data[to + 3] = 255;
    }
    canvas.current?.getContext('2d')?.putImageData(image, 0, 0);
  }, [picture]);
  if (!picture) return <p class="plot none">No picture yet</p>;
  return (
    <canvas ref={canvas} class="picture" role="img" aria-label={label} width={picture.width} height={picture.height} />
  );
}
