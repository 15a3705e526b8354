/** Draws all that lies on the map into one canvas: thousands of elements could not be panned smoothly. */
import { metresBetween, type Position, pathBetween, positionAfter } from '../../../../../sdk/locator.ts';
import type { MapDrawing, TrackKind, TrackSymbol } from '../../../../../sdk/track.ts';
import { printable } from '../../../../common/text.ts';
import { roundStep } from '../../../../common/view/scale.ts';
import { TRAIL_STRIDE, type Trail } from '../../../../common/view/track.ts';
import { mercatorX, mercatorY, nearestTurn } from './mercator.ts';
import { SYMBOLS, turns, windBarb } from './symbols.ts';

export interface MapObject extends Position, MapDrawing {
  key: string;
  name: string;
  kind?: TrackKind;
  symbol?: TrackSymbol;
  headingDegrees?: number;
  alert?: string;
  stale?: boolean;
  trail?: Trail;
}

export interface Scene {
  objects: readonly MapObject[];
  chosenKey?: string;
  /** The station, with range rings about it. */
  home?: Position;
  /** The points of the distance tool. */
  measured?: readonly Position[];
}

/** The canvas in the world, in pixels. */
export interface Frame {
  worldPixels: number;
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Placed {
  object: MapObject;
  x: number;
  y: number;
}

const TINTS: Record<TrackKind, string> = {
  aircraft: '--tint-1',
  ship: '--tint-3',
  balloon: '--tint-0',
  station: '--tint-2',
  warning: '--tint-5',
};
const EQUATOR_METRES = 40_075_000;
const RINGS = 5;
const MIN_RING_PIXELS = 90;
/** Trails are shortened so that all of them together have no more points than this. */
const MAX_TRAIL_POINTS = 6000;
/** So many may cover others: the chosen object's, and those with an alert. */
const MAX_FORCED_LABELS = 2;
const MAX_LABELS = 300;
/** Room for a weather station's name and its values. */
const MAX_LABEL_LENGTH = 50;
const SYMBOL_RADIUS = 10;
/** Among more objects than this, symbols are drawn smaller. */
const CROWD = 400;
/** Labels and symbols take up whole cells of this size. */
const CELL_PIXELS = 3.5;
const ARC_POINTS = 90;

/** Which cells of the canvas are taken. */
class Space {
  private readonly columns: number;
  private readonly taken: Uint8Array;

  constructor({ width, height }: Frame) {
    this.columns = Math.ceil(width / CELL_PIXELS);
    this.taken = new Uint8Array(this.columns * Math.ceil(height / CELL_PIXELS));
  }

  /** Takes a box about this centre. Unless it is `forced`, it takes nothing and gives false where any of it is taken. */
  take(x: number, y: number, width: number, height: number, forced = false): boolean {
    const cell = (pixels: number): number => Math.round(pixels / CELL_PIXELS);
    const [first, end] = [Math.max(0, cell(x - width / 2)), Math.min(this.columns, cell(x + width / 2))];
    const rows: Uint8Array[] = [];
    for (let row = Math.max(0, cell(y - height / 2)); row < cell(y + height / 2); row++)
      rows.push(this.taken.subarray(row * this.columns + first, row * this.columns + Math.max(first, end)));
    if (!forced && rows.some((row) => row.includes(1))) return false;
    for (const row of rows) row.fill(1);
    return true;
  }
}

const distanceText = (metres: number): string => (metres < 1000 ? `${metres} m` : `${metres / 1000} km`);

export class Painter {
  private readonly space: Space;
  private readonly colours = new Map<string, string>();

  constructor(
    private readonly pen: CanvasRenderingContext2D,
    private readonly frame: Frame,
    private readonly style: CSSStyleDeclaration,
  ) {
    this.space = new Space(frame);
    Object.assign(pen, {
      font: `500 11px ${style.fontFamily}`,
      textAlign: 'center',
      textBaseline: 'middle',
      lineJoin: 'round',
    });
  }

