/** Draws a scene. The page and the host both run it, so that what is sent is what was seen. */

import { fillMacros, type Layer, type MacroValues, type Scene } from '../../../common/view/studio.ts';
import type { Box } from '../../gallery/edits.ts';

export type Pen = CanvasRenderingContext2D;
export type Bitmap = CanvasImageSource & { width: number; height: number };

export interface Materials {
  /** Undefined for a picture that cannot be had, which is then left out. */
  bitmapOf(id: string): Bitmap | undefined;
  macros: MacroValues;
}

type Of<Kind extends Layer['kind']> = Extract<Layer, { kind: Kind }>;

export const FONTS = {
  sans: '"Inter Variable", "DejaVu Sans", sans-serif',
  mono: '"JetBrains Mono Variable", "DejaVu Sans Mono", monospace',
  serif: 'Georgia, "DejaVu Serif", "Times New Roman", serif',
};
const LINE_SPACING = 1.1;
/** Where the baseline lies in a line. Browsers and Skia do not agree on `textBaseline`. */
const BASELINE = 0.86;
const MARGIN = 0.02;

/** How large the scene's picture is drawn, once it is turned. */
export function pictureExtent(scene: Scene, bitmap: Bitmap, frame: Pick<Box, 'width' | 'height'>): [number, number] {
  const [width, height] = scene.quarterTurns % 2 ? [bitmap.height, bitmap.width] : [bitmap.width, bitmap.height];
  const scale = scene.zoom * (scene.whole ? Math.min : Math.max)(frame.width / width, frame.height / height);
  return [scale * width, scale * height];
}

function paintPicture(pen: Pen, scene: Scene, bitmap: Bitmap): void {
  const { canvas } = pen;
  const [width, height] = pictureExtent(scene, bitmap, canvas);
  pen.translate((canvas.width - width) * scene.panX + width / 2, (canvas.height - height) * scene.panY + height / 2);
  pen.scale(scene.mirror ? -1 : 1, 1);
  pen.rotate((scene.quarterTurns * Math.PI) / 2);
  const [across, down] = scene.quarterTurns % 2 ? [height, width] : [width, height];
  pen.drawImage(bitmap, -across / 2, -down / 2, across, down);
}

function adjustColours(pen: Pen, { brightness, contrast, saturation, warmth, gamma }: Scene): void {
  if (!brightness && !contrast && !saturation && !warmth && gamma === 1) return;
  const curve = new Float32Array(256).map(
    (_, level) => 255 * (((level / 255) ** (1 / gamma) - 0.5) * 3 ** contrast + 0.5 + brightness / 2),
  );
  const image = pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
  const { data } = image;
  for (let at = 0; at < data.length; at += 4) {
    const [red, green, blue] = [curve[data[at]], curve[data[at + 1]], curve[data[at + 2]]];
    const grey = 0.299 * red + 0.587 * green + 0.114 * blue;
    data[at] = (grey + (red - grey) * (1 + saturation)) * (1 + warmth / 4);
    data[at + 1] = grey + (green - grey) * (1 + saturation);
    data[at + 2] = (grey + (blue - grey) * (1 + saturation)) * (1 - warmth / 4);
  }
  pen.putImageData(image, 0, 0);
}

/** Text that a long call sign makes too wide is squeezed into the picture. */
function paintText(pen: Pen, layer: Of<'text'>, { macros }: Materials): Box {
  const { width, height } = pen.canvas;
  const pixels = layer.size * height;
  const lines = fillMacros(layer.text, macros)
    .split('\n')
    .map((text) => text.trim());
  const before = { left: 0, center: 0.5, right: 1 }[layer.align];
  const room = Math.min(
    before ? (layer.x - MARGIN) / before : 9,
    before < 1 ? (1 - MARGIN - layer.x) / (1 - before) : 9,
  );
  pen.font = `${layer.bold ? 800 : 400} ${pixels.toFixed(1)}px ${FONTS[layer.font]}`;
  const natural = Math.max(pixels / 2, ...lines.map((text) => pen.measureText(text).width));
  const squeeze = Math.min(1, Math.max(0.5, (room * width) / natural));
  Object.assign(pen, { textAlign: layer.align, lineWidth: Math.max(2, pixels / 6), lineJoin: 'round' });
  pen.translate(layer.x * width, layer.y * height);
  pen.scale(squeeze, 1);
  const draw = (fill: string, outline: string | null, offset: number): void => {
    Object.assign(pen, { fillStyle: fill, strokeStyle: outline ?? fill });
    for (const [row, text] of lines.entries()) {
      const y = offset + (row * LINE_SPACING + BASELINE) * pixels;
      if (outline) pen.strokeText(text, offset, y);
      pen.fillText(text, offset, y);
    }
  };
  if (layer.shadow) draw('#101010', layer.outline && '#101010', Math.max(1, pixels / 14));
  draw(layer.colour, layer.outline, 0);
  const across = squeeze * natural;
  return {
    left: layer.x * width - before * across,
    top: layer.y * height,
    width: across,
    height: (1 + (lines.length - 1) * LINE_SPACING) * pixels,
  };
}

