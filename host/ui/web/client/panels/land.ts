/** The coasts of the world, from Natural Earth, as an SVG path in degrees with north up. */
import { feature } from 'topojson-client';
import world from 'world-atlas/land-110m.json' with { type: 'json' };

type Topology = Parameters<typeof feature>[0];

const topology = world as unknown as Topology;
const { features } = feature(topology, topology.objects.land) as GeoJSON.FeatureCollection<GeoJSON.MultiPolygon>;

function ringPath(ring: GeoJSON.Position[]): string {
  // A coast that crosses the date line runs on past it, and is drawn a second time a turn away.
  let lastX = ring[0][0];
  const points = ring.map(([longitude, latitude]) => {
    lastX = longitude + 360 * Math.round((lastX - longitude) / 360);
    return [lastX, -latitude];
  });
  if (Math.abs(lastX - ring[0][0]) > 180) points.push([lastX, 90], [ring[0][0], 90]);
  const turns = points.some(([x]) => Math.abs(x) > 180) ? [-360, 0, 360] : [0];
  return turns
    .map((turn) => `M${points.map(([x, y]) => `${(x + turn).toFixed(2)} ${y.toFixed(2)}`).join(' ')}z`)
    .join('');
}

export const LAND = features.flatMap(({ geometry }) => geometry.coordinates.flat().map(ringPath)).join('');
