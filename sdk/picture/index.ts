/** `skywave/sdk/picture`: from samples to pictures. Every name here is kept for good. */

export { denoise } from './denoise.ts';
export { envelopeSnr, FmVideo, listeningWidthHz, noiseFrom, ROUGHNESS_STEP } from './fm-video.ts';
export { LineClock, type SyncPeak } from './line-clock.ts';
export { PALETTES, paletteFrom } from './palettes.ts';
export {
  brightnessOf,
  clipping,
  colourPlanes,
  newPicture,
  newPlane,
  type Plane,
  rowOf,
  Scroll,
  scanRow,
} from './raster.ts';
export { columnMeans, findSlant } from './slant.ts';
export { inDemoWord, testCard } from './test-card.ts';