function paintBar(pen: Pen, layer: Of<'bar'>, materials: Materials): Box {
  const { width, height } = pen.canvas;
  const box = { left: 0, top: Math.round(layer.y * height), width, height: Math.round(layer.size * height) };
  const scale = pen.createLinearGradient(0, 0, width, 0);
  scale.addColorStop(0, '#000000');
  scale.addColorStop(1, '#ffffff');
  pen.fillStyle = layer.background ?? scale;
  pen.fillRect(0, box.top, width, box.height);
  const lettering = { kind: 'text', align: 'left', font: 'sans', bold: true, outline: null, shadow: false } as const;
  const { text, colour, size, y } = layer;
  paintText(pen, { ...lettering, text, colour, x: MARGIN, y: y + 0.08 * size, size: 0.84 * size }, materials);
  return box;
}

function paintFrame(pen: Pen, { size, colour }: Of<'frame'>): Box {
  const { width, height } = pen.canvas;
  Object.assign(pen, { strokeStyle: colour, lineWidth: 2 * Math.max(1, Math.round(size * height)) });
  pen.strokeRect(0, 0, width, height);
  return { left: 0, top: 0, width, height };
}

function paintStrokes(pen: Pen, { x, y, strokes }: Of<'paint'>): Box {
  const { width, height } = pen.canvas;
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { colour, width: thickness, points } of strokes) {
    const lineWidth = thickness * height;
    Object.assign(pen, { strokeStyle: colour, lineWidth, lineCap: 'round', lineJoin: 'round' });
    pen.beginPath();
    for (let at = 0; at + 1 < points.length; at += 2) {
      const [across, down] = [(x + points[at]) * width, (y + points[at + 1]) * height];
      // A line of no length is not drawn, and a click should leave a dot.
      if (at === 0) pen.moveTo(across - 0.01, down);
      pen.lineTo(across, down);
      [left, right] = [Math.min(left, across - lineWidth), Math.max(right, across + lineWidth)];
      [top, bottom] = [Math.min(top, down - lineWidth), Math.max(bottom, down + lineWidth)];
    }
    pen.stroke();
  }
  return left < right
    ? { left, top, width: right - left, height: bottom - top }
    : { left: 0, top: 0, width: 0, height: 0 };
}

function paintInset(pen: Pen, { picture, x, y, size, outline }: Of<'picture'>, { bitmapOf }: Materials): Box {
  const { width, height } = pen.canvas;
  const bitmap = bitmapOf(picture);
  // It fits a box of the frame's own shape, so a template holds for any picture in any mode.
  const scale = bitmap ? size * Math.min(width / bitmap.width, height / bitmap.height) : size;
  const shape = bitmap ?? pen.canvas;
  const place = [x * width, y * height, scale * shape.width, scale * shape.height].map(Math.round);
  const box = { left: place[0], top: place[1], width: place[2], height: place[3] };
  if (!bitmap) return box;
  if (outline) {
    Object.assign(pen, { strokeStyle: outline, lineWidth: 2 * Math.ceil(height / 160) });
    pen.strokeRect(box.left, box.top, box.width, box.height);
  }
  pen.drawImage(bitmap, box.left, box.top, box.width, box.height);
  return box;
}

function paintLayer(pen: Pen, layer: Layer, materials: Materials): Box {
  switch (layer.kind) {
    case 'text':
      return paintText(pen, layer, materials);
    case 'bar':
      return paintBar(pen, layer, materials);
    case 'frame':
      return paintFrame(pen, layer);
    case 'paint':
      return paintStrokes(pen, layer);
    case 'picture':
      return paintInset(pen, layer, materials);
  }
}

/** Fills the pen's canvas, and gives the place of each layer. */
export function paintScene(pen: Pen, scene: Scene, materials: Materials): Box[] {
  function apart<Result>(draw: () => Result): Result {
    pen.save();
    const result = draw();
    pen.restore();
    return result;
  }
  // What is transparent is white, as in `encode`.
  Object.assign(pen, { fillStyle: '#ffffff', imageSmoothingQuality: 'high' });
  pen.fillRect(0, 0, pen.canvas.width, pen.canvas.height);
  const bitmap = materials.bitmapOf(scene.picture);
  if (bitmap) apart(() => paintPicture(pen, scene, bitmap));
  adjustColours(pen, scene);
  return scene.layers.map((layer) => apart(() => paintLayer(pen, layer, materials)));
}

export const picturesOf = ({ picture, layers }: Pick<Scene, 'layers'> & Partial<Scene>): string[] => [
  ...(picture ? [picture] : []),
  ...layers.flatMap((layer) => (layer.kind === 'picture' ? layer.picture : [])),
];