  /** Gives where the objects in view are. */
  paint({ objects, chosenKey, home, measured = [] }: Scene): Placed[] {
    const { width, height } = this.frame;
    const rank = ({ object }: Placed): number =>
      object.key === chosenKey ? 0 : object.alert ? 1 : object.stale ? 3 : 2;
    const placed = objects
      .map((object) => ({ object, ...this.place(object) }))
      .filter(({ x, y }) => x >= 0 && x < width && y >= 0 && y < height)
      .sort((a, b) => rank(a) - rank(b));
    const size = placed.length > CROWD ? 0.65 : 1;
    if (home) this.drawRings(home);
    for (const object of objects) this.drawOutline(object, object.key === chosenKey);
    this.drawTrails(placed, chosenKey);
    for (const one of placed.toReversed()) this.drawSymbol(one, size, one.object.key === chosenKey);
    this.drawMeasured(measured);
    let labels = 0;
    for (const one of placed)
      if (labels < MAX_LABELS && this.drawLabel(one, size, rank(one) < 2 && labels < MAX_FORCED_LABELS)) labels++;
    return placed;
  }

  private colour(name: string): string {
    if (!this.colours.has(name)) this.colours.set(name, this.style.getPropertyValue(name));
    return this.colours.get(name) as string;
  }

  private tintOf({ alert, kind }: MapObject): string {
    return this.colour(alert ? '--bad' : kind ? TINTS[kind] : '--tint');
  }

  /** On the turn of the world that is nearest to `nearX`. */
  private place({ latitude, longitude }: Position, nearX = this.frame.width / 2): { x: number; y: number } {
    const { worldPixels, left, top } = this.frame;
    const x = nearestTurn(mercatorX(longitude), (left + nearX) / worldPixels);
    return { x: x * worldPixels - left, y: mercatorY(latitude) * worldPixels - top };
  }

  private trace(positions: readonly Position[]): void {
    let lastX: number | undefined;
    for (const position of positions) {
      const { x, y } = this.place(position, lastX);
      if (lastX === undefined) this.pen.moveTo(x, y);
      else this.pen.lineTo(x, y);
      lastX = x;
    }
  }

  private stroke(strokeStyle: string, lineWidth: number, globalAlpha = 1): void {
    Object.assign(this.pen, { strokeStyle, lineWidth, globalAlpha }).stroke();
    this.pen.globalAlpha = 1;
    this.pen.beginPath();
  }

  private write(text: string, x: number, y: number, fillStyle: string): void {
    Object.assign(this.pen, { fillStyle, strokeStyle: this.colour('--sea'), lineWidth: 3 }).strokeText(text, x, y);
    this.pen.fillText(text, x, y);
  }

  private drawRings(home: Position): void {
    const metresPerPixel = (EQUATOR_METRES * Math.cos((home.latitude * Math.PI) / 180)) / this.frame.worldPixels;
    const step = roundStep(Math.min(EQUATOR_METRES / 20, MIN_RING_PIXELS * metresPerPixel));
    const { x, y } = this.place(home);
    for (let metres = step; metres <= RINGS * step; metres += step) {
      this.trace(
        Array.from({ length: ARC_POINTS + 1 }, (_, at) => positionAfter(home, (360 * at) / ARC_POINTS, metres)),
      );
      this.stroke(this.colour('--faint'), 1, 0.55);
      const mark = this.place(positionAfter(home, home.latitude < 0 ? 0 : 180, metres), x);
      this.write(distanceText(metres), mark.x, mark.y, this.colour('--muted'));
      this.space.take(mark.x, mark.y, 44, 14, true);
    }
    this.pen.arc(x, y, 5, 0, 2 * Math.PI);
    this.stroke(this.colour('--accent'), 2.5);
    this.space.take(x, y, 14, 14, true);
  }

  private drawTrails(placed: readonly Placed[], chosenKey: string | undefined): void {
    const points = Math.floor(MAX_TRAIL_POINTS / placed.length);
    for (const { object } of placed) {
      const isChosen = object.key === chosenKey;
      const { trail = [] } = object;
      const positions: Position[] = [object];
      const first = isChosen ? 0 : Math.max(0, trail.length - TRAIL_STRIDE * points);
      for (let at = trail.length - TRAIL_STRIDE; at >= first; at -= TRAIL_STRIDE)
        positions.push({ latitude: trail[at], longitude: trail[at + 1] });
      if (positions.length < 2) continue;
      this.trace(positions);
      this.stroke(this.tintOf(object), isChosen ? 2.5 : 1, isChosen ? 1 : 0.55);
    }
  }

