import { type Band, centredBand } from '../../sdk/detection.ts';
import type { Picture } from '../../sdk/events.ts';
import { radioBand } from '../../sdk/input.ts';
import type { Find } from '../auto/find.ts';
import type { Sighting } from '../auto/ledger.ts';
import { frequencyOf } from '../auto/summary.ts';
import { coverage } from '../station/placement.ts';
import type { Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import { hull, shifted, widthOf } from '../view/bands.ts';
import type { StationEvent } from '../view/event.ts';
import { Spectrogram } from './spectrogram.ts';

/** Sound is mostly empty above its signals, and is shown up to this far beyond the last. */
const AUDIO_MARGIN = 1.25;
const LEAST_AUDIO_HZ = 3000;
const LEAST_BOX_HZ = 100;

export interface Entry extends Sighting {
  /** The plugin's title, if one has read it. */
  title?: string;
  frequencyHz: number;
  events: StationEvent[];
}

/** One track of one recording, as the report shows it. */
export interface Sheet extends Band {
  title: string;
  subtitle: string;
  seconds: number;
  picture: Picture;
  entries: Entry[];
}

/** Keeps what a station hears until it has ended. */
export class Chronicle {
  private readonly spectrograms: Spectrogram[];
  private readonly events = new Map<Slot, StationEvent[]>();
  private readonly finds = new Map<Slot, Find>();

  constructor(private readonly station: Station) {
    this.spectrograms = station.engines.map((engine) => new Spectrogram(engine));
    station.on('found', (find) => this.finds.set(find.slot as Slot, find));
    station.on('event', (event, slot) => {
      const events = this.events.get(slot) ?? [];
      this.events.set(slot, events);
      if (event.type !== 'status') events.push(event);
    });
  }

  sheets(): Sheet[] {
    const { source, auto } = this.station;
    const entries = auto ? auto.sightings.map((one) => this.entryOf(one)) : this.namedEntries();
    const { name, kind, rateHz, centerHz = 0, startMs, tracks } = source;
    const time =
      startMs === undefined ? '' : `, from ${new Date(startMs).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
    return this.spectrograms.map((spectrogram, track) => {
      const own = entries.filter((entry) => entry.track === track);
      const all = shifted(coverage(source), -centerHz);
      const farthestHz = Math.max(
        LEAST_AUDIO_HZ,
        ...own.flatMap(({ lowHz, highHz }) => [highHz - centerHz, centerHz - lowHz]),
      );
      const reachHz = kind === 'iq' ? Infinity : AUDIO_MARGIN * farthestHz;
      const band = { lowHz: Math.max(all.lowHz, -reachHz), highHz: Math.min(all.highHz, reachHz) };
      return {
        ...shifted(band, centerHz),
        title: tracks > 1 ? `${name}, track ${track + 1}` : name,
        subtitle: `${kind === 'iq' ? 'IQ' : 'Audio'} at ${rateHz} samples a second${time}`,
        seconds: spectrogram.seconds,
        picture: spectrogram.draw(band),
        entries: own,
      };
    });
  }

  private entryOf(sighting: Sighting): Entry {
    const slots = [...this.finds].flatMap(([slot, find]) => (find === sighting.find ? [slot] : []));
    const events = slots.flatMap((slot) => this.events.get(slot) ?? []);
    return {
      ...sighting,
      title: sighting.find?.guise.plugin.manifest.title,
      frequencyHz: frequencyOf(this.station, sighting),
      events,
    };
  }

  /** Where the mode was named, nothing is known of a signal but what was read. */
  private namedEntries(): Entry[] {
    return [...this.events].flatMap(([{ track, instance }, events]) => {
      if (events.length === 0) return [];
      const { input, plugin } = instance.plan;
      const each = events.some(({ type }) => type === 'picture') ? radioBand(input) : centredBand(LEAST_BOX_HZ);
      const band = events.reduce(
        (all, { frequencyHz }) => hull(all, shifted(each, frequencyHz)),
        shifted(each, events[0].frequencyHz),
      );
      const endSeconds = widthOf(each) > LEAST_BOX_HZ ? this.station.seconds : events[events.length - 1].at;
      const [{ at: startSeconds, frequencyHz }] = events;
      return [{ ...band, track, startSeconds, endSeconds, title: plugin.manifest.title, frequencyHz, events }];
    });
  }
}
