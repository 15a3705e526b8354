import { UsageError } from '../../sdk/errors.ts';
import { MONITOR_RATE_HZ, Monitor } from '../audio/monitor.ts';
import { Pointer } from '../engine/pointer.ts';
import { Waterfall } from '../engine/waterfall.ts';
import { checkedFrequency, coverage, covers } from '../station/placement.ts';
import type { Station } from '../station/station.ts';
import type { Sound } from '../view/frames.ts';
import { dialFor, LEAST_WIDTH_HZ, type Listening, USUAL_BANDS, withUsualBand } from '../view/listening.ts';

function usualListening({ source }: Station): Listening {
  const { lowHz, highHz } = coverage(source);
  const frequencyHz =
    source.kind === 'audio' ? lowHz : Math.max(lowHz, dialFor(Math.round((lowHz + highHz) / 2), 'usb'));
  const tone = { bassDb: 0, middleDb: 0, trebleDb: 0 };
  return {
    frequencyHz,
    mode: 'usb',
    ...USUAL_BANDS.usb,
    agc: 'slow',
    squelchDb: null,
    notchHz: null,
    ...tone,
    instance: null,
  };
}

/** What a person sees and hears of a station's source, on its first track. */
export class Instruments {
  readonly waterfall: Waterfall;
  readonly monitor: Monitor;
  listening: Listening;
  private readonly pointer: Pointer;
  private readonly centerHz: number;

  constructor(
    private readonly station: Station,
    remembered: Partial<Listening>,
    onSound: (sound: Sound) => void,
  ) {
    const { channelizer, taps } = station.engine;
    this.centerHz = station.source.centerHz ?? 0;
    this.listening = usualListening(station);
    this.waterfall = new Waterfall(channelizer, this.centerHz);
    this.pointer = new Pointer(channelizer);
    this.monitor = new Monitor(channelizer, this.centerHz, this.listening, (samples) => {
      if (this.playing === null) onSound({ rateHz: MONITOR_RATE_HZ, channels: 1, samples });
    });
    for (const tap of [this.waterfall, this.pointer, this.monitor]) taps.add(tap);
    station.on('sound', (sound, slot) => slot.id === this.playing && onSound(sound));

    const { frequencyHz = Infinity, lowHz = 0, highHz = 0 } = remembered;
    if (covers(station.source, frequencyHz) && highHz - lowHz >= LEAST_WIDTH_HZ)
      this.listen({ ...remembered, instance: null });
  }

  /** The instance whose sound is played, for as long as it is loaded. */
  get playing(): number | null {
    const { instance } = this.listening;
    return [...this.station.slots].some(({ id }) => id === instance) ? instance : null;
  }

  /** Another mode brings its usual band-pass. */
  listen(changes: Partial<Listening>): void {
    const listening = { ...this.listening, ...withUsualBand(changes, this.listening) };
    if (listening.highHz - listening.lowHz < LEAST_WIDTH_HZ) {
      throw new UsageError(`highHz must be at least ${LEAST_WIDTH_HZ} Hz above lowHz`);
    }
    this.listening = { ...listening, frequencyHz: checkedFrequency(this.station.source, listening.frequencyHz) };
    this.monitor.set(this.listening);
  }

  signalNear(frequencyHz: number, reachHz: number): number | undefined {
    const offsetHz = this.pointer.signalNear(frequencyHz - this.centerHz, reachHz);
    return offsetHz === undefined ? undefined : Math.round(offsetHz + this.centerHz);
  }
}
