import { inDemoWord, newPicture, type Picture } from 'skywave/sdk';

/** Made-up isobars round a low and a high, in a frame, marked DEMO. */
export function demoChart(width: number, height: number): Picture {
  const chart = newPicture(width, height, 1);
  const pressure = (x: number, y: number): number => {
    const cell = (atX: number, atY: number): number =>
      Math.exp(-((x / width - atX) ** 2 + ((y - atY * height) / width) ** 2) / 0.02);
    return 7 * cell(0.75, 0.7) - 9 * cell(0.4, 0.35) + (5 * x + 9 * y) / width;
  };
  for (let at = 0; at < width * height; at++) {
    const [x, y] = [at % width, Math.floor(at / width)];
    const onIsobar = Math.floor(pressure(x, y)) !== Math.floor(pressure(x + 2, y + 2));
    const fromEdge = Math.min(x, width - 1 - x) - 0.03 * width;
    const inked = fromEdge < 3 || onIsobar || inDemoWord((x / width - 0.06) / 0.14, (y - 12) / (0.04 * width));
    chart.pixels[at] = fromEdge >= 0 && inked ? 0 : 255;
  }
  return chart;
}
