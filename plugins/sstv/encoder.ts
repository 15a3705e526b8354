import { brightnessOf, colourPlanes, type Encoder, type Picture, rowOf, TAU } from 'skywave/sdk';
import { avtHeaderTones } from './avt.ts';
import { FM_DEVIATION_HZ } from './baseband.ts';
import { type Planes, toDifferences } from './colour.ts';
import type { Settings } from './declarations.ts';
import { callSignTones, modeCodeTones } from './fsk-id.ts';
import { isScan, isTone, type Mode, SYNC_HZ, scansOf, type Tone, WHITE_HZ } from './layout.ts';
import { MODES } from './modes.ts';
import { visTones } from './vis.ts';

/** Several samples to the shortest pixel. */
export const ENCODER_RATE_HZ = 24_000;
const LEVEL = 0.8;
/** What a narrow FM channel allows. */
const FM_LEVEL = 2500 / FM_DEVIATION_HZ;

/** Tones of any length, with no jump in phase. A change within a sample counts for its share of it. */
class Oscillator {
  private phase = 0;
  /** How much of the present sample is still to come. */
  private left = 1;

  constructor(private readonly level: number) {}

  send(tones: readonly Tone[]): Float32Array {
    const samples: number[] = [];
    for (const { ms, hz } of tones) {
      const step = (TAU * hz) / ENCODER_RATE_HZ;
      let length = (ms * ENCODER_RATE_HZ) / 1000;
      for (; length >= this.left; length -= this.left, this.left = 1) {
        this.phase += step * this.left;
        samples.push(this.level * Math.sin(this.phase));
      }
      this.phase = (this.phase + step * length) % TAU;
      this.left -= length;
    }
    return Float32Array.from(samples);
  }
}

function headerTones(mode: Mode): Tone[] {
  if (mode.fskCode !== undefined) return modeCodeTones(mode.fskCode);
  const vis = visTones(mode.vis[0]);
  if (mode.avtBits !== undefined) return [...vis, ...vis, ...vis, ...avtHeaderTones(mode)];
  return mode.opening ? [...vis, mode.opening] : vis;
}

function planesFor(mode: Mode, picture: Picture, { range }: Settings): Planes {
  const { width, height, rowsOf } = mode;
  const rgb = colourPlanes(picture, width, height);
  if (rowsOf.g) return { r: rgb[0], g: rgb[1], b: rgb[2] };
  if (!rowsOf.cr) return { y: brightnessOf(rgb) };
  const sent = range === 'full' ? range : 'studio';
  const chromaHeight = (height * rowsOf.cr) / (rowsOf.y ?? 1);
  return { ...toDifferences(colourPlanes(picture, width, chromaHeight), sent), y: toDifferences(rgb, sent).y };
}

function lineTones(mode: Mode, planes: Planes, line: number): Tone[] {
  const scans = scansOf(mode, line);
  const tones: Tone[] = [];
  for (const segment of mode.cycle[line % mode.cycle.length]) {
    const scan = isScan(segment) ? scans.shift() : undefined;
    const plane = scan && planes[scan.component];
    if (!scan || !plane) tones.push(isTone(segment) ? segment : { ms: segment.ms, hz: tones[tones.length - 1].hz });
    else {
      for (const level of rowOf(plane, scan.row)) {
        const share = scan.inverted ? 1 - level / 255 : level / 255;
        tones.push({ ms: scan.ms / mode.width, hz: mode.blackHz + share * (mode.whiteHz - mode.blackHz) });
      }
    }
  }
  return tones;
}

const modeFor = (settings: Settings): Mode => MODES.find(({ id }) => id === settings.mode) ?? MODES[0];

/** The picture is stretched to the mode's size. */
export function* encodeSstv(picture: Picture, settings: Settings, layout?: Mode): Generator<Float32Array> {
  const mode = layout ?? modeFor(settings);
  const planes = planesFor(mode, picture, settings);
  const oscillator = new Oscillator(settings.modulation === 'fm' ? FM_LEVEL : LEVEL);
  yield oscillator.send(headerTones(mode));
  for (let line = 0; line < mode.lines; line++) yield oscillator.send(lineTones(mode, planes, line));
  if (settings.callSign) yield oscillator.send(callSignTones(settings.callSign, mode.fskCode !== undefined));
}

export const encoder: Encoder<Settings> = {
  rateHz: ENCODER_RATE_HZ,
  onAir: true,
  picture: (picture, settings) => encodeSstv(picture, settings),
  formats: MODES.map(({ id, name, width, height, lines, lineMs }) => ({
    name,
    width,
    height,
    seconds: Math.round((lines * lineMs) / 1000),
    settings: { mode: id },
  })),
  signal(settings) {
    const { fskCode, syncHz } = modeFor(settings);
    // A one in the header lies 100 Hz below the sync.
    return { lowHz: fskCode === undefined ? SYNC_HZ - 100 : syncHz, highHz: WHITE_HZ, mode: 'SSTV' };
  },
  offered: ['range'],
  callSignSetting: 'callSign',
};
