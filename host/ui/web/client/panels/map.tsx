import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { clamp } from '../../../../../sdk/dsp/math.ts';
import type { MapMarker } from '../../../../../sdk/panel.ts';

/** The coasts are too coarse for a closer look. */
const MIN_DEGREES = 30;
/** A name's size, where the map is 360 wide. */
const LETTER_WIDTH = 5.6;
const LINE_HEIGHT = 10;

/** Twice as wide as high, around all the markers. */
function frame(markers: readonly MapMarker[]): [x: number, y: number, width: number] {
  if (markers.length === 0) return [-180, -90, 360];
  const [xs, ys] = [markers.map(({ longitude }) => longitude), markers.map(({ latitude }) => -latitude)];
  const extent = (values: number[]): number => Math.max(...values) - Math.min(...values);
  const width = Math.min(360, Math.max(MIN_DEGREES, 1.5 * extent(xs), 3 * extent(ys)));
  const start = (values: number[], size: number, limit: number): number =>
    clamp(Math.min(...values) + (extent(values) - size) / 2, -limit, limit - size);
  return [start(xs, width, 180), start(ys, width / 2, 90), width];
}

/** The markers whose names fit, the earlier ones first. The rest show theirs under the pointer. */
function named(markers: readonly MapMarker[], scale: number): Set<MapMarker> {
  const placed: MapMarker[] = [];
  const covers = (left: MapMarker, right: MapMarker): boolean =>
    right.longitude >= left.longitude &&
    right.longitude - left.longitude < scale * LETTER_WIDTH * (left.label.length + 1);
  for (const one of markers) {
    const clashes = (other: MapMarker): boolean =>
      Math.abs(one.latitude - other.latitude) < scale * LINE_HEIGHT && (covers(one, other) || covers(other, one));
    if (!placed.some(clashes)) placed.push(one);
  }
  return new Set(placed);
}

export function MapView({ label, markers }: { label: string; markers: readonly MapMarker[] }): JSX.Element {
  const [land, setLand] = useState('');
  useEffect(() => void import('./land.ts').then(({ LAND }) => setLand(LAND)), []);
  const [x, y, width] = frame(markers);
  const withName = named(markers, width / 360);
  return (
    <svg class="plot map" role="img" aria-label={label} viewBox={`${x} ${y} ${width} ${width / 2}`}>
      <path class="land" d={land} />
      {markers.map(({ latitude, longitude, label: name }, at) => (
        <g key={at} transform={`translate(${longitude} ${-latitude}) scale(${width / 360})`}>
          <circle r="3">
            <title>{name}</title>
          </circle>
          {withName.has(markers[at]) && (
            <text x="6" y="3.5">
              {name}
            </text>
          )}
        </g>
      ))}
    </svg>
  );
}
