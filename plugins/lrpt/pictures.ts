/** How a pass is laid out, and its finished pictures. */
import { type Emitter, newPicture, type Origin, type Steps } from 'skywave/sdk';
import { coastsIn, drawCoasts, type Segment } from './coasts.ts';
import type { LrptContext, Settings } from './declarations.ts';
import { LINE_PIXELS, STRIP_LINES } from './format.ts';
import { colourChannels, Painter, type View } from './painter.ts';
import type { Pass } from './pass.ts';
import { CORRECTED_PIXELS } from './scan.ts';
import { Swath } from './swath.ts';
import { timingOf } from './timing.ts';

/** A whole pass in colour is up to 50 MB, so a picture is emitted in parts. */
const PART_STRIPS = 8;

export interface Layout {
  /** The view of the colour picture. */
  view: View;
  strips: number;
  /** Given if coasts are to be drawn. */
  swath?: Swath;
}

export function layoutOf(pass: Pass, settings: Settings, { station, source }: LrptContext): Layout {
  const { direction, correctScan: corrected, coasts } = settings;
  const timing = timingOf(pass, station.satellites ?? [], source === 'live');
  const swath = timing && new Swath(timing);
  const byOrbit = swath?.isNorthbound(pass.stripCount / 2);
  const byDaylight = pass.satellite?.northboundByDay === pass.isSunlit;
  const northbound = direction === 'auto' ? (byOrbit ?? byDaylight) : direction === 'northbound';
  const width = corrected ? CORRECTED_PIXELS : LINE_PIXELS;
  return {
    view: { channels: colourChannels(pass.channels), width, lineStep: 1, corrected, northbound },
    strips: pass.stripCount,
    swath: coasts && byOrbit !== undefined ? swath : undefined,
  };
}

export function* savePictures(
  pass: Pass,
  { view, strips, swath }: Layout,
  greyChannels: readonly number[],
  emit: Emitter,
  origin: Origin,
): Steps {
  function* save(title: string, channels: readonly number[], coasts: readonly Segment[]): Steps {
    const painter = new Painter(pass, { ...view, channels });
    const room = newPicture(view.width, PART_STRIPS * STRIP_LINES, channels.length === 1 ? 1 : 3);
    for (let first = 0; first < strips; first += PART_STRIPS) {
      const end = Math.min(strips, first + PART_STRIPS);
      for (let at = first; at < end; at++)
        painter.paint(view.northbound ? strips - 1 - at : at, room, (at - first) * STRIP_LINES);
      const height = (end - first) * STRIP_LINES;
      const part = { ...room, height, pixels: room.pixels.subarray(0, height * room.width * room.channels) };
      drawCoasts(part, first * STRIP_LINES, coasts);
      emit.picture(part, `${name} ${title}`, { ...origin, continues: end < strips });
      yield;
    }
  }
  const name = pass.satellite?.name ?? 'Meteor-M';
  yield* save('colour', view.channels, swath ? yield* coastsIn(view, strips, swath) : []);
  for (const channel of greyChannels) yield* save(`channel ${channel}`, [channel], []);
}