  private drawOutline(object: MapObject, isChosen: boolean): void {
    const { outline } = object;
    if (!outline) return;
    this.trace(outline.map(([latitude, longitude]) => ({ latitude, longitude })));
    if (`${outline[0]}` === `${outline.at(-1)}`)
      Object.assign(this.pen, { fillStyle: this.tintOf(object), globalAlpha: 0.15 }).fill();
    this.stroke(this.tintOf(object), isChosen ? 2.5 : 1.2);
  }

  private drawWind({ object, x, y }: Placed, size: number): void {
    const { pen } = this;
    const { lines, pennants } = windBarb(object.windKnots ?? 0, object.latitude < 0);
    const angle = ((object.windFromDegrees ?? 0) * Math.PI) / 180;
    pen.save();
    pen.translate(x, y);
    pen.scale(size, size);
    pen.rotate(angle);
    Object.assign(pen, { strokeStyle: this.tintOf(object), fillStyle: this.tintOf(object), lineWidth: 1.3 });
    pen.stroke(lines);
    pen.fill(pennants);
    pen.restore();
    this.space.take(x + 19 * size * Math.sin(angle), y - 19 * size * Math.cos(angle), 16 * size, 16 * size, true);
  }

  private drawSymbol({ object, x, y }: Placed, size: number, isChosen: boolean): void {
    const { pen } = this;
    const { headingDegrees, stale } = object;
    const hasWind = typeof object.windKnots === 'number';
    const symbol = hasWind ? 'dot' : (object.symbol ?? 'dot');
    if (hasWind) this.drawWind({ object, x, y }, size);
    if (isChosen) {
      pen.arc(x, y, SYMBOL_RADIUS + 5, 0, 2 * Math.PI);
      this.stroke(this.colour('--text'), 1.5);
    }
    // An outline that points somewhere would be a lie while the heading is not known.
    const isLost = headingDegrees === undefined && (symbol === 'ship' || symbol === 'vehicle');
    const outline = SYMBOLS[isLost ? 'dot' : symbol];
    pen.save();
    pen.translate(x, y);
    pen.scale(size, size);
    if (turns(symbol)) pen.rotate(((headingDegrees ?? 0) * Math.PI) / 180);
    Object.assign(pen, { globalAlpha: stale ? 0.45 : 1, fillStyle: this.tintOf(object) });
    if (size === 1) Object.assign(pen, { strokeStyle: this.colour('--sea'), lineWidth: 2 }).stroke(outline);
    pen.fill(outline, symbol === 'warning' ? 'evenodd' : 'nonzero');
    pen.restore();
    const across = size * (symbol === 'dot' ? 8 : 16);
    this.space.take(x, y, across, across, true);
  }

  /** Beside the symbol, on the first side that has room. */
  private drawLabel({ object, x, y }: Placed, size: number, forced: boolean): boolean {
    const reach = size * (object.symbol && object.symbol !== 'dot' ? SYMBOL_RADIUS + 4 : 9) + (forced ? 5 : 0);
    const { name } = object;
    const text = printable(name.length > MAX_LABEL_LENGTH ? `${name.slice(0, MAX_LABEL_LENGTH - 1)}…` : name);
    const { width } = this.pen.measureText(text);
    const sides = [
      [reach + width / 2, 0],
      [-reach - width / 2, 0],
      [0, reach + 5],
      [0, -reach - 5],
    ];
    const side = sides.find(([right, down]) => this.space.take(x + right, y + down, width + 2, 14, forced));
    if (side) this.write(text, x + side[0], y + side[1], this.colour(object.stale ? '--muted' : '--text'));
    return side !== undefined;
  }

  private drawMeasured(points: readonly Position[]): void {
    for (const [at, to] of points.entries()) {
      const from = points[at - 1] ?? to;
      const [metres, { bearingDegrees }] = [metresBetween(from, to), pathBetween(from, to)];
      const arc = Array.from({ length: ARC_POINTS }, (_, step) =>
        positionAfter(from, bearingDegrees, (metres * step) / ARC_POINTS),
      );
      // The bearing is rounded, so the arc stops short and is joined to its end.
      this.trace([...arc.slice(0, 0.9 * ARC_POINTS), to]);
      this.stroke(this.colour('--accent'), 2);
      const { x, y } = this.place(to);
      this.pen.arc(x, y, 3, 0, 2 * Math.PI);
      this.stroke(this.colour('--accent'), 2);
    }
  }
}
